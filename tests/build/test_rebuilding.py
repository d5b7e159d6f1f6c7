"""What a build keeps of the folder that it writes to."""

import json
import shutil
from pathlib import Path

import pytest

from hybrid_tts import HybridTTSError, Voice, build_voice
from hybrid_tts.build import stages
from hybrid_tts.build.lexicons import store_lexicon, voice_lexicon
from hybrid_tts.cli.main import main

QUICK = ["compute.jobs=1", "model.acoustic.min_steps=10"]


@pytest.fixture
def rebuilt(tmp_path):
    """The lexicon's part of a build: the voice's entries after it."""
    voice = shutil.copytree(Path(__file__).parents[1] / "fixtures/voice_format_2", tmp_path / "v")

    def rebuilt(corpus_text, given=None):
        (source := tmp_path / "lexicon.txt").write_text(corpus_text)
        store_lexicon(voice, voice_lexicon(voice, [source], given, "en-us"), "en-us")
        return {word: " ".join(phones) for word, phones in Voice.load(voice).lexicon.items()}

    rebuilt.path = voice / "lexicon.txt"
    rebuilt.path.unlink()
    return rebuilt


def test_a_correction_wins_and_a_deletion_undoes(rebuilt):
    assert rebuilt("aaa  t uw1\nbbb  t uw1") == {"aaa": "t uw1", "bbb": "t uw1"}
    assert rebuilt("aaa  m iy1", {"ccc": "s ow1"}) == {"aaa": "m iy1", "ccc": "s ow1"}
    assert rebuilt("") == {"ccc": "s ow1"}
    assert rebuilt("", {}) == {}


def test_a_correction_beats_a_released_voices_copy(rebuilt):
    rebuilt.path.write_text("aaa\tt uw1\nus\ty uw1 eh1 s\nzzz\tz iy1\n")
    entries = rebuilt("aaa  m iy1\nUS  y uw1 eh1 s")
    assert entries == {"aaa": "m iy1", "US": "y uw1 eh1 s", "zzz": "z iy1"}
    assert "# aaa\tt uw1" in rebuilt.path.read_text()


def test_the_owners_lines_stay_and_win_wherever_they_stand(rebuilt):
    corpus = "aaa  t uw1\nbbb  t uw1"
    rebuilt(corpus)
    typed = "# mine\nbbb = me  # a respelling\n"
    rebuilt.path.write_text(typed + rebuilt.path.read_text().replace("aaa\tt", "aaa\ts"))
    assert Voice.load(rebuilt.path.parent).lexicon["bbb"] == ("m", "iy1")
    assert rebuilt(corpus) == {"aaa": "s uw1", "bbb": "m iy1"}
    assert rebuilt.path.read_text().startswith(typed)


def test_a_rebuild_keeps_language_credits_and_edits(make_corpus, tmp_path, monkeypatch):
    corpus, voice = make_corpus(5, 8000), tmp_path / "voice"
    credits = ["voice.licence=CC0-1.0", "voice.description=Gran"]
    build_voice(corpus, voice, recipe="quick", overrides=QUICK + credits, language="en-GB")
    (mine := voice / "derived" / "notes.txt").write_text("mine")
    pack_files = stages.pack_files

    def edit_meanwhile(*arguments):
        (voice / "lexicon.txt").write_text("aaa  me\n")
        return pack_files(*arguments)

    monkeypatch.setattr(stages, "pack_files", edit_meanwhile)
    sets = [word for each in [*QUICK, "voice.description=''"] for word in ("--set", each)]
    assert main(["build", str(corpus), "-o", str(voice), "--recipe", "quick", *sets]) == 0
    info = Voice.load(voice).info()
    assert (info["language"], info["licence"], info["description"]) == ("en-gb", "CC0-1.0", "")
    assert (voice / "lexicon.txt").read_text() == "aaa  me\n" and mine.exists()


@pytest.mark.parametrize("name", ["voice.json", "derived/results.csv"])
def test_a_strangers_folder_is_refused(tiny_corpus, tmp_path, name):
    (path := tmp_path / name).parent.mkdir(exist_ok=True)
    path.write_text(content := json.dumps({"format_version": 1, "name": "another program's"}))
    with pytest.raises(HybridTTSError, match="is not a voice"):
        build_voice(tiny_corpus, tmp_path, recipe="quick")
    assert path.read_text() == content


def test_transcripts_that_are_suspect_as_a_whole_do_not_build(tiny_corpus, tmp_path):
    corpus = shutil.copytree(tiny_corpus, tmp_path / "corpus")
    paths = sorted(corpus.glob("*.txt"))
    texts = [path.read_text() for path in paths]
    for path, text in zip(paths, texts[2:] + texts[:2], strict=True):
        path.write_text(text)
    with pytest.raises(HybridTTSError, match="rows have slipped"):
        build_voice(corpus, tmp_path / "voice", recipe="quick", overrides=QUICK)
    assert not (tmp_path / "voice").exists()
