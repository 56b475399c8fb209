import pytest

from sundust.acquisition.clock import SimulatedClock
from sundust.acquisition.site_time import parse_time
from sundust.config import InputError
from support.stations import preset


def test_waits_on_different_threads_overlap_and_a_bell_ends_one_early():
    clock, log = SimulatedClock(0.0), []
    bell = clock.bell()

    def waiter():
        bell.wait(100)
        log.append(("rung", clock.now()))
        bell.wait(10)
        log.append(("timed out", clock.now()))

    def ringer():
        clock.sleep(7)
        bell.ring()
        clock.sleep(5)
        log.append(("slept", clock.now()))

    for thread in clock.start_threads({"a": waiter, "b": ringer}):
        thread.join()
    assert log == [("rung", 7), ("slept", 12), ("timed out", 17)]


@pytest.mark.parametrize("text", ["2026-03-29T02:30", "2026-10-25T02:30"])
def test_a_time_in_a_clock_change_needs_its_offset(text):
    site = preset("two-module", ("Africa/Johannesburg", "Europe/Oslo")).site
    with pytest.raises(InputError, match="offset"):
        parse_time(text, site)
    assert parse_time(f"{text}+01:00", site) - parse_time(f"{text}+02:00", site) == 3600
