import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from hybrid_tts.output.batch import process_count


def write_batch(count):
    lines = (f"n{n}|The ferry leaves from gate {n} at noon.\n" for n in range(count))
    Path("batch.txt").write_text("".join(lines))


def test_only_a_large_batch_is_shared():
    line = ("id", "A sentence of a rather ordinary length.")
    assert process_count([line] * 10, 8) == 1
    assert process_count([line] * 1000, 8) == 8
    assert process_count([("id", "word " * 5000)] * 2, 8) == 2


def test_jobs_do_not_change_the_files(run):
    write_batch(60)
    for jobs in "12":
        assert run("say", "--batch", "batch.txt", "--out-dir", jobs, "--jobs", jobs).code == 0
    one, two = ({path.name: path.read_bytes() for path in Path(jobs).iterdir()} for jobs in "12")
    assert len(one) == 60
    assert one == two
    assert not [c for c in psutil.Process().children() if "hybrid_tts.system.child" in c.cmdline()]


def test_jobs_need_a_batch(refusal):
    assert "--batch" in refusal("say", "Hello.", "--jobs", "2")


def running(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.mark.not_on_windows("needs process groups")
@pytest.mark.parametrize("interrupt", [True, False])
def test_stopping_leaves_no_process_and_no_traceback(run, interrupt):
    write_batch(3000)
    command = [sys.executable, "-m", "hybrid_tts", "say", "--batch", "batch.txt"]
    command += ["--out-dir", "out", "--jobs", "2"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, start_new_session=True) as process:
        while process.poll() is None and not Path("out/n0.wav").exists():
            time.sleep(0.01)
        children = psutil.Process(process.pid).children()
        if interrupt:
            os.killpg(process.pid, signal.SIGINT)
        else:
            process.kill()
        assert b"Traceback" not in process.stderr.read()
    assert process.returncode == (130 if interrupt else -signal.SIGKILL)
    assert children
    deadline = time.monotonic() + 30
    while any(map(running, children)):
        assert time.monotonic() < deadline
        time.sleep(0.01)
