import os
import time

from hybrid_tts.build.runtime.pruning import in_use, prune
from hybrid_tts.build.runtime.stage_cache import StageCache
from hybrid_tts.settings.build import ComputeSettings

DAY = 24 * 3600


def result(folder, number, days, name=None):
    path = folder / "analysis" / (name or f"{number:020x}.bin")
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(bytes(100))
    os.utime(path, (time.time() - days * DAY,) * 2)
    return path


def listed(paths):
    """Under Wine, `exists` would count as a use."""
    return [path.name in os.listdir(path.parent) for path in paths]


def test_old_work_goes_and_then_the_least_recent(tmp_path):
    paths = [result(tmp_path, number, days) for number, days in enumerate([40, 3, 2, 1])]
    own = result(tmp_path, 0, 400, "notes.txt")
    prune(tmp_path, 1000)
    assert listed(paths) == [False, True, True, True]
    prune(tmp_path, 250)
    assert listed(paths) == [False, False, True, True]
    assert own.exists()


def test_what_a_running_build_has_used_stays(tmp_path, monkeypatch):
    older, newer, now = result(tmp_path, 1, 3), result(tmp_path, 2, 1), time.time()
    monkeypatch.setattr(time, "time", lambda: now - 2 * DAY)
    with in_use(tmp_path):
        monkeypatch.undo()
        prune(tmp_path, 0)
    assert newer.exists() and not older.exists()


def test_a_build_keeps_the_old_work_that_it_used(tmp_path):
    compute = ComputeSettings(str(tmp_path), 1, "local", None, cache_gb=0)
    used = result(tmp_path, 0, 99, StageCache(compute).path("analysis", ".bin", "key").name)
    unused = result(tmp_path, 1, 1)
    with StageCache.opened(compute) as cache:
        assert cache.path("analysis", ".bin", "key") == used
    assert used.exists() and not unused.exists()
