"""What Windows would do differently. `make test-windows` runs these there too."""

import ast
import hashlib
import io
import os
import shutil
import signal
import subprocess
import sys
import threading
from pathlib import Path
from zipfile import ZipFile

import numpy as np
import pytest
import soundfile

import hybrid_tts
from hybrid_tts import Voice
from hybrid_tts.build.draft import drafting
from hybrid_tts.errors import OutputError
from hybrid_tts.output.destination import Destination
from hybrid_tts.output.guard import check_outputs
from hybrid_tts.prepare.packing import unpacked
from hybrid_tts.system import files
from hybrid_tts.system.processes import shell_word
from hybrid_tts.system.threads import interruptibly
from hybrid_tts.textio.tables import is_file_name

PACKAGE = Path(hybrid_tts.__file__).parent
COMMAND = [sys.executable, "-m", "hybrid_tts"]
PIPES = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
USER = "José Núñez Иванов"  # no code page has all of it


def output_of(command, **options):
    done = subprocess.run(command, capture_output=True, **options)
    assert done.returncode == 0, done.stderr.decode(errors="replace")
    return done.stdout


def lacks_text_rules(call):
    name = getattr(call.func, "attr", getattr(call.func, "id", ""))
    given = {keyword.arg for keyword in call.keywords}
    if name in ("read_text", "write_text"):
        writes = name == "write_text"
        has_encoding = "encoding" in given or len(call.args) > writes
        return not has_encoding or (writes and "newline" not in given)
    is_builtin = isinstance(call.func, ast.Name)
    modes = [getattr(each, "value", None) for each in call.args[is_builtin:][:1]] or ["r"]
    if name == "open" and "fileobj" not in given and modes[0] in ("r", "w", "a", "x", "r+", "w+"):
        return "encoding" not in given or (modes[0] != "r" and "newline" not in given)
    return False


def test_every_text_file_is_opened_with_an_encoding_and_written_with_a_line_end():
    faults = [
        f"{path}:{node.lineno}"
        for path in PACKAGE.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(node, ast.Call) and lacks_text_rules(node)
    ]
    assert faults == []


def test_redirected_text_is_utf8_with_line_feeds():
    said = output_of([*COMMAND, "text", "--language", "ru"], input="Привет, мир".encode())
    assert said.decode().lower().startswith("привет") and b"\r" not in said
    refused = subprocess.run([*COMMAND, "info", "--voice", "голос ʃ"], **PIPES)
    assert "голос ʃ".encode() in refused.stderr


def test_a_pipe_is_spoken_before_it_ends_and_its_audio_is_unchanged():
    expected = Voice.load().synthesize("Hello there.").audio
    with subprocess.Popen([*COMMAND, "say", "-o", "-"], **PIPES) as say:
        say.stdin.write(b"Hello there.\r\n")
        say.stdin.flush()
        start = say.stdout.read(2000)
        say.stdin.close()
        heard, _ = soundfile.read(io.BytesIO(start + say.stdout.read()), dtype="float32")
    assert say.returncode == 0
    assert np.allclose(heard[: len(expected)], expected[: len(heard)], atol=1e-4)
    assert len(heard) > 0.8 * len(expected)


@pytest.mark.parametrize("arguments", [["say", "-o", "-"], ["text"]])
def test_a_reader_that_leaves_ends_the_command_quietly(arguments):
    Voice.load().synthesize("Hi.")  # the first use reports its progress
    with subprocess.Popen([*COMMAND, *arguments], **PIPES) as process:
        process.stdout.close()
        process.stdin.write(b"Hello there.")
        process.stdin.close()
        assert (process.stderr.read(), process.wait()) == (b"", 1)


def test_archives_are_the_same_bytes_on_every_system(tmp_path):
    arrays = {"a": np.arange(5, dtype="<i2"), "B": np.eye(2)}
    files.save_arrays(path := tmp_path / "a.npz", arrays)
    assert hashlib.sha256(path.read_bytes()).hexdigest()[:16] == "77728ebd50f84ba1"
    voice = shutil.copy(
        PACKAGE.parent / "tests/fixtures/voice_format_3.voice", tmp_path / "a.voice"
    )
    with unpacked(voice) as folder:
        (folder / "Zebra.txt").write_bytes(b"first")
    with ZipFile(voice) as archive:
        assert archive.namelist()[0] == "Zebra.txt"
        assert {member.create_system for member in archive.infolist()} == {3}


def test_a_signature_survives_times_in_steps_of_100_ns(tmp_path):
    with files.replacing(path := tmp_path / "a", "mine") as draft:
        draft.write_bytes(b"a")
    os.utime(path, ns=(path.stat().st_mtime_ns // 100 * 100,) * 2)
    assert files.is_signed(path, "mine") and not files.is_signed(path, "other")


def test_only_the_drafts_of_ended_processes_are_deleted(tmp_path):
    script = (
        "from hybrid_tts.system.files import partial_name as n; open(n(), 'w'); print(); input()"
    )
    with subprocess.Popen([sys.executable, "-uc", script], cwd=tmp_path, **PIPES) as writer:
        writer.stdout.readline()
        files.remove_partials(tmp_path)
        assert writer.poll() is None and len(os.listdir(tmp_path)) == 1
        writer.communicate(b"\n")
    files.remove_partials(tmp_path)
    assert not os.listdir(tmp_path)


def test_a_failed_first_build_leaves_no_folder(tmp_path):
    with pytest.raises(KeyError), drafting(tmp_path / "voice"):
        raise KeyError
    assert not os.listdir(tmp_path)


@pytest.mark.parametrize("name", ["CON", "aux.a", "nul .a", "COM¹", "conin$", "a:b", "a?"])
def test_an_id_is_never_a_name_that_windows_reserves(name):
    assert not is_file_name(name) and is_file_name("console")


@pytest.mark.windows
@pytest.mark.parametrize("name", ["aux.wav", "take:1.wav", "con/a.wav", "why?.wav"])
def test_an_output_with_a_reserved_name_is_refused(name):
    with pytest.raises(OutputError, match="Windows does not allow"):
        check_outputs([Path(name)])
    check_outputs([Path("NUL"), Path("../a.wav").absolute()])


@pytest.mark.windows
def test_an_input_is_known_in_another_case(tmp_path):
    (tmp_path / "Story.txt").write_bytes(b"a")
    with pytest.raises(OutputError, match="replace an input"):
        check_outputs([tmp_path / "STORY.TXT"], [tmp_path / "story.txt"])


@pytest.mark.windows
def test_wildcards_are_expanded(tmp_path):
    for name in ("a[1].wav", "b.wav"):
        Voice.load().synthesize("Hi.").save(tmp_path / name)
    output_of([*COMMAND, "resynth", "*.wav", "--out-dir", "out"], cwd=tmp_path)
    assert sorted(os.listdir(tmp_path / "out")) == ["a[1].wav", "b.wav"]


@pytest.mark.windows
def test_words_are_quoted_for_powershell():
    words = [r"voices\mine", "my voice", "a&b", "it's $(x)", ""]
    quoted = [r'"voices\mine"', '"my voice"', '"a&b"', "'it''s $(x)'", "''"]
    assert list(map(shell_word, words)) == quoted


@pytest.mark.windows
def test_ctrl_c_ends_a_wait():
    never = threading.Event()
    threading.Timer(0.2, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        interruptibly(never.wait)
    never.set()


@pytest.mark.windows
@pytest.mark.parametrize("has_device", [True, False])
def test_speech_is_played_or_else_saved(has_device, tmp_path, monkeypatch):
    played = []

    def play(sound, flags):
        if not has_device:
            raise RuntimeError("Failed to play sound")
        played.append(sound)

    monkeypatch.setattr("winsound.PlaySound", play)
    monkeypatch.chdir(tmp_path)
    Destination(None, None).send([np.zeros(800)], 16000, None)
    (sound,) = played + [path.read_bytes() for path in tmp_path.iterdir()]
    assert soundfile.info(io.BytesIO(sound)).frames == 800


@pytest.mark.windows
def test_an_install_with_no_compiler_speaks_from_a_users_folder(tmp_path):
    import espeakng_loader

    site = (home := tmp_path / USER) / "site"
    options = ["--no-index", "--no-deps", "--no-build-isolation", "--no-compile"]
    output_of([sys.executable, "-m", "pip", "install", *options, "--target", site, PACKAGE.parent])
    shutil.copytree(Path(espeakng_loader.__file__).parent, site / "espeakng_loader")
    places = {"PYTHONPATH": site, "HYBRID_TTS_CACHE": home / "cache", "TMP": home}
    there = {"cwd": home, "env": os.environ | {name: str(path) for name, path in places.items()}}
    assert b"NumPy" in output_of([*COMMAND, "info"], **there)
    output_of([*COMMAND, "say", "Hello there.", "-o", f"{USER}.flac"], **there)
    heard, _ = soundfile.read(home / f"{USER}.flac")
    assert np.allclose(heard, Voice.load().synthesize("Hello there.").audio, atol=1e-3)
    assert output_of([*COMMAND, "text", "--language", "de", "--phones", "Ja"], **there).strip()
