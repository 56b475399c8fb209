import numpy as np
import pvlib
import pytest

from sundust.acquisition.station.sweep import Sweeper
from sundust.analysis.iv import USABLE, fit_curves
from sundust.config.schema import Schedule
from sundust.instruments import Flag, Point
from sundust.instruments.simulators.pv_module import Curve, PvModule, reference_parameters
from support.stations import mount, preset


class TabulatedLoad:
    """A duty-cycle load on a given curve, with noise of 0.1 % of the rated Voc and Isc."""

    settings = None

    def __init__(self, rated):
        self.curve, self.wrong = None, {}
        self._noise = np.array([rated.v_oc, rated.i_sc]) * 0.001
        self._random, self._count = np.random.default_rng(5), 0

    def prepare(self, channel):
        self._count = 0

    def measure_open(self, channel):
        return self.measure_near(channel, 1, 0)

    def measure_near(self, channel, voltage, current):
        self._count += 1
        point = self._random.normal(self.curve.at_conductance(min(current / voltage, 1)), self._noise)
        return Point(*(point + self.wrong.pop(self._count, 0)))


def kalkbult_sweeper(module):
    config = preset("kalkbult")
    rated = config.type_of(module)
    parameters = reference_parameters(rated, config.simulation.module_types[config.modules[module].type].cec_name)
    load = TabulatedLoad(rated)
    return load, Sweeper(load, 1, rated, Schedule()), parameters


@pytest.mark.parametrize("module", ["poly1", "tf21"])
def test_the_adaptive_sweep_finds_pmax_within_a_fifth_of_a_percent(module):
    load, sweeper, parameters = kalkbult_sweeper(module)
    light, heat = np.random.default_rng(1).uniform([600, 25], [1150, 65], (1500, 2)).T
    curves = []
    for irradiance, temperature in zip(light, heat, strict=True):
        load.curve = PvModule(parameters).curve(irradiance, temperature)
        assert sweeper.sweep(np.nan, bool) == Flag.GOOD
        curves.append([point[:2] for point in sweeper.points])
    fits = fit_curves(*np.moveaxis(curves, 2, 0))
    true = pvlib.pvsystem.singlediode(*pvlib.pvsystem.calcparams_cec(light, heat, **parameters))["p_mp"]
    error = (fits["p_mp"] - true).abs()
    assert fits["status"].isin(USABLE).all()
    assert (error / true).quantile(0.95) <= 0.002
    assert 0.90 <= (error < 1.96 * fits["p_mp_u"]).mean() <= 0.98


def test_the_points_follow_a_knee_that_has_moved():
    load, sweeper, parameters = kalkbult_sweeper("poly1")
    worn = parameters | {"R_s": 1.5}
    load.curve = PvModule(worn).curve(1000, 45)
    v_mp = pvlib.pvsystem.singlediode(*pvlib.pvsystem.calcparams_cec(1000, 45, **worn))["v_mp"]
    near = []
    for _ in range(3):
        sweeper.sweep(1000, bool)
        near.append(sum(abs(point.voltage / v_mp - 1) < 0.08 for point in sweeper.points))
    assert near[0] < 8 <= near[-1]


@pytest.mark.parametrize("error", [(3, 0), (-3, 0), (0, 1), (0, -1)])
def test_a_wrong_digit_that_takes_a_point_off_the_curve_is_measured_again(error):
    load, sweeper, parameters = kalkbult_sweeper("poly1")
    load.curve = curve = PvModule(parameters).curve(1000, 45)
    for position in range(7, 18):
        load.wrong = {position: np.array(error)}
        assert sweeper.sweep(1000, bool) == Flag.GOOD
        assert max(min(abs(i - curve.current_at(v + dv)) for dv in (-0.1, 0, 0.1)) for v, i, _ in sweeper.points) < 0.1


@pytest.mark.parametrize("kind", ["duty", "even"])
def test_the_published_and_the_even_sweep(kind):
    mounted = mount("active-load" if kind == "duty" else "siglent-sdl1000x", wiring='load = "it"')
    sweeper = Sweeper(mounted.driver, 1, mounted.world.config.type_of("m"), Schedule(sweep=kind))
    assert sweeper.sweep(1000, bool) == Flag.GOOD
    voltage, current, _ = np.array(sweeper.points).T
    steps = np.diff(np.sqrt(abs(current / voltage))[1:]) if kind == "duty" else np.diff(np.sort(voltage))
    assert steps == pytest.approx(np.full(len(steps), steps.mean()), rel=0.12)


def test_a_stepped_curve_gets_more_points_where_its_peak_may_lie():
    load, sweeper, parameters = kalkbult_sweeper("poly1")
    whole, voltage = PvModule(parameters).curve(900, 45), np.linspace(0, 36, 2000)
    for share in (0.85, 0.7, 0.45):
        # Two substrings alone, or all three at the current of the dirty one.
        bypassed = [whole.current_at(1.5 * v + 0.5) for v in voltage]
        current = np.maximum(bypassed, [min(whole.current_at(v), share * whole.current_at(0)) for v in voltage])
        load.curve = Curve(voltage, current - 1e-6 * voltage)
        assert sweeper.sweep(np.nan, bool) == Flag.GOOD
        fit = fit_curves(*np.transpose([point[:2] for point in sweeper.points])).iloc[0]
        assert (fit["status"], fit["p_mp"]) == ("stepped", pytest.approx((voltage * current).max(), rel=0.01))
