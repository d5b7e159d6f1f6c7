"""A voice as one file."""

import hashlib
import json
import shutil
import zipfile

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hybrid_tts import Voice, build_voice
from hybrid_tts.cli.main import main
from hybrid_tts.errors import VoiceError
from hybrid_tts.prepare.exclusion_store import write_exclusions
from hybrid_tts.prepare.packing import pack_voice
from hybrid_tts.prepare.prepared import PreparedInventory
from hybrid_tts.server.service import load_voices
from hybrid_tts.speak import storage
from hybrid_tts.speak.exclusions import Exclusion

TEXT = "One ripe tomato hung by the door."


@pytest.fixture(scope="module")
def packed(tiny_voice, tmp_path_factory):
    path = tmp_path_factory.mktemp("packed") / "mine.voice"
    pack_voice(tiny_voice, path)
    return path


@pytest.fixture(autouse=True)
def user_data(tmp_path, monkeypatch):
    monkeypatch.setenv("HYBRID_TTS_DATA", str(tmp_path / "data"))


def rewritten(packed, path, change):
    with zipfile.ZipFile(packed) as source:
        contents = change({name: source.read(name) for name in source.namelist()})
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as target:
        for name, content in contents.items():
            target.writestr(name, content)
    return path


def test_it_speaks_as_its_folder_does(voice_copy, tmp_path, capsys):
    (voice_copy / "lexicon.txt").write_text("tomato t ah0 m aa1 t ow0\n")
    unit = Voice.load(voice_copy).synthesize(TEXT).units[5]
    span = [unit.recording, str(unit.source_start), str(unit.source_end)]
    assert main(["exclude", "--voice", str(voice_copy), *span]) == 0
    assert main(["pack", str(voice_copy), "-o", str(tmp_path / "a.voice")]) == 0
    assert "recordings" in capsys.readouterr().out
    names = zipfile.ZipFile(tmp_path / "a.voice").namelist()
    assert {"lexicon.txt", "excluded.json"} < set(names)
    assert len([name for name in names if not name.startswith("derived/")]) == 9
    ours, theirs = (Voice.load(v).synthesize(TEXT) for v in (tmp_path / "a.voice", voice_copy))
    np.testing.assert_array_equal(ours.audio, theirs.audio)


def test_commands_take_the_file(packed, tmp_path, capsys):
    path = shutil.copy(packed, tmp_path)
    assert main(["say", TEXT, "--voice", path, "-o", str(tmp_path / "a.wav")]) == 0
    assert main(["info", "--json", path]) == 0
    assert json.loads(capsys.readouterr().out)["path"] == path
    assert list(load_voices([tmp_path / "mine.voice"])) == ["mine"]
    assert main(["exclude", "--voice", path, "take01", "0.5", "0.7"]) == 0
    assert (tmp_path / "mine.voice").read_bytes() == packed.read_bytes()
    pack_voice(tmp_path / "mine.voice", tmp_path / "again.voice")
    assert len(PreparedInventory(tmp_path / "again.voice").excluded) > 5


def test_the_small_form_keeps_the_timing_at_a_rate_that_opus_lacks(make_corpus, tmp_path):
    options = {"recipe": "quick", "overrides": ["compute.jobs=1"]}
    folder = build_voice(make_corpus(12, 22050), tmp_path / "voice", **options).path
    for name, small in (("whole", False), ("small", True)):
        pack_voice(folder, tmp_path / name, small=small)
    assert (tmp_path / "small").stat().st_size < (tmp_path / "whole").stat().st_size / 2
    assert (
        np.corrcoef(PreparedInventory(tmp_path / "small").audio, PreparedInventory(folder).audio)[
            0, 1
        ]
        > 0.97
    )


def test_a_folder_zipped_by_hand_opens(packed, tmp_path):
    path = rewritten(packed, tmp_path / "a.zip", lambda c: {f"mine/{n}": x for n, x in c.items()})
    assert Voice.load(path).sample_rate == 16000


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda c: c | {"../escaped": b"x"}, "leads outside"),
        (lambda c: c | {"/escaped": b"x"}, "leads outside"),
        (lambda c: c | {"..\\escaped": b"x"}, "leads outside"),
        (lambda c: {"zeros": bytes(20 << 20)}, "200 times"),
        (lambda c: {n: x for n, x in c.items() if n != "voice.json"}, "no voice.json"),
        (lambda c: {n: x for n, x in c.items() if "marks" not in n}, "is missing"),
        (lambda c: {n: x[:-2] if "audio" in n else x for n, x in c.items()}, "bytes instead"),
    ],
)
def test_a_bad_file_is_refused_by_name(packed, tmp_path, change, cause):
    with pytest.raises(VoiceError, match=rf"bad\.voice.*{cause}"):
        Voice.load(rewritten(packed, tmp_path / "bad.voice", change))


def test_the_limit_on_size(packed, tmp_path, monkeypatch):
    monkeypatch.setattr(storage, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(VoiceError, match="past the limit of 1,000"):
        Voice.load(shutil.copy(packed, tmp_path))


@given(place=st.floats(0, 1, exclude_max=True), is_cut=st.booleans())
def test_damage_is_refused_or_harmless(packed, tiny_inventory, place, is_cut):
    content = bytearray(packed.read_bytes())
    index = int((1 - (1 - place) ** 6) * (len(content) - 1))  # most often in the listing
    content[index] ^= 0x55
    path = packed.with_name(f"{index}-{is_cut}.voice")
    path.write_bytes(content[:index] if is_cut else content)
    try:
        assert PreparedInventory(path).manifest == tiny_inventory.manifest
    except VoiceError as error:
        assert path.name in str(error)


def test_it_never_overwrites_the_voice(voice_copy, capsys):
    assert main(["pack", str(voice_copy), "-o", str(voice_copy / "voice.json")]) == 2
    assert "part of the voice" in capsys.readouterr().err


def test_exclusions_outlast_renaming_and_packing_a_rebuilt_voice(packed, tmp_path):
    first, second, span = tmp_path / "a.voice", tmp_path / "b.voice", Exclusion("take01", 0.5, 0.7)
    PreparedInventory(shutil.copy(packed, first)).exclusion_store.add(span)
    assert len(Voice.load(first.rename(second)).inventory.excluded) > 5
    pack_voice(packed, tmp_path / "other.voice", small=True)
    shutil.copy(rewritten(tmp_path / "other.voice", first, without_exclusions), second)
    store = PreparedInventory(second).exclusion_store
    assert store.read() == store.restore(span) == [span] and store.read() == []


def without_exclusions(contents):
    return {name: content for name, content in contents.items() if name != "excluded.json"}


def test_exclusions_that_the_last_release_kept_by_path_follow_a_rename(packed, tmp_path):
    path, span = shutil.copy(packed, tmp_path / "a.voice"), Exclusion("take01", 0.5, 0.7)
    key = hashlib.sha256(json.dumps([str(path.resolve())]).encode()).hexdigest()[:20]
    (tmp_path / "data/exclusions").mkdir(parents=True)
    write_exclusions(tmp_path / f"data/exclusions/{key}.json", [span])
    assert Voice.load(path).inventory.exclusions() == [span]
    assert Voice.load(path.rename(tmp_path / "b.voice")).inventory.exclusions() == [span]
