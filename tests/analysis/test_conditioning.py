import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hybrid_tts.analysis.conditioning import MAX_EDGE_SILENCE, SPEECH_LEVEL, condition, fit_edges
from hybrid_tts.audio.files import speech_level

RATE = 16000
TONE = (0.1 * np.sin(np.arange(RATE) * 0.1)).astype(np.float32)


@given(st.floats(0.02, 8), st.floats(-0.2, 0.2))
def test_gain_and_offset_are_undone(gain, offset):
    levelled = condition(TONE * gain + offset, RATE)
    assert speech_level(levelled, RATE) == pytest.approx(SPEECH_LEVEL, rel=0.05)
    assert abs(levelled.mean()) < 1e-3


@given(st.integers(0, 3 * RATE), st.integers(0, 3 * RATE))
def test_edges_end_up_neither_long_nor_missing(before, after):
    fitted, start = fit_edges(np.pad(TONE, (before, after)), RATE)
    opening = before - start
    np.testing.assert_array_equal(fitted[opening + 100 : opening + RATE - 100], TONE[100:-100])
    for edge in (opening, len(fitted) - opening - RATE):
        assert 0.04 <= edge / RATE <= MAX_EDGE_SILENCE + 0.011
