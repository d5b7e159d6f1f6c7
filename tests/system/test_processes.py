import logging
import os
import subprocess
import sys
import time
from contextlib import closing

import psutil
import pytest

from hybrid_tts.errors import SettingsError
from hybrid_tts.system.processes import Child, ChildDied, Workers, parallel_map

PARENT = """
import sys, time
from hybrid_tts.system.processes import Child
sys.executable = sys.argv[1]
with Child() as child:
    print(*child.run("os:getpid"), flush=True)
    time.sleep(1)
    print(*child.run("os:getpid"), flush=True)
    list(child.run("time:sleep", 600))
"""


def test_a_child_hands_back_results_warnings_and_errors(caplog):
    with Child() as child:
        assert list(child.run(abs, -3)) == [3]
        assert list(child.run(print, "not part of the answer")) == [None]
        list(child.run(logging.getLogger("hybrid_tts.test").warning, "careful"))
        with pytest.raises(SettingsError, match="unknown mode"):
            list(child.run("hybrid_tts.compose:load_mode", "none"))
    assert caplog.messages == ["careful"]


@pytest.mark.parametrize(("chosen", "expected"), [(None, "PASSIVE"), ("ACTIVE", "ACTIVE")])
def test_idle_threads_of_a_child_sleep_unless_the_user_chose(monkeypatch, chosen, expected):
    monkeypatch.delenv("OMP_WAIT_POLICY", raising=False)
    if chosen:
        monkeypatch.setenv("OMP_WAIT_POLICY", chosen)
    with Child() as child:
        assert list(child.run(os.getenv, "OMP_WAIT_POLICY")) == [expected]


def test_a_dead_child_is_reported():
    with Child() as child, pytest.raises(ChildDied, match="fewer jobs"):
        list(child.run(os._exit, 1))


def test_every_call_is_answered_once_under_its_index():
    results = list(parallel_map(abs, [(-number,) for number in range(150)], 2))
    assert sorted(results) == [(number, number) for number in range(150)]


def test_children_share_slow_work():
    workers = set()
    for _, worker in parallel_map(os.getpid, [()] * 2000, 2):
        workers.add(worker)
        if len(workers) == 2:
            break
        time.sleep(0.02)
    assert len(workers) == 2


@pytest.mark.not_on_windows("the launcher is a shell script")
def test_a_child_behind_a_launcher_lives_as_long_as_its_parent(tmp_path):
    """In a Windows virtual environment, python.exe starts the interpreter as its own child."""
    launcher = tmp_path / "launcher"
    launcher.write_text(f'#!/bin/sh\n"{sys.executable}" "$@"\nexit $?\n')
    launcher.chmod(0o755)
    command = [sys.executable, "-c", PARENT, launcher]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as parent:
        try:
            child = psutil.Process(int(parent.stdout.readline()))
            assert child.ppid() != parent.pid
            assert int(parent.stdout.readline()) == child.pid
        finally:
            parent.kill()
    child.wait(30)


def test_workers_are_kept_between_maps_and_ended_by_a_failure():
    def child_of(workers):
        while not (found := {pid for _, pid in workers.map(os.getpid, calls, 2)} - {os.getpid()}):
            pass
        return found

    calls = [()] * 500
    with closing(Workers()) as workers:
        first = child_of(workers)
        assert child_of(workers) == first
        with pytest.raises(ValueError, match="invalid literal"):
            list(workers.map(int, [("x",)] * 3, 2))
        assert child_of(workers) != first
