import io
import os
import sys
from dataclasses import dataclass

import pytest

from hybrid_tts.cli.main import main


@dataclass(frozen=True)
class Result:
    code: int
    raw: bytes
    err: str

    @property
    def out(self):
        return self.raw.decode()


@pytest.fixture
def run(capsysbinary, monkeypatch, tmp_path):
    """Run a command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)
    # Set here so that the defaults that `say` exports end with the test.
    for variable in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS"):
        monkeypatch.setenv(variable, os.environ.get(variable, "1"))

    def run(*arguments, stdin=b""):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin)))
        code = main([str(argument) for argument in arguments])
        captured = capsysbinary.readouterr()
        return Result(code, captured.out, captured.err.decode())

    return run


@pytest.fixture
def refusal(run):
    """Run a command line that must be refused, and return its one line of error."""

    def refusal(*arguments, **options):
        result = run(*arguments, **options)
        assert (result.code, result.raw) == (2, b"")
        *progress, line = result.err.splitlines()
        assert line.startswith("error: ")
        assert not any(earlier.startswith(("error", "Traceback")) for earlier in progress)
        return line

    return refusal
