"""The module file under a private Speech Dispatcher, with a recorder in place of the player."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import time
from importlib.resources import files
from pathlib import Path

import pytest
import soundfile

MODULE = files("hybrid_tts.server") / "hybrid-tts-generic.conf"

pytestmark = pytest.mark.not_on_windows("needs Speech Dispatcher")


@pytest.fixture(scope="module")
def say():
    if not (shutil.which("speech-dispatcher") and shutil.which("spd-say")):
        pytest.skip("Speech Dispatcher is not installed")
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
            return (home / "played").read_text("utf-8"), (home / "flags").read_text().split()[4:]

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


@pytest.mark.parametrize("language", ["pl", "uk-UA", "pt-BR", "zh-CN", "el", "yue"])
def test_any_language_arrives_intact(say, language):
    text = "Zażółć gęślą, привіт, γειά, 你好"
    assert say(text, "-l", language)[0].strip() == text


@pytest.mark.parametrize("mark", ",?|'<&\\ж")
def test_a_typed_character_arrives_alone(say, mark):
    assert say(mark, "-l", "en", "-c")[0] == mark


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


@pytest.mark.skipif(not shutil.which("bash"), reason="needs bash")
@pytest.mark.parametrize("text", ["", " \u00a0\n", "...", ",", "It's a café."])
def test_the_command_succeeds_on_any_piece(tiny_voice, tmp_path, text):
    """The command as Speech Dispatcher fills it in and runs it, with the real `say`."""
    quoted = re.search(r'GenericExecuteSynth \\\n"(.*)"', MODULE.read_text("utf-8"))[1]
    command = re.sub(r"\$(RATE|PITCH|VOLUME)", "0", re.sub(r"\\(.)", r"\1", quoted))
    program = [sys.executable, "-m", "hybrid_tts", "say", "--voice", str(tiny_voice)]
    command = command.replace("hybrid-tts say", shlex.join(program))
    command = command.replace("$PLAY_COMMAND", "cat > played.wav")
    command = command.replace("$DATA", text.replace("'", "'\\''"))
    subprocess.run(["bash", "-o", "pipefail", "-c", command], cwd=tmp_path, check=True)
    samples, _ = soundfile.read(tmp_path / "played.wav")
    assert len(samples) and samples.any() == ("café" in text or text == ",")
