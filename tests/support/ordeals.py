"""A run in another process that is killed, or whose disk fills. Tests run these briefly, benchmarks at length."""

import contextlib
import datetime as dt
import logging
import multiprocessing
import random
import time
from collections import Counter
from pathlib import Path

import numpy as np

from sundust.acquisition.station import run_station
from sundust.acquisition.station.status import campaign_status, verify_campaign
from sundust.acquisition.store import Campaign

from .stations import preset

START = dt.datetime(2016, 5, 28, 12)
# Few samples make a day, and so a publication, come round quickly.
CONFIG = preset(
    "two-module", ("sample_interval_s = 5", "sample_interval_s = 60"), ("interval_s = 600", "interval_s = 3600")
)


def _run(directory, days):
    logging.disable()
    until = START + dt.timedelta(days=days)
    run_station(CONFIG, directory, simulate=True, start=START.isoformat(), until=until.isoformat())


@contextlib.contextmanager
def running(directory, days=9999):
    forks = "forkserver" in multiprocessing.get_all_start_methods()
    context = multiprocessing.get_context("forkserver" if forks else "spawn")
    context.set_forkserver_preload(["sundust.acquisition.station.simulated"]) if forks else None
    process = context.Process(target=_run, args=(directory, days))
    process.start()
    try:
        yield process
    finally:
        process.kill()
        process.join()


def wait_until(condition, seconds=60, pause=0.02):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(pause)


def counted(directory):
    status = campaign_status(directory)
    return np.array([status.iv_curves, status.readings])


def rows(directory):
    """Every stored row, and a check that none is there twice."""
    found = Counter()
    for part in Campaign(directory).parts():
        for key in set(part.table_keys()) - {("events",)}:
            columns = part.read(key).columns
            values = columns["value"] if "value" in columns else columns["current"].sum(axis=1)
            slot = columns["time"] if "value" in columns else columns["time"] // CONFIG.schedule.sweep_interval_s
            found.update((key, *row) for row in zip(slot.tolist(), values.tolist(), strict=True))
    assert len({row[:2] for row in found}) == found.total(), "a row is stored twice"
    return set(found)


def kill_repeatedly(directory, kills, seed):
    """Returns how many kills fell within a publication, and how many rows there are at the end."""
    chance, data = random.Random(seed), Path(directory) / "data"
    with running(directory, days=0.1) as process:
        process.join()
    kept, while_publishing = rows(directory), 0
    for number in range(kills):
        with running(directory) as process:
            time.sleep(chance.uniform(0, 1.2))
            before = counted(directory)
            if number % 2:
                wait_until(lambda: any(data.glob(f"*.{process.pid}.partial")), pause=0)
                time.sleep(chance.choice([0, chance.uniform(0, 0.005)]))
            process.kill()
        while_publishing += any(data.glob("*.partial")) or _untrimmed(directory)
        assert (counted(directory) >= before).all(), "status had counted more"
        assert verify_campaign(directory).ok
        earlier, kept = kept, rows(directory)
        assert earlier <= kept, "a row was lost or changed"
    assert_no_sweep_is_missing(directory)
    return while_publishing, len(kept)


def _untrimmed(directory):
    campaign = Campaign(directory)
    campaign.contents()
    return any(row.sequence <= campaign.last_published for row in campaign._snapshot().rows)


def assert_no_sweep_is_missing(directory):
    for module in CONFIG.modules:
        slots = Campaign(directory).sweeps(module).index.as_unit("s").asi8 // CONFIG.schedule.sweep_interval_s
        assert set(np.diff(slots)) == {1}


def fill_the_disk(directory, full_disk, days, seconds):
    """`full_disk(process)` is a context in which the run can't write."""
    with running(directory, days) as process:
        wait_until(lambda: any((Path(directory) / "data").glob("*.h5")))
        before = counted(directory)
        with full_disk(process):
            time.sleep(seconds)
            assert process.is_alive()
            assert (counted(directory) >= before).all()
            assert verify_campaign(directory).ok
        process.join()
        assert process.exitcode == 0
    faults = {event.details["topic"] for event in Campaign(directory).contents().of_kind("fault")}
    assert faults and faults <= {"storage", "publishing"}
    assert list(counted(directory)) == [days * 24 * 2, days * 1440 * 2]
    assert verify_campaign(directory).ok
    assert Campaign(directory)._snapshot().rows == [], "not everything was published"
    return len(rows(directory))
