import ctypes
import io
import signal
import subprocess
import sys
from importlib import metadata
from pathlib import Path

import pytest
import soundfile

from hybrid_tts.errors import MissingExtraError, require

COMMANDS = ["say", "build", "resynth", "align", "info", "text"]


def test_version(run):
    assert run("--version").out.split() == ["hybrid-tts", metadata.version("hybrid-tts")]


@pytest.mark.parametrize("command", COMMANDS)
def test_help(run, command):
    assert command in run().out
    result = run(command, "--help")
    assert result.code == 0
    assert f"hybrid-tts {command}" in result.out


@pytest.mark.parametrize(
    ("arguments", "hint"),
    [
        (["sya"], "say"),
        (["say", "Hello.", "--vioce", "x"], "--voice"),
        (["say", "Hello", "there"], "there"),
        (["say", "Hello.", "-f", "a.txt"], "only one"),
        (["say", "--batch", "a.txt"], "--out-dir"),
        (["say", "Hello.", "--batch", "a.txt", "--out-dir", "out"], "drop TEXT"),
        (["build", "corpus"], "--output"),
        (["align", "corpus"], "--out-dir"),
        (["info", "a", "--voice", "b"], "only one"),
    ],
)
def test_usage_mistakes(refusal, arguments, hint):
    assert hint in refusal(*arguments)


def ctrl_c(*_):
    signal.raise_signal(signal.SIGINT)


def ctrl_c_in_ctypes():
    argument = type("Argument", (), {"from_param": ctrl_c})
    ctypes.PYFUNCTYPE(None, argument)(("Py_IsInitialized", ctypes.pythonapi))(0)


def ctrl_c_in_a_callback():
    soundfile.write(type("File", (io.BytesIO,), {"write": ctrl_c})(), [0.0], 8000, format="WAV")


def ctrl_c_in_a_finaliser():
    type("Garbage", (), {"__del__": ctrl_c})()


@pytest.mark.parametrize(
    "interrupt", [ctrl_c, ctrl_c_in_ctypes, ctrl_c_in_a_callback, ctrl_c_in_a_finaliser]
)
def test_ctrl_c_exits_130_quietly(run, monkeypatch, interrupt):
    def read_text(*_, **__):
        interrupt()
        return "Hello."

    monkeypatch.setattr("hybrid_tts.cli.text_input.read_text", read_text)
    result = run("say")
    assert (result.code, result.err) == (130, "")
    assert not list(Path().glob("*.wav"))
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_parsing_loads_no_heavy_library():
    script = "import sys, hybrid_tts.cli.main as cli; cli.application(); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"numpy", "rich", "hydra"} & set(loaded)


def test_a_missing_extra_gives_the_install_line():
    require("train", "json")
    with pytest.raises(MissingExtraError, match=r'missing: not_here\).*pip install "\.\[train\]"'):
        require("train", "json", "not_here")


def test_a_server_keeps_the_usual_garbage_collection():
    """PyAV's encoders are in reference cycles, and each holds much memory."""
    script = (
        "import gc; from hybrid_tts.cli.main import run; usual = gc.get_threshold(); "
        "run(); print(gc.get_threshold() != usual)"
    )
    for command, is_changed in (("serve", False), ("studio", False), ("say", True)):
        done = subprocess.run([sys.executable, "-c", script, command, "-h"], capture_output=True)
        assert (done.stdout.split()[-1].decode(), done.stderr) == (str(is_changed), b"")
