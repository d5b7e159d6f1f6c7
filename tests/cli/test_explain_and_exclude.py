import json
import shlex
import shutil
from pathlib import Path

import pytest

from hybrid_tts.bundled import STARTER
from hybrid_tts.explain.explanation import exclude_command
from hybrid_tts.prepare.prepared import PreparedInventory
from hybrid_tts.speak.exclusions import Exclusion
from hybrid_tts.speak.labels import StoredRecording
from hybrid_tts.speak.speech import Unit


@pytest.fixture(autouse=True)
def user_data(tmp_path, monkeypatch):
    monkeypatch.setenv("HYBRID_TTS_DATA", str(tmp_path / "data"))
    return tmp_path / "data"


def test_a_page_is_written_unless_only_data_is_asked_for(run, tiny_voice):
    data = json.loads(run("explain", "Hello.", "--json", "--voice", tiny_voice).out)
    assert [word["text"].lower() for word in data["words"]] == ["hello"]
    assert not Path("explain.html").exists()
    assert run("explain", "--voice", tiny_voice, stdin=b"Hello.").code == 0
    piped = run("explain", "Hello.", "-o", "-", "--voice", tiny_voice)
    assert piped.raw == Path("explain.html").read_bytes()


def test_the_mode_that_spoke_is_named(run):
    data = json.loads(run("explain", "Hi.", "--json", "--set", "mode=world").out)
    assert (data["mode"], data["units"]) == ("world", [])


def test_text_with_no_words_gets_a_page_that_says_so(run):
    data = json.loads(run("explain", "...", "--json", "-o", "page.html").out)
    assert data["warnings"] and not data["words"]
    assert "The text has no words, so" in Path("page.html").read_text("utf-8")


def test_a_units_command_rules_it_out_until_it_is_restored(run, voice_copy):
    folder = voice_copy.rename(voice_copy.with_name("Ann's voice"))

    def units():
        return json.loads(run("explain", "Good day.", "--json", "--voice", folder).out)["units"]

    before = units()
    bad = before[len(before) // 2]
    command = shlex.split(bad["exclude"])[1:]
    assert run(*command).code == 0
    assert len(PreparedInventory(folder).excluded) == bad["frames"]
    assert "already" in run(*command).out
    assert not any(
        unit["recording"] == bad["recording"]
        and unit["source_start"] < bad["source_end"]
        and unit["source_end"] > bad["source_start"]
        for unit in units()
    )
    [listed] = run("exclude", "--list", "--voice", folder).out.splitlines()
    assert run("exclude", "--restore", *shlex.split(listed), "--voice", folder).code == 0
    assert units() == before


@pytest.fixture
def padded(voice_copy, monkeypatch):
    """The index and the record of a recording whose first 0.1 s count as added by the build."""
    monkeypatch.setattr(
        "hybrid_tts.speak.inventory.StoredRecording",
        lambda **row: StoredRecording(**row | {"offset": -0.1}),
    )
    return 3, PreparedInventory(voice_copy).recordings[3]


@pytest.mark.parametrize("ends_in_speech", [False, True])
def test_a_unit_in_added_silence_can_be_excluded(run, voice_copy, padded, ends_in_speech):
    (index, recording), inventory = padded, PreparedInventory(voice_copy)
    marks = recording.offset + inventory.recording(index)[1].positions / inventory.sample_rate
    last = int(marks.searchsorted(0)) + 2 if ends_in_speech else 4
    unit = Unit(recording.id, marks[1], marks[last], 0, 1, last - 1, True, {})
    assert run(*shlex.split(exclude_command(unit, voice_copy))[1:]).code == 0
    excluded = PreparedInventory(voice_copy).excluded - inventory.first_frames[index]
    assert excluded.tolist() == list(range(2, last + 1))
    listed = shlex.split(run("exclude", "--list", "--voice", voice_copy).out)
    span = listed if ends_in_speech else [recording.id, 0, 9999]
    assert run("exclude", "--restore", *span, "--voice", voice_copy).code == 0
    assert PreparedInventory(voice_copy).exclusions() == []


def test_added_silence_is_in_a_whole_recording_and_no_other_span_from_0(run, voice_copy, padded):
    index, recording = padded
    assert run("exclude", recording.id, 0, 9999, "--voice", voice_copy).code == 0
    inventory = PreparedInventory(voice_copy)
    rows = inventory.frames_of(index)
    assert inventory.excluded.tolist() == list(range(rows.start + 1, rows.stop))
    first = inventory.frames_within(Exclusion(recording.id, 0, 0.5))[0]
    into = inventory.frames.position[first] - inventory.first_samples[index]
    assert recording.offset + into / inventory.sample_rate > 0


@pytest.mark.parametrize("is_elsewhere", [False, True])
def test_a_page_holds_no_full_path(run, voice_copy, tmp_path, monkeypatch, is_elsewhere):
    lexicon = tmp_path / "private-names.txt"
    lexicon.write_text("tide t ay1 d\ntide t iy1 d\n")
    shutil.copy(lexicon, voice_copy / "lexicon.txt")
    PreparedInventory(voice_copy).exclusion_store.add(Exclusion("gone", 0, 1))
    if is_elsewhere:
        (tmp_path / "elsewhere").mkdir()
        monkeypatch.chdir(tmp_path / "elsewhere")
    assert run("explain", "The tide 日本.", "--voice", voice_copy, "--lexicon", lexicon).code == 0
    page = Path("explain.html").read_text("utf-8")
    assert "--voice voice " in page and "Warning" in page
    assert tmp_path.name not in page and lexicon.name not in page


def test_the_starters_exclusions_go_in_the_users_folder(run, user_data):
    result = run("exclude", PreparedInventory(STARTER).recordings[0].id, 0.5, 0.6)
    assert str(user_data) in result.out and "data folder" in result.err
    assert not (STARTER / "excluded.json").exists()
    assert len(PreparedInventory(STARTER).excluded) > 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["exclude", "nobody", 0, 1], "no recording 'nobody'"),
        (["exclude", "take01", 2, 1], "not a span"),
        (["exclude", "take01", 0, "inf"], "not a span"),
        (["exclude", "take01", 500, 501], "holds no frame"),
        (["exclude", "take01", 1], "incomplete"),
        (["exclude", "take01", 0, 1, "--list"], "--list"),
        (["exclude", "take01", 0, 1, "--restore"], "no exclusion"),
        (["explain", "word " * 201], "limit of 1000"),
        (["explain", "777777 " * 100], "limit of 1200"),
        (["explain", " "], "nothing to speak"),
        (["explain", "Hi.", "--json", "-o", "-"], "standard output"),
        (["explain", "Hi.", "-o", "missing/page.html"], "cannot write"),
    ],
)
def test_mistakes_get_one_line(refusal, tiny_voice, arguments, message):
    assert message in refusal(*arguments, "--voice", tiny_voice)
