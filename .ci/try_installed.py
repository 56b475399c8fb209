"""Uses an installed wheel as a newcomer would, in the current folder."""

import importlib
import subprocess
import sys
from pathlib import Path

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QApplication

import sundust.cli
from sundust.gui.app.window import Window

package = Path(sundust.cli.__file__).parents[1]
assert package.parent.name == "site-packages", package
for source in package.rglob("[!_]*.py"):
    importlib.import_module(".".join(source.relative_to(package.parent).with_suffix("").parts))
for command in ("demo demo --no-gui", "report demo --out demo.html", "report demo/bench --out bench.html"):
    subprocess.run([Path(sys.executable).with_name("sundust"), *command.split()], check=True, stdout=subprocess.DEVNULL)

application = QApplication([])
window = Window(QSettings("settings.ini", QSettings.Format.IniFormat))
window.shell.open(Path("demo"))
while window.shell.tasks.jobs:
    application.processEvents()
assert window.view("Review").page("Summary").ratios.series, window.message.text()
window.close()
print("The wheel works.")
