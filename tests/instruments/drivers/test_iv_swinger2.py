import pytest

from sundust.acquisition.station.connection import connect
from sundust.acquisition.station.sweep import Sweeper
from sundust.config.schema import Schedule
from sundust.instruments import BadReply, Flag
from support.stations import NOON, mount
from support.transcript import transcript

WAITING = b"Waiting for go message or config message\r\n"
GREETING = [
    (None, b"IV Swinger2 sketch version 1.4.6\r\nReady\r\nReady\r\n"),
    (b"Ready\n", b"Received host message: Ready\r\nSome feature is ON\r\n" + WAITING),
]
TRACE = (
    b"Received host message: Go\r\nBandgap total ADC: 225000 iterations: 1000\r\n"
    b"Temperature at sensor #1 is 25.00 degrees Celsius\r\nIsc CH0:0 CH1:2650\r\n0 CH0:12 CH1:2649\r\n"
    b"1 CH0:1000 CH1:2500\r\nVoc CH0:1480 CH1:3\r\n7 Unfiltered CH0:5 CH1:5\r\nOutput complete\r\n"
) + WAITING
THRESHOLD = (b"Config: MIN_ISC_ADC 100\n", b"Received host message: Config: MIN_ISC_ADC 100\r\nConfig processed\r\n")


def test_transcript():
    traces = (TRACE, TRACE.replace(b"2649", b"4095"), TRACE.replace(b"Voc CH0:1480", b"Voc CH0:0"))
    exchanges = [pair for trace in traces for pair in (THRESHOLD, (b"Go\n", trace))]
    with transcript("iv-swinger2", [*GREETING, *exchanges]) as tracer:
        assert connect(tracer).firmware == "1.4.6"
        expected = [(0.3076, 8.5096, 0), (25.635, 8.031, 0), (37.94, 0, 0)]
        assert tracer.trace() == [pytest.approx(point, abs=1e-3) for point in expected]
        assert tracer.trace()[0].flags == Flag.RANGE
        assert tracer.trace()[0].flags == Flag.INCOMPLETE


@pytest.mark.parametrize(("old", "new"), [(b"0 CH0:12", b"0 CH0:1?"), (b"1 CH0:1000", b"1 C#0:1000"), (b"Voc", b"Vxc")])
def test_a_garbled_point_spoils_the_trace(old, new):
    with transcript("iv-swinger2", [THRESHOLD, (b"Go\n", TRACE.replace(old, new))]) as tracer, pytest.raises(BadReply):
        tracer.trace()


def test_a_trace_is_true_by_day_and_flagged_by_night_or_with_a_spike():
    mounted = mount("iv-swinger2", wiring='load = "it"')
    sweeper = Sweeper(mounted.driver, 1, mounted.world.config.type_of("m"), Schedule())
    assert sweeper.sweep(1000, bool) == Flag.GOOD
    curve = mounted.world.curve("m", NOON)
    assert [i for _, i, _ in sweeper.points[:60]] == pytest.approx(
        [curve.current_at(v) for v, *_ in sweeper.points[:60]], abs=0.08
    )
    answer = mounted.device.answer
    mounted.device.answer = lambda line: answer(line).replace("\n9 CH0:1", "\n9 CH0:4")
    assert sweeper.sweep(1000, bool) == Flag.SHAPE
    mounted.clock.sleep(40000)
    assert sweeper.sweep(0, bool) == Flag.INCOMPLETE
