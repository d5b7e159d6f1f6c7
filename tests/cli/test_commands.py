import json
import os
import shutil
from pathlib import Path

import pytest
import soundfile
import yaml

from hybrid_tts.bundled import STARTER


@pytest.fixture
def voice_copy(tmp_path):
    return shutil.copytree(STARTER, tmp_path / "copy", ignore=shutil.ignore_patterns("derived"))


def test_info_shows_the_same_facts_in_both_forms(run):
    facts = json.loads(run("info", "--json").out)
    assert facts["sample_rate"] >= 8000
    assert yaml.safe_load(run("info", STARTER).out) == facts
    assert yaml.safe_load(run("info", "--voice", STARTER).out) == facts


def test_missing_voice(refusal):
    assert "nowhere" in refusal("say", "Hello.", "--voice", "nowhere", "-o", "out.wav")


def test_voice_with_a_damaged_manifest(refusal, voice_copy):
    (voice_copy / "voice.json").write_text("{")
    assert "damaged" in refusal("info", voice_copy)


def test_voice_with_a_truncated_file(refusal, voice_copy):
    files = [path for path in voice_copy.rglob("*") if path.is_file()]
    os.truncate(max(files, key=os.path.getsize), 100)
    assert "damaged" in refusal("say", "Hello.", "--voice", voice_copy, "-o", "out.wav")


def test_voice_of_a_newer_format(refusal, voice_copy):
    path = voice_copy / "voice.json"
    manifest = json.loads(path.read_text())
    (key,) = (key for key in manifest if key.startswith("format") and type(manifest[key]) is int)
    path.write_text(json.dumps({**manifest, key: manifest[key] + 1}))
    assert "newer" in refusal("info", voice_copy)


@pytest.mark.parametrize(("command", "flag"), [("build", "-o"), ("align", "--out-dir")])
def test_empty_corpus(refusal, command, flag):
    Path("takes").mkdir()
    assert "takes" in refusal(command, "takes", flag, "out")


def test_build_suggests_a_recipe(refusal):
    Path("takes").mkdir()
    assert "quick" in refusal("build", "takes", "-o", "out", "--recipe", "quikc")


def test_text_gives_a_line_for_each_line(run):
    result = run("text", stdin=b"I have 2 cats. Hello!\r\n\r\n...\r\nGoodbye\r\n")
    assert result.out.splitlines() == ["i have two cats hello", "", "", "goodbye"]


def test_text_as_phones(run):
    assert run("text", "--phones", "black cat").out == "b l ae1 k | k ae1 t\n"


def test_text_with_nothing_to_speak(refusal):
    assert "nothing to speak" in refusal("text", "")


def test_resynth_keeps_the_stem_and_the_length(run):
    run("say", "Please put the kettle on.", "-o", "take.1.flac")
    assert run("resynth", "take.1.flac", "--out-dir", "out").code == 0
    seconds = soundfile.info("take.1.flac").duration
    assert soundfile.info("out/take.1.wav").duration == pytest.approx(seconds, rel=0.25)


def test_resynth_refuses_two_inputs_with_one_stem(refusal):
    Path("a.wav").touch()
    Path("a.flac").touch()
    assert "both become" in refusal("resynth", "a.wav", "a.flac", "--out-dir", "out")


@pytest.mark.parametrize("folder", [".", "new/.."])
def test_resynth_refuses_to_replace_its_input(refusal, folder):
    Path("a.wav").write_bytes(b"take")
    assert "replace an input" in refusal("resynth", "a.wav", "--out-dir", folder)
    assert Path("a.wav").read_bytes() == b"take"


def test_resynth_names_a_missing_input(refusal):
    assert "a.wav" in refusal("resynth", "a.wav", "--out-dir", "out")
