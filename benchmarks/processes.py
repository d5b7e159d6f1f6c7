"""Running a program as a user would, and measuring it from outside. Linux and macOS."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

ROOT = Path(__file__).resolve().parent.parent
THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
POLL_SECONDS = 0.25

# A child's peak memory starts at its parent's, so the parent must be as small as Python gets.
_LAUNCHER = """
import os, sys, time
start = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawnp(sys.argv[1], sys.argv[1:], os.environ), 0)
peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
print(f"\\n[{time.perf_counter() - start}, {peak}]")
sys.exit(status != 0)
"""


class BenchmarkError(Exception):
    """A program that is missing or failed."""


@dataclass(frozen=True)
class Run:
    seconds: float
    peak_mb: float  # resident; over the whole process tree where that was asked for
    output: str


def _environment(extra: Mapping[str, str]) -> dict[str, str]:
    """Bytecode is cached and thread pools are at their defaults, whatever this shell says."""
    unusual = {"PYTHONDONTWRITEBYTECODE", *THREAD_VARIABLES}
    usual = {name: value for name, value in os.environ.items() if name not in unusual}
    usual["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), usual.get("PATH", "")])
    usual["PYTHONPATH"] = os.pathsep.join(filter(None, [str(ROOT), usual.get("PYTHONPATH")]))
    return {**usual, **extra}


def _resident_below(launcher: psutil.Process) -> int:
    total = 0
    with suppress(psutil.Error):
        for process in launcher.children(recursive=True):
            with suppress(psutil.Error):
                total += process.memory_info().rss
    return total


def run(
    command: Sequence[object],
    *,
    stdin: str = "",
    env: Mapping[str, str] | None = None,
    whole_tree: bool = False,
) -> Run:
    words = [str(word) for word in command]
    with (
        tempfile.TemporaryFile("w+") as given,
        tempfile.TemporaryFile("w+") as output,
        tempfile.TemporaryFile("w+", errors="replace") as errors,
    ):
        given.write(stdin)
        given.seek(0)
        launch = [sys.executable, "-S", "-c", _LAUNCHER, *words]
        summed = 0
        with subprocess.Popen(
            launch, stdin=given, stdout=output, stderr=errors, env=_environment(env or {})
        ) as launcher:
            while whole_tree and launcher.poll() is None:
                summed = max(summed, _resident_below(psutil.Process(launcher.pid)))
                with suppress(subprocess.TimeoutExpired):
                    launcher.wait(POLL_SECONDS)
        if launcher.returncode:
            errors.seek(0)
            cause = errors.read().strip().rpartition("\n")[2]
            raise BenchmarkError(f"{Path(words[0]).name} failed: {cause}")
        output.seek(0)
        printed, _, usage = output.read().rstrip().rpartition("\n")
    seconds, peak = json.loads(usage)
    return Run(seconds, max(peak, summed) / 1e6, printed)
