"""The module file under a private Speech Dispatcher, with a recorder in place of the player."""

import os
import shutil
import subprocess
import tempfile
import time
from importlib.resources import files
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(
    not (shutil.which("speech-dispatcher") and shutil.which("spd-say")),
    reason="Speech Dispatcher is not installed",
)
MODULE = files("hybrid_tts.server") / "hybrid-tts-generic.conf"


@pytest.fixture(scope="module")
def say():
    with tempfile.TemporaryDirectory() as name:  # a socket's path must be short
        home = Path(name)
        programs = {
            "hybrid-tts": f'echo "$@" > {home}/flags; cat',
            "aplay": f"cat >> {home}/played",
        }
        for program, script in programs.items():
            (home / program).write_text(f"#!/bin/sh\n{script}\n")
            (home / program).chmod(0o755)
        (home / "speechd.conf").write_text(
            'AudioOutputMethod "alsa"\nAudioALSADevice "null"\nDefaultVolume 100\n'
            f'AddModule "hybrid-tts" "sd_generic" "{MODULE}"\nDefaultModule hybrid-tts\n'
        )
        env = {
            "PATH": f"{home}:{os.environ['PATH']}",
            "HOME": name,
            "XDG_RUNTIME_DIR": name,
            "LANG": "C.UTF-8",
            "SPEECHD_ADDRESS": f"unix_socket:{home}/socket",
            "SPEECHD_CMD": "/bin/false",  # never start another
        }

        def say(text, *flags):
            (home / "played").write_bytes(b"")
            subprocess.run(["spd-say", "-w", *flags, "--", text], env=env, check=True, timeout=30)
            return (home / "played").read_text("utf-8"), (home / "flags").read_text().split()[3:]

        command = ["speech-dispatcher", "-s", "-t", "0", "-C", name, "-L", name]
        command += ["-c", "unix_socket", "-S", f"{home}/socket", "-P", f"{home}/pid"]
        with subprocess.Popen(command, env=env) as daemon:
            try:
                while daemon.poll() is None and not (home / "socket").exists():
                    time.sleep(0.02)
                yield say
            finally:
                daemon.terminate()


@pytest.mark.parametrize("language", ["en", "en-US", "en-AU", "C"])
def test_text_arrives_as_it_was_written(say, language):
    text = "Dr. O'Neil's café — “€5”, $HOME, $RATE, $(echo a), `echo b`; 100%s \\n. " * 6 + "End"
    assert say(text, "-l", language)[0].strip() == text


@pytest.mark.parametrize(
    ("level", "flags"),
    [
        ("-100", ["--rate=0.5", "--pitch=-6", "--volume=0"]),
        ("0", ["--rate=1", "--pitch=0", "--volume=0.5"]),
        ("100", ["--rate=3", "--pitch=6", "--volume=1"]),
    ],
)
def test_controls_span_the_range_of_say(say, level, flags):
    assert say("Hello", "-l", "en", "-r", level, "-p", level, "-i", level)[1] == flags
