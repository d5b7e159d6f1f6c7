import json
import subprocess
import sys
import time
from pathlib import Path

import av
import numpy as np
import pytest

from hybrid_tts.audio.files import read_audio, speech_level

STORY = Path(__file__).parents[1] / "fixtures/story"
BOOK = STORY / "pandoc3.epub"


def test_a_book_has_its_chapters_tags_and_cover(run, tiny_voice):
    assert run("say", "-f", BOOK, "-o", "a.m4b", "--voice", tiny_voice, "--jobs", 1).code == 0
    with av.open("a.m4b") as book:
        assert book.metadata["title"] == "The Lantern Keeper"
        assert book.metadata["artist"] == "A. Storyteller"
        assert book.streams.video[0].width == 60
        chapters = book.chapters()
    titles = [chapter["metadata"]["title"] for chapter in chapters]
    assert titles == ["The Lantern Keeper", "The Arrival", "The Storm", "The Spring"]
    audio, rate = read_audio(Path("a.m4b"))
    levels = []
    for chapter in chapters:
        start, end = (round(chapter[key] * chapter["time_base"] * rate) for key in ("start", "end"))
        assert audio[start : start + rate].std() > 0.01 > 10 * audio[end - rate : end - 999].std()
        levels.append(speech_level(audio[start:end], rate))
    assert max(levels) / min(levels) < 1.15
    assert [path.name for path in Path().iterdir()] == ["a.m4b"]


def test_chosen_chapters_become_tagged_files(run, tiny_voice):
    assert "The Storm" in run("say", "-f", BOOK, "--list-chapters").out.splitlines()[2]
    arguments = ("--out-dir", "out", "--chapters", "1,4", "--voice", tiny_voice, "--jobs", 1)
    assert run("say", "-f", BOOK, *arguments).code == 0
    first, last = sorted(Path("out").iterdir())
    assert (first.name, last.name) == ("01 The Lantern Keeper.mp3", "04 The Spring.mp3")
    with av.open(last) as file:
        assert (file.metadata["title"], file.metadata["track"]) == ("The Spring", "4/4")
    assert run("text", "-f", BOOK, "--chapters", "4").out.startswith("the spring\n")


def test_a_killed_book_resumes(run, tiny_voice):
    Path("a.md").write_text("".join(f"# Part {n}\n\n{'The sun rose. ' * 12}\n\n" for n in range(8)))
    arguments = ["say", "-f", "a.md", "--voice", str(tiny_voice), "--jobs", "1", "-o"]
    with subprocess.Popen([sys.executable, "-m", "hybrid_tts", *arguments, "a.m4b"]) as process:
        while process.poll() is None and not list(Path().glob(".a.m4b.parts/[!.]*.aac")):
            time.sleep(0.01)
        process.kill()
    assert not Path("a.m4b").exists()
    assert "Resuming" in run(*arguments, "a.m4b").err
    assert run(*arguments, "b.m4b").code == 0
    assert Path("a.m4b").read_bytes() == Path("b.m4b").read_bytes()


def test_subtitles_are_spoken_at_their_times(run, tiny_voice):
    Path("a.srt").write_text(
        "1\n00:00:02,000 --> 00:00:03,000\nGood morning to you.\n\n"
        "2\n00:00:03,000 --> 00:00:04,000\nHello.\n\n3\n00:00:20,000 --> 00:00:25,000\nBye.\n"
    )
    outputs = ("-o", "a.wav", "--timings", "a.json")
    assert run("say", "-f", "a.srt", *outputs, "--voice", tiny_voice).code == 0
    starts = {w["text"]: w["start"] for w in json.loads(Path("a.json").read_text())["words"]}
    assert [starts[w] for w in ("good", "hello", "bye")] == pytest.approx([2, 3, 20], abs=0.3)
    audio, rate = read_audio(Path("a.wav"))
    assert len(audio) == 25 * rate and not np.any(audio[: 2 * rate])


def test_guessed_words_come_as_a_lexicon_commonest_first(run):
    listed = run("text", "Zorblat met Quenthil. Quenthil ran home.", "--guessed").out
    assert [line.split("\t")[0] for line in listed.splitlines()] == ["quenthil", "zorblat"]
    Path("words.txt").write_text(listed)
    assert run("text", "Zorblat met Quenthil.", "--guessed", "--lexicon", "words.txt").out == ""
