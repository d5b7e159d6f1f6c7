from itertools import islice

import numpy as np

from hybrid_tts.bundled import STARTER
from hybrid_tts.prepare import tables
from hybrid_tts.prepare.prepared import PreparedInventory
from hybrid_tts.prepare.tables import matched_streams, store_predictions
from hybrid_tts.speak.compact_frames import (
    BLENDED,
    STEPS,
    cepstra,
    compact_frame_table,
)


def test_the_shipped_predictions_are_the_starters_own():
    """After a change to its networks, run recipes/retrain_starter.py --predictions-only."""
    voice = PreparedInventory(STARTER)
    shipped = tables.shipped_predictions(voice.manifest)
    assert len(shipped) == len(voice.frames)
    for index, label in islice(enumerate(voice.labels()), 0, None, 300):
        half = cepstra(matched_streams(voice, index, label).magnitude) / STEPS[BLENDED] / 2
        assert np.abs(shipped[voice.frames_of(index)] - half).mean() < 0.3  # rounding gives 0.25


def test_stored_predictions_give_the_same_table(voice_copy, tiny_inventory, tmp_path, monkeypatch):
    (voice_copy / "predictions-older.npz").touch()
    store_predictions(PreparedInventory(voice_copy))
    assert len(list(voice_copy.glob("predictions-*"))) == 1
    assert tables.shipped_predictions(tiny_inventory.manifest) is None
    usual = compact_frame_table(tiny_inventory).astype(int)
    monkeypatch.setattr(tables, "STARTER", voice_copy)
    monkeypatch.setenv("HYBRID_TTS_CACHE", str(tmp_path / "cache"))
    assert np.abs(compact_frame_table(PreparedInventory(voice_copy)) - usual).max() == 1
