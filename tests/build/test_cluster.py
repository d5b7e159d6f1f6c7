"""A real Dask scheduler with two workers on the loopback address."""

import json
import os
import socket
import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

from hybrid_tts.build.runtime.workers import check_compute, run_tasks
from hybrid_tts.build.stages import run_stages
from hybrid_tts.cli.main import main
from hybrid_tts.compose import compose_settings
from hybrid_tts.errors import HybridTTSError, SettingsError
from hybrid_tts.settings.build import ComputeSettings

pytestmark = pytest.mark.not_on_windows("Dask's scheduler does not start under Wine")
distributed = pytest.importorskip("distributed")
LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


@contextmanager
def cluster(folder, count):
    """The scheduler's address, and the processes: the scheduler's first."""
    processes, file = [], folder / "scheduler.json"

    def start(*arguments):
        command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
        environment = {**os.environ, "OMP_NUM_THREADS": "1", "TMPDIR": str(folder)}
        processes.append(subprocess.Popen(command, cwd=folder, env=environment))

    try:
        start("scheduler", "--port", "0", "--scheduler-file", file)
        while not (file.exists() and file.read_text().rstrip().endswith("}")):
            assert processes[0].poll() is None
            time.sleep(0.05)
        address = json.loads(file.read_text())["address"]
        for _ in range(count):
            start("worker", address, "--nthreads", "1", "--no-nanny")
        if count:
            with distributed.Client(address, set_as_default=False) as client:
                client.wait_for_workers(count, timeout=120)
        yield address, processes
    finally:
        for process in processes:
            process.kill()
            process.wait()


def on(address):
    return ComputeSettings(None, 1, "dask", address, 5)


def voice_files(folder):
    return {path.name: path.read_bytes() for path in folder.glob("[!.]*") if path.is_file()}


def test_a_cluster_builds_the_same_voice_though_a_worker_dies(tiny_corpus, tiny_voice, tmp_path):
    work = tmp_path / "work"
    with cluster(tmp_path, 2) as (address, processes):
        placing = ["compute=dask", f"compute.address={address}"]
        assert (
            len({pid for _, pid in run_tasks(os.getpid, [()] * 40, on(address))} - {os.getpid()})
            == 2
        )
        with pytest.raises(HybridTTSError, match="cannot read here"):
            (tmp_path / "client").mkdir()
            (tmp_path / "client/here").touch()
            with pytest.MonkeyPatch.context() as patch:
                patch.chdir(tmp_path / "client")
                list(run_tasks(str, [(Path("here"),)], on(address)))

        done_at_kill, stop = [], threading.Event()

        def kill_during_analysis():
            while not stop.wait(0.01):
                if len(done := list(work.glob("analysis/[!.]*"))) >= 4:
                    processes[1].kill()
                    return done_at_kill.append(len(done))

        threading.Thread(target=kill_during_analysis).start()
        try:
            overrides = [*placing, "compute.jobs=1", f"compute.work_dir={work}"]
            run_stages([tiny_corpus], tmp_path / "voice", compose_settings("quick", overrides))
        finally:
            stop.set()
        assert done_at_kill[0] < 30
        assert voice_files(tmp_path / "voice") == voice_files(tiny_voice)

        (tmp_path / "text.txt").write_text("a|A green boat sank.\n")
        arguments = ["ablate", "mode.alpha=0.2,0.5", *placing, "--voice", tiny_voice]
        arguments += ["--sentences", tmp_path / "text.txt", "--out-dir", tmp_path / "out"]
        assert main([*map(str, arguments), "--asr", "none", "--no-mos"]) == 0
        assert len(list(tmp_path.glob("out/audio/*/a.wav"))) == 2


@pytest.mark.parametrize("lost", [0, 1], ids=["scheduler", "last worker"])
def test_a_lost_cluster_is_an_error(lost, tmp_path, monkeypatch):
    monkeypatch.setattr("hybrid_tts.build.runtime.cluster.WORKERLESS_SECONDS", 1)
    with cluster(tmp_path, 1) as (address, processes):
        results = run_tasks(time.sleep, [(0.2,)] * 20, on(address))
        next(results)
        processes[lost].kill()
        with pytest.raises(HybridTTSError, match="run again to resume"):
            list(results)


def test_an_unusable_cluster_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr("hybrid_tts.build.runtime.cluster.CONNECT_SECONDS", 1)
    with cluster(tmp_path, 0) as (address, _), pytest.raises(SettingsError, match="no workers"):
        check_compute(on(address))
    with socket.socket() as deaf, pytest.raises(SettingsError, match="no Dask scheduler"):
        deaf.bind(("127.0.0.1", 0))
        check_compute(on(f"tcp://127.0.0.1:{deaf.getsockname()[1]}"))
    with pytest.raises(SettingsError, match="needs a scheduler"):
        check_compute(on(None))
    with pytest.raises(SettingsError, match="add compute=dask"):
        check_compute(ComputeSettings(None, 1, "local", address, 5))
