import numpy as np
import pytest

from hybrid_tts import Voice
from hybrid_tts.prepare.store import KEPT_VARIANTS, Derived

TEXT = "A short test."


def blocks():
    return [{"left": np.arange(3), "right": np.ones((1, 2))}, {"left": np.arange(3, 5)}]


def table(folder, make=blocks, depends_on=1):
    arrays = Derived(folder, "digest", read_only=False).get("table", depends_on, make)
    return {name: array.tolist() for name, array in arrays.items()}


def test_a_table_is_made_once(tmp_path):
    assert table(tmp_path) == {"left": [0, 1, 2, 3, 4], "right": [[1, 1]]}
    assert table(tmp_path, lambda: pytest.fail("made again")) == table(tmp_path)


def test_old_variants_are_removed(tmp_path):
    for variant in range(KEPT_VARIANTS + 2):
        table(tmp_path, depends_on=variant)
    assert len(list(tmp_path.glob("derived/table-*"))) == KEPT_VARIANTS


@pytest.mark.parametrize(
    ("name", "harm"),
    [
        ("left.bin", lambda content: content[:-1]),
        ("left.bin", lambda content: content[::-1]),
        ("contents.json", lambda content: content[:-1]),
        ("contents.json", lambda content: content.replace(b'"left"', b'"lift"')),
    ],
)
def test_a_damaged_table_is_made_again(tmp_path, name, harm):
    whole = table(tmp_path)
    (path,) = tmp_path.glob(f"derived/table-*/{name}")
    path.write_bytes(harm(path.read_bytes()))
    assert table(tmp_path) == whole


def test_nothing_is_written_through_a_linked_folder(tmp_path):
    for name in ("voice", "elsewhere"):
        (tmp_path / name).mkdir()
    (tmp_path / "voice/derived").symlink_to(tmp_path / "elsewhere")
    assert table(tmp_path / "voice", depends_on="linked")["right"] == [[1, 1]]
    assert not list((tmp_path / "elsewhere").iterdir())


def test_a_voice_with_damaged_tables_speaks_as_before(voice_copy):
    before = Voice.load(voice_copy).synthesize(TEXT).audio
    paths = list(voice_copy.glob("derived/*/*.bin"))
    assert paths
    for path in paths:
        path.write_bytes(bytes(path.stat().st_size))
    np.testing.assert_array_equal(Voice.load(voice_copy).synthesize(TEXT).audio, before)


def test_a_read_only_voice_uses_the_cache(voice_copy, tiny_speaker, tmp_path, monkeypatch):
    expected = tiny_speaker.synthesize(TEXT).audio
    monkeypatch.setenv("HYBRID_TTS_CACHE", str(tmp_path / "cache"))
    voice_copy.chmod(0o555)
    try:
        np.testing.assert_array_equal(Voice.load(voice_copy).synthesize(TEXT).audio, expected)
    finally:
        voice_copy.chmod(0o755)
    assert not (voice_copy / "derived").exists()
    assert list(tmp_path.glob("cache/voices/*/compact_frames-*"))
