import os
import shutil

import numpy as np
import pytest

from hybrid_tts import Voice, build_voice
from hybrid_tts.compose import mode_names
from hybrid_tts.prepare import table_cache, tables
from hybrid_tts.prepare.packing import pack_voice

TEXT = "A short test."


@pytest.fixture
def cache(tiny_speaker, tmp_path, monkeypatch):
    """An empty one."""
    monkeypatch.setenv("HYBRID_TTS_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture(scope="module")
def expected(tiny_speaker):
    return tiny_speaker.synthesize(TEXT).audio


def blocks():
    return [{"left": np.arange(3), "right": np.ones((1, 2))}, {"left": np.arange(3, 5)}]


def table(make=blocks, entry="table", in_use=()):
    arrays = table_cache.cached_table(entry, make, in_use)
    return {name: array.tolist() for name, array in arrays.items()}


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_table_is_made_once(cache):
    assert table() == {"left": [0, 1, 2, 3, 4], "right": [[1, 1]]}
    assert table(lambda: pytest.fail("made again")) == table()


def test_a_full_cache_drops_the_tables_used_longest_ago(cache, monkeypatch):
    monkeypatch.setattr(table_cache, "MAX_BYTES", 2 * table_cache.SMALL_BYTES)
    for age, entry in enumerate("abcd"):
        table(entry=entry, in_use=["a"])
        os.utime(cache / "tables" / entry, (age, age))
    assert {path.name for path in cache.glob("tables/[!.]*")} == set("acd")


@pytest.mark.parametrize(
    ("name", "harm"),
    [
        ("left.bin", lambda content: content[:-1]),
        ("left.bin", lambda content: content[::-1]),
        ("contents.json", lambda content: content[:-1]),
        ("contents.json", lambda content: content.replace(b'"left"', b'"lift"')),
    ],
)
def test_a_damaged_table_is_made_again(cache, name, harm):
    whole, path = table(), cache / "tables/table" / name
    path.write_bytes(harm(path.read_bytes()))
    assert table() == whole


def test_a_built_voice_has_its_tables_and_speaking_writes_nothing_in_it(
    tiny_voice, expected, cache, tmp_path, monkeypatch
):
    folder = shutil.copytree(tiny_voice, tmp_path / "voice")
    before = contents(folder)
    with monkeypatch.context() as patch:
        for maker in ("frame", "compact_frame", "beam_index", "word"):
            patch.setattr(tables, f"{maker}_blocks", None)
        np.testing.assert_array_equal(Voice.load(folder).synthesize(TEXT).audio, expected)
    Voice.load(folder).synthesize(TEXT, "diphone")
    assert contents(folder) == before


def test_a_voice_with_damaged_tables_speaks_as_before(tiny_voice, expected, cache, tmp_path):
    folder = shutil.copytree(tiny_voice, tmp_path / "voice")
    for place in (folder / "derived", cache / "tables"):
        paths = list(place.glob("*/*.bin"))
        assert paths
        for path in paths:
            path.write_bytes(bytes(path.stat().st_size))
        np.testing.assert_array_equal(Voice.load(folder).synthesize(TEXT).audio, expected)


def test_a_voice_speaks_where_there_can_be_no_cache(voice_copy, expected, cache):
    cache.touch()
    np.testing.assert_array_equal(Voice.load(voice_copy).synthesize(TEXT).audio, expected)


@pytest.mark.parametrize("is_packed", [False, True])
def test_a_loaded_voice_speaks_in_every_mode_after_its_files_are_overwritten(
    tiny_voice, expected, cache, tmp_path, is_packed
):
    """`cp` first empties each file, and reading a map of an emptied file ends the process."""
    if is_packed:
        pack_voice(tiny_voice, tmp_path / "voices/voice")
    else:
        shutil.copytree(tiny_voice, tmp_path / "voices/voice")
    voice = Voice.load(tmp_path / "voices/voice")
    voice.synthesize("Hello.")
    for path in contents(tmp_path / "voices"):
        path.write_bytes(b"")
    np.testing.assert_array_equal(voice.synthesize(TEXT).audio, expected)
    assert all(voice.synthesize(TEXT, mode).duration > 0.4 for mode in mode_names())


def test_a_rebuild_leaves_a_loaded_voice_and_a_strangers_files_alone(
    tiny_voice, tiny_speaker, tiny_corpus, tmp_path
):
    folder = shutil.copytree(tiny_voice, tmp_path / "voice")
    voice, old = Voice.load(folder), set(folder.glob("derived/*"))
    (notes := folder / "derived/notes.txt").write_text("Mine.")
    changes = ["compute.jobs=1", "model.seed=5"]
    build_voice(tiny_corpus, folder, recipe="quick", overrides=changes)
    assert notes.read_text() == "Mine." and not any(path.exists() for path in old)
    ours, theirs = (each.synthesize(TEXT, "halfphone").audio for each in (voice, tiny_speaker))
    np.testing.assert_array_equal(ours, theirs)
