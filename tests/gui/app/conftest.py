import pytest
from PySide6.QtCore import QSettings

from sundust.gui.app.window import Window


@pytest.fixture
def window(qtbot, tmp_path):
    """The app on a small laptop's screen, with settings of its own."""
    made = Window(QSettings(str(tmp_path / "settings.ini"), QSettings.Format.IniFormat))
    made.resize(1366, 768)
    made.show()
    yield made
    made.shell.tasks.shut_down()
    made.hide()
    made.deleteLater()
