"""Irradiance, temperatures and weather over the last day."""

from typing import Any

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from ...colours import RAIN, colour
from ..plot import Plot
from ..shell import Shell
from ..widgets import choice, column, label, refill, row
from .curves import show_numbers
from .reading import Scene, Trace

_QUANTITY_LABELS = {
    "poa_global": "Plane",
    "ghi": "Horizontal",
    "temp_air": "Air",
    "temp_module": "Module",
    "temp_sensor": "Sensor body",
    "wind_speed": "Wind speed",
    "wind_direction": "Wind direction",
    "relative_humidity": "Humidity",
    "pressure": "Pressure",
    "rain": "Rain",
}
_FEW_POINTS = 30  # fewer are drawn as points, not as a line
_SHORTEST_RANGE_S = 60
_RAIN_BAR_S = 60


class Trends(QWidget):
    clicked = Signal(float)
    """A time on the site's clock."""

    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self.irradiance = Plot(shell, "Irradiance", "", "W/m²", time_axis=True)
        self.temperature = Plot(shell, "Temperature", "", "°C", time_axis=True)
        self.weather = Plot(shell, "Weather", "", "", time_axis=True)
        self._plots = self.irradiance, self.temperature, self.weather
        self.quantity = choice([], self._draw)
        self._quantity_name, self._span = label("Weather"), label(look="faint")
        heading = row(self._span, None, self._quantity_name, self.quantity)
        self.setLayout(column(heading, *((plot, 1) for plot in self._plots)))
        self._shown: tuple[Scene, str] | None = None
        self._drawn: dict[Plot, dict[str, Trace]] = {}
        self._cursors: dict[Plot, Any] = {}
        self._cursor_at: float | None = None
        self._following = True
        for plot in self._plots:
            show_numbers(plot, False)
            plot.clicked.connect(lambda x, _: self.clicked.emit(x))
            plot.item.getViewBox().sigRangeChangedManually.connect(lambda _, plot=plot: self._moved(plot))
            plot.item.scene().sigMouseClicked.connect(self._follow_on_double_click)

    def show_scene(self, scene: Scene, module: str) -> None:
        self._shown = scene, module
        self._draw()

    def show_cursor(self, clock: float | None) -> None:
        """At the sweep that is shown."""
        self._cursor_at = clock
        for cursor in self._cursors.values():
            cursor.setVisible(clock is not None)
            cursor.setValue(clock or 0)

    def _follow_on_double_click(self, event: Any) -> None:
        if event.double():
            self._follow()

    def _moved(self, moved: Plot) -> None:
        """The user has panned or zoomed one plot. The others take its range, and all stop following new rows."""
        self._following = False
        for plot in self._plots:
            if plot is not moved:
                plot.item.setXRange(*moved.item.viewRange()[0], padding=0)

    def _follow(self) -> None:
        """One range for all. A plot that is linked to another would shrink to that one's rows."""
        self._following = True
        times = [trace.x for traces in self._drawn.values() for trace in traces.values()]
        if not times:
            return
        first = min(x[0] for x in times)
        last = max(x[-1] for x in times)
        for plot in self._plots:
            plot.item.setXRange(min(first, last - _SHORTEST_RANGE_S), last, padding=0.02)
            plot.item.enableAutoRange(axis="y")

    def _draw(self) -> None:
        if self._shown is None:
            return
        scene, module = self._shown
        irradiance, temperature, weather = _traces_by_plot(scene, module)
        if list(weather) != [self.quantity.itemText(position) for position in range(self.quantity.count())]:
            refill(self.quantity, weather)
        for widget in (self.weather, self.quantity, self._quantity_name):
            widget.setVisible(bool(weather))
        chosen_weather = {name: trace for name, trace in weather.items() if name == self.quantity.currentText()}
        changed = [
            self._fill(self.irradiance, irradiance),
            self._fill(self.temperature, temperature),
            self._fill(self.weather, chosen_weather),
        ]
        self._span.setText("The last 24 hours stored, in site time" if scene.day.latest else "Nothing is stored yet")
        if any(changed) and self._following:
            self._follow()

    def _fill(self, plot: Plot, traces: dict[str, Trace]) -> bool:
        """Draw the traces. False if the plot shows exactly these already."""
        drawn = self._drawn.get(plot, {})
        if list(drawn) == list(traces) and all(drawn[name] is trace for name, trace in traces.items()):
            return False
        self._drawn[plot] = traces
        plot.clear()
        show_numbers(plot, bool(traces))
        for number, (name, trace) in enumerate(traces.items()):
            if plot is self.weather:
                plot.set_labels("", trace.unit)
            if trace.unit == "mm" and np.nansum(trace.y) > 0:
                plot.bars(name, trace.x, trace.y, _RAIN_BAR_S, RAIN)
            elif len(trace.x) < _FEW_POINTS:
                plot.points(name, trace.x, trace.y, colour(number), shape=number)
            else:
                plot.line(name, trace.x, trace.y, colour(number))
        self._cursors[plot] = plot.mark(0)
        self.show_cursor(self._cursor_at)
        return True


def _traces_by_plot(scene: Scene, module: str) -> tuple[dict[str, Trace], dict[str, Trace], dict[str, Trace]]:
    """The irradiances, the temperatures and all else, each by its label."""
    irradiance: dict[str, Trace] = {}
    temperature: dict[str, Trace] = {}
    weather: dict[str, Trace] = {}
    if module in scene.backs and np.isfinite(scene.backs[module].y).any():
        temperature[module] = scene.backs[module]
    quantities = [quantity for _, quantity in scene.traces]
    for (instrument, quantity), trace in scene.traces.items():
        name = _QUANTITY_LABELS.get(quantity, quantity)
        if quantities.count(quantity) > 1:
            name += f", {instrument}"
        if trace.unit == "W/m2":
            irradiance[name] = trace
        elif trace.unit == "degC":
            temperature[name] = trace
        else:
            weather[name] = trace
    if "Wind speed" in weather:  # it comes first, and so is shown until the user chooses another
        weather = {"Wind speed": weather["Wind speed"], **weather}
    return irradiance, temperature, weather
