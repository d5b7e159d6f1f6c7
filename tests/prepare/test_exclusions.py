import json
import os
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hybrid_tts import build_voice
from hybrid_tts.errors import VoiceError
from hybrid_tts.prepare.exclusion_store import ExclusionStore
from hybrid_tts.prepare.prepared import PreparedInventory
from hybrid_tts.speak.exclusions import Exclusion

SPAN = Exclusion("take03", 0.5, 0.6)


@pytest.fixture(autouse=True)
def user_data(tmp_path, monkeypatch):
    monkeypatch.setenv("HYBRID_TTS_DATA", str(tmp_path / "data"))
    return tmp_path / "data"


@given(st.data())
def test_times_rounded_to_milliseconds_name_exactly_their_frames(tiny_inventory, data):
    index = data.draw(st.integers(0, len(tiny_inventory.recordings) - 1))
    recording, marks = tiny_inventory.recordings[index], tiny_inventory.recording(index)[1]
    first = data.draw(st.integers(1, len(marks) - 2))
    last = data.draw(st.integers(first, len(marks) - 2))
    times = recording.offset + marks.positions[[first - 1, last]] / tiny_inventory.sample_rate
    frames = tiny_inventory.frames_within(Exclusion(recording.id, *times.round(3)))
    assert (frames - tiny_inventory.first_frames[index]).tolist() == list(range(first, last + 1))


def test_overlapping_spans_give_sorted_frames_that_searches_avoid(voice_copy):
    inventory = PreparedInventory(voice_copy)
    for span in (Exclusion("take09", 1, 1.1), SPAN, Exclusion("take03", 0.55, 0.7)):
        assert inventory.exclusion_store.add(span)
    assert (np.diff(inventory.excluded) > 0).all()
    first = inventory.frames_within(SPAN)[0]
    assert inventory.allows(np.array([first - 3, first - 2]), 3).tolist() == [True, False]


def test_writers_at_once_lose_nothing(tmp_path):
    spans = [Exclusion("a", start, start + 1) for start in range(12)]
    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(lambda span: ExclusionStore(tmp_path, "0").add(span), spans))
    assert ExclusionStore(tmp_path, "0").read() == spans


def test_a_rebuild_keeps_exclusions(voice_copy, tiny_corpus):
    before = PreparedInventory(voice_copy)
    before.exclusion_store.add(SPAN)
    expected = before.excluded.tolist()
    build_voice(tiny_corpus, voice_copy, recipe="quick", overrides=["compute.jobs=1"])
    assert PreparedInventory(voice_copy).excluded.tolist() == expected != []


def test_a_recording_that_is_gone_warns_and_can_be_restored(voice_copy, caplog):
    inventory, gone = PreparedInventory(voice_copy), Exclusion("gone", 0, 1)
    inventory.exclusion_store.add(gone)
    assert len(inventory.excluded) == 0
    assert "'gone'" in caplog.text
    assert inventory.exclusion_store.restore(gone) == [gone]


def test_a_read_only_voice_adds_the_users_exclusions_to_its_own(tmp_path, user_data, monkeypatch):
    ExclusionStore(tmp_path, "0").add(SPAN)
    access = os.access  # permissions do not bind root
    monkeypatch.setattr(os, "access", lambda path, mode: path != tmp_path and access(path, mode))
    store, mine = ExclusionStore(tmp_path, "0"), Exclusion("take04", 1, 2)
    store.add(mine)
    assert store.path.is_relative_to(user_data)
    assert store.read() == [SPAN, mine]
    with pytest.raises(VoiceError, match="read-only"):
        store.restore(SPAN)
    assert store.restore(mine) == [mine]


def stored(**changes):
    row = {"recording": "a", "start": 0, "end": 1, **changes}
    return json.dumps({"format_version": 1, "excluded": [row]})


@pytest.mark.parametrize(
    ("content", "message"),
    [
        *((text, "damaged") for text in ("", "[]", "{}", '{"format_version": "1"}')),
        pytest.param("[" * 9999, "damaged", id="deep"),
        *((stored(end=end), "damaged") for end in (0, "1", None, float("nan"))),
        (stored(recording=3), "damaged"),
        ('{"format_version": 2}', "upgrade"),
    ],
)
def test_a_damaged_file_is_refused_and_left_alone(tmp_path, content, message):
    (tmp_path / "excluded.json").write_text(content)
    with pytest.raises(VoiceError, match=message):
        ExclusionStore(tmp_path, "0").add(SPAN)
    assert (tmp_path / "excluded.json").read_text() == content
