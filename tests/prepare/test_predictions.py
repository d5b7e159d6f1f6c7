import shutil
from itertools import islice

import numpy as np

from hybrid_tts.bundled import STARTER
from hybrid_tts.modes.tables import matched_streams
from hybrid_tts.prepare import predictions
from hybrid_tts.speak.compact_frames import (
    BLENDED,
    STEPS,
    cepstra,
    compact_frame_table,
    store_predictions,
)
from hybrid_tts.speak.inventory import Inventory


def test_the_shipped_predictions_are_the_starters_own():
    """After a change to its networks, run recipes/retrain_starter.py --predictions-only."""
    voice = Inventory(STARTER)
    shipped = predictions.shipped_predictions(voice.manifest)
    assert len(shipped) == len(voice.frames)
    for index, label in islice(enumerate(voice.labels()), 0, None, 300):
        half = cepstra(matched_streams(voice, index, label).magnitude) / STEPS[BLENDED] / 2
        assert np.abs(shipped[voice.frames_of(index)] - half).mean() < 0.3  # rounding gives 0.25


def test_stored_predictions_give_the_same_table(voice_copy, tiny_inventory, monkeypatch):
    (voice_copy / "predictions-older.npz").touch()
    store_predictions(Inventory(voice_copy))
    assert len(list(voice_copy.glob("predictions-*"))) == 1
    assert predictions.shipped_predictions(tiny_inventory.manifest) is None
    usual = compact_frame_table(tiny_inventory).astype(int)
    monkeypatch.setattr(predictions, "STARTER", voice_copy)
    shutil.rmtree(voice_copy / "derived", ignore_errors=True)
    assert np.abs(compact_frame_table(Inventory(voice_copy)) - usual).max() == 1
