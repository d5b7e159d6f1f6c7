"""Windows neither replaces nor deletes a file that is open or mapped."""

import threading

import numpy as np
import pytest

from hybrid_tts import Voice, build_voice
from hybrid_tts.errors import OutputError
from hybrid_tts.prepare import table_cache
from hybrid_tts.prepare.packing import pack_voice, unpacked
from hybrid_tts.system import files

pytestmark = [
    pytest.mark.usefixtures("strict_files"),
    pytest.mark.not_on_windows("emulates Windows' rules for open files, some of which Wine lacks"),
]


def test_a_file_is_replaced_once_its_reader_has_closed_it(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "BUSY_SECONDS", 60)
    (path := tmp_path / "a").write_bytes(b"old")
    threading.Timer(0.2, path.open("rb").close).start()
    files.write_durably(path, b"new")
    assert path.read_bytes() == b"new"


def test_a_file_that_stays_open_is_kept_and_the_remedy_named(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "BUSY_SECONDS", 0.05)
    (path := tmp_path / "a").write_bytes(b"old")
    with path.open("rb"), pytest.raises(OutputError, match="close any program"):
        files.write_durably(path, b"new")
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [b"old"]


def test_pruning_leaves_a_mapped_table_whole(tmp_path, monkeypatch):
    monkeypatch.setenv("HYBRID_TTS_CACHE", str(tmp_path))
    monkeypatch.setattr(table_cache, "MAX_BYTES", 0)
    used, idle, new = (f"{name}-{'0' * 20}" for name in ("used", "idle", "new"))
    mapped = table_cache.cached_table(used, lambda: [{"a": np.arange(9)}])
    for entry in (idle, new):
        table_cache.cached_table(entry, lambda: [{"a": np.arange(3)}])
    assert {path.name for path in (tmp_path / "tables").glob("[!.]*")} == {used, new}
    assert np.array_equal(table_cache.cached_table(used, pytest.fail)["a"], mapped["a"])


def test_a_voice_is_rebuilt_while_it_speaks(tiny_corpus, voice_copy, caplog):
    voice = Voice.load(voice_copy)
    before = voice.synthesize("Hello there.").audio
    build_voice(tiny_corpus, voice_copy, recipe="quick", overrides=["compute.jobs=1"])
    assert "older files remain" not in caplog.text
    assert np.array_equal(voice.synthesize("Hello there.").audio, before)


def test_a_packed_voice_is_changed_while_it_speaks(tiny_voice, tmp_path):
    pack_voice(tiny_voice, path := tmp_path / "a.voice")
    voice = Voice.load(path)
    before = voice.synthesize("Hello.").audio
    with unpacked(path) as folder:
        (folder / "lexicon.txt").write_text("cat\td ao1 g\n")
    assert not np.array_equal(
        *(each.synthesize("A cat.").audio for each in (voice, Voice.load(path)))
    )
    pack_voice(tiny_voice, path)
    assert np.array_equal(voice.synthesize("Hello.").audio, before)
