import contextlib
import sys

import pytest

from support.ordeals import fill_the_disk, kill_repeatedly


def test_kills_lose_nothing_and_repeat_nothing(tmp_path):
    while_publishing, rows = kill_repeatedly(tmp_path, kills=8, seed=1)
    assert rows > 3000
    assert while_publishing > 0


@pytest.mark.skipif(sys.platform != "linux", reason="needs prlimit")
def test_the_run_outlasts_a_full_disk(tmp_path):
    import resource

    @contextlib.contextmanager
    def no_room(process):
        earlier = resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (1, resource.RLIM_INFINITY))
        yield
        resource.prlimit(process.pid, resource.RLIMIT_FSIZE, earlier)

    assert fill_the_disk(tmp_path, no_room, days=8, seconds=1.5) == 8 * (48 + 2880)
