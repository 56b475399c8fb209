"""Asks for angles of incidence, and shows the transmittance and reflectance that theory gives for clean glass."""

from PySide6.QtWidgets import QInputDialog, QWidget

from ..review.view import ReviewView
from ..shell import Shell
from .analysing import Showing, glass_theory_page
from .fields import numbers


def ask_for_theory(parent: QWidget, shell: Shell, review_view: ReviewView) -> None:
    text, accepted = QInputDialog.getText(parent, "Glass theory", "Angles of incidence (°)", text="0; 20; 45; 70")

    def show(showing: Showing) -> None:
        review_view.present("Glass theory", "2 mm of BK7", *showing(shell))
        shell.view_wanted.emit("Review")

    if accepted:
        shell.tasks.run("Computing", lambda _: glass_theory_page(numbers(text) or [0]), show)
