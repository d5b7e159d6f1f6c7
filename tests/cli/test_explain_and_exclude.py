import json
import shlex
from pathlib import Path

import pytest

from hybrid_tts.bundled import STARTER
from hybrid_tts.prepare.prepared import PreparedInventory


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
