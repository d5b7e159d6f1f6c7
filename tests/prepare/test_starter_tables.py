"""If these fail after a change to a table or the networks, run recipes/retrain_starter.py."""

from itertools import islice

import numpy as np

from hybrid_tts import Voice
from hybrid_tts.bundled import STARTER
from hybrid_tts.prepare import prepared
from hybrid_tts.prepare.tables import compact_frame_blocks
from hybrid_tts.speak.compact_frames import compact_frame_table


def test_the_first_sentence_makes_no_table_but_the_audio(tmp_path, monkeypatch):
    monkeypatch.setenv("HYBRID_TTS_CACHE", str(tmp_path))
    monkeypatch.setattr(prepared, "_MAKERS", {"audio": prepared._MAKERS["audio"]})
    assert Voice.load().synthesize("Hello there.").audio.any()
    used = {folder.name for folder in (tmp_path / "tables").iterdir()}
    assert {folder.name for folder in (STARTER / "derived").iterdir()} <= used


def test_the_shipped_frames_are_the_starters_own():
    voice = prepared.PreparedInventory(STARTER)
    made = np.concatenate([block["rows"] for block in islice(compact_frame_blocks(voice), 3)])
    # Other processors and Opus decoders round a few codes the other way.
    assert np.abs(compact_frame_table(voice)[: len(made)] - made.astype(int)).mean() < 0.1
