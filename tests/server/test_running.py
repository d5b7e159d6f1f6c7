import signal
import socket
import subprocess
import sys
from unittest.mock import MagicMock

import httpx
import pytest

from hybrid_tts.cli.main import main
from hybrid_tts.errors import VoiceError
from hybrid_tts.server import running


@pytest.mark.not_on_windows("needs POSIX signals")
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_it_serves_until_a_signal(tiny_voice, monkeypatch, number):
    monkeypatch.setenv("HYBRID_TTS_API_KEY", "sesame")
    command = [sys.executable, "-m", "hybrid_tts", "serve", "--voice", tiny_voice]
    command += ["--port", "0", "--wyoming-port", "0"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            wyoming, http = (server.stderr.readline() for _ in range(2))
            assert httpx.get(http.split()[-1] + "/voices", trust_env=False).status_code == 401
            with socket.create_connection(("127.0.0.1", int(wyoming.rpartition(":")[2]))):
                server.send_signal(number)
                assert (server.wait(30), server.stderr.read()) == (0, "")
        finally:
            server.kill()


def test_a_taken_port_is_one_line(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert main(["serve", "--port", str(taken.getsockname()[1])]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert "another --port" in line


def test_an_empty_key_is_not_taken_for_none(monkeypatch, capsys):
    monkeypatch.setenv("HYBRID_TTS_API_KEY", "")
    monkeypatch.setattr(running, "bind", None)
    assert main(["serve"]) == 2
    assert "empty" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("host", "flags", "warnings"),
    [
        ("127.0.0.1", ["--wyoming-port", "1"], []),
        ("0.0.0.0", [], ["set --api-key"]),
        ("0.0.0.0", ["--api-key", "k"], []),
        ("::", ["--api-key", "k", "--wyoming-port", "1"], ["Wyoming has no key"]),
    ],
)
def test_exposure_is_warned_of(monkeypatch, capsys, host, flags, warnings):
    listener = MagicMock()
    listener.__enter__.return_value.getsockname.return_value = (host, 5000)
    monkeypatch.setattr(running, "bind", lambda *_: listener)
    monkeypatch.setattr(running, "load_voices", MagicMock(side_effect=VoiceError("far enough")))
    listener.__exit__.return_value = False
    assert main(["serve", "--host", host, *flags]) == 2
    *lines, _ = capsys.readouterr().err.splitlines()
    assert all(warning in line for warning, line in zip(warnings, lines, strict=True))


def test_two_voices_cannot_share_a_name(tiny_voice):
    with pytest.raises(VoiceError, match="two voices"):
        running.load_voices([tiny_voice, tiny_voice])
