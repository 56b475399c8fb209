"""The app's light and dark themes: their colours, Qt palette and style sheet."""

from typing import NamedTuple

from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication

from ..colours import BLUE


class Theme(NamedTuple):
    """Colours as "#rrggbb": `base` lies behind tables and plots, `field` behind editors, `warning` behind banners."""

    window: str
    base: str
    field: str
    text: str
    faint: str
    line: str
    warning: str


LIGHT = Theme("#f3f4f6", "#ffffff", "#ffffff", "#1c2026", "#5b626c", "#d3d7dd", "#fdecd2")
DARK = Theme("#23262b", "#181a1e", "#31353d", "#e6e8eb", "#a2a9b3", "#41464e", "#5a3d10")


def apply_theme(theme: Theme) -> None:
    """Set the palette of the whole application."""
    role = QPalette.ColorRole
    palette = QPalette(QColor(theme.window))
    for roles, colour in (
        ((role.Window, role.Button, role.AlternateBase), theme.window),
        ((role.Base, role.ToolTipBase), theme.field),
        ((role.WindowText, role.Text, role.ButtonText, role.ToolTipText), theme.text),
        ((role.PlaceholderText,), theme.faint),
        ((role.Mid,), theme.line),
        ((role.Highlight, role.Link), BLUE),
        ((role.HighlightedText,), "#ffffff"),
    ):
        for each_role in roles:
            palette.setColor(each_role, QColor(colour))
    for each_role in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each_role, QColor(theme.faint))
    QApplication.setStyle("Fusion")
    QApplication.setPalette(palette)


def style_sheet(theme: Theme) -> str:
    """Widgets choose a look by their object name."""
    return f"""
    #title {{ font-size: 17pt; font-weight: 600; }}
    #heading {{ font-weight: 600; }}
    #figure {{ font-size: 15pt; font-weight: 600; }}
    #faint {{ color: {theme.faint}; }}
    #card {{ background: {theme.base}; border: 1px solid {theme.line}; border-radius: 6px; }}
    #banner {{ background: {theme.warning}; border-radius: 4px; }}
    #primary {{ background: {BLUE}; color: white; border: none; border-radius: 4px; padding: 6px 14px; }}
    #primary:disabled {{ background: {theme.line}; color: {theme.faint}; }}
    QTableView, QTreeView, QTextEdit {{ background: {theme.base}; }}
    QTableView::item {{ padding: 0 5px; }}
    #navigation {{ background: transparent; border: none; outline: 0; }}
    #navigation::item {{ padding: 7px 8px; border-radius: 4px; }}
    #navigation::item:selected {{ background: {BLUE}; color: white; }}
    """
