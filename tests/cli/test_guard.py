"""No command may harm an input, a corpus, a voice or a listening test."""

import os
import shlex
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
import soundfile
import typer

from hybrid_tts.cli.main import OUTPUT_FLAGS, _GuardedCommand, application

TESTS = Path(__file__).parents[1]
LINES = "a|One ripe tomato.\nb|Two green pears.\n"


def record(*names):
    for name in names:
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        soundfile.write(name, np.sin(np.arange(8000) / 9) / 4, 8000)


def contents():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.fixture
def home(run):
    shutil.copytree(TESTS / "fixtures/voice_format_2", "v")
    shutil.copy(TESTS / "fixtures/voice_format_2.voice", "p.voice")
    shutil.copytree(TESTS / "listening/format_1", "T")
    with closing(sqlite3.connect("T/answers.sqlite")) as database:
        database.executescript(Path("T/answers.sql").read_text())
    record(
        "T/audio/0-0.flac",
        "c/wavs/a.wav",
        "c/wavs/b.wav",
        "f/audio/a.flac",
        "f/audio/b.flac",
        "s/a.wav",
    )
    record("s/b.flac", "t/clips/a.wav", "t/clips/b.wav", "bare/a.wav", "speech.wav")
    for name in ("c/metadata.csv", "f/metadata.csv", "t/train.csv"):
        Path(name).write_text(LINES)
    for name in ("in.txt", "s/a.txt", "s/b.txt", "bare/a.TextGrid"):
        Path(name).write_text("One ripe tomato.")
    if os.name == "posix":
        Path("link.wav").symlink_to("c/wavs/a.wav")


@pytest.mark.parametrize(
    "line",
    [
        "say --batch c/metadata.csv --out-dir c/wavs",
        "say --batch c/metadata.csv --out-dir new/../c/wavs",
        "say --batch c/metadata.csv --out-dir c/wav",
        "say --batch c/metadata.csv --out-dir f/audio",
        "say --batch c/metadata.csv --out-dir f/spoken",
        "say --batch c/metadata.csv --out-dir bare",
        "say Hi -o c/wavs/a.wav",
        pytest.param("say Hi -o link.wav", marks=pytest.mark.not_on_windows("needs links")),
        "say Hi -o s/a.wav",
        "say Hi -o s/b.wav",
        "say Hi -o t/clips/b.wav",
        "say Hi -o T/audio/0-0.flac",
        "say Hi -o x.wav --timings v/voice.json",
        "say Hi -o x.wav --timings v/excluded.json",
        "say Hi -o x.wav --timings T/test.json",
        "resynth s/a.wav --out-dir c/wavs",
        "evaluate c/metadata.csv --out-dir c/wavs --asr none --no-mos",
        "align c --out-dir bare",
        "explain -f in.txt -o in.txt",
        "explain Hi --lexicon in.txt -o in.txt",
        "explain Hi -o s/a.txt",
        "explain Hi -o t/train.csv",
        "explain Hi -o c/lexicon.txt",
        "explain Hi -o p.voice",
        "pack v -o c/metadata.csv",
        "pack v -o v/lexicon.txt",
        "pack v -o in.txt",
        "pack p.voice -o p.voice",
        "build c -o v/derived",
        "listen export T -o T/answers.sqlite",
        "listen export T -o c/metadata.csv",
        "listen analyse T -o T/test.json",
        "script -o s/metadata.csv",
    ],
)
def test_it_is_refused_and_nothing_changes(home, refusal, line):
    before = contents()
    assert "choose another" in refusal(*shlex.split(line))
    assert contents() == before


@pytest.mark.parametrize(
    "line",
    [
        "say -f in.txt -o in.wav --timings voice.json --voice v",
        "say Hi -o v/hello.wav --voice v",
        "say --batch c/metadata.csv --out-dir c/spoken --voice v",
        "say --batch t/train.csv --out-dir out --voice v",
        "explain Hi --voice v",
        "pack v -o p.voice",
        "listen export T",
    ],
)
def test_a_command_may_replace_its_own_output(home, run, line):
    assert [run(*shlex.split(line)).code for _ in range(2)] == [0, 0]


def test_an_output_that_was_edited_is_the_users(home, run, refusal):
    line = shlex.split("say --batch t/train.csv --out-dir out --voice v")
    run(*line)
    record("out/b.wav")
    assert "b.wav exists" in refusal(*line)


def test_a_second_book_does_not_replace_the_first(home, run, refusal):
    line = shlex.split("say -f book.md --out-dir out --voice v --jobs 1")
    for text in ("Cats. " * 40, "Cats. " * 40 + "And a correction."):
        Path("book.md").write_text(f"# One\n\n{text}\n\n# Two\n\nEnd.\n")
        assert run(*line, "--chapters", "2").code == 0
    Path("book.md").write_text("# One\n\nDogs.\n\n# Two\n\nEnd.\n")
    before = contents()
    assert "Two.mp3 exists" in refusal(*line)
    assert contents() == before


def test_every_command_is_guarded_and_every_path_has_a_known_role():
    inputs = (
        "--file --voice --lexicon --batch --top-up --untranscribed --audio --sentences --corpus"
        " --add --from --speaker"
    )
    commands = list(typer.main.get_command(application()).commands.values())
    for command in commands:
        commands += getattr(command, "commands", {}).values()
        assert isinstance(command, _GuardedCommand) or command.commands
        flags = {p.opts[0] for p in command.params if p.type.name == "path"}
        assert {f for f in flags if f.startswith("-")} <= OUTPUT_FLAGS | set(inputs.split())
