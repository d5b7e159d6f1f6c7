import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from hybrid_tts.speak.networks import (
    LOG_F0,
    POSITION_FEATURES,
    VOICING,
    Trajectory,
    frame_positions,
    frame_times,
)

DURATIONS = arrays(
    np.float32, st.tuples(st.integers(1, 8), st.just(5)), elements=st.floats(1, 40, width=32)
)
FRAME_MS = st.sampled_from([5, 10])


@given(DURATIONS, FRAME_MS)
def test_each_phone_gets_its_share_of_frames(durations, frame_ms):
    phone, position = frame_positions(durations, frame_ms)
    assert position.shape == (len(frame_times(durations, frame_ms)), POSITION_FEATURES)
    assert (np.diff(phone) >= 0).all()
    assert np.abs(np.bincount(phone) - durations.sum(axis=1) * 5 / frame_ms).max() < 2
    np.testing.assert_allclose(position[:, :6].sum(axis=1), 1, atol=1e-4)
    assert -1e-4 <= position.min() <= position.max() <= 2


@given(st.floats(60, 500), st.booleans(), st.integers(5, 100), FRAME_MS)
def test_marks_are_a_period_apart_or_5_ms_where_unvoiced(f0, voiced, count, frame_ms):
    values = np.zeros((count, 62), np.float32)
    values[:, LOG_F0], values[:, VOICING] = np.log(f0), voiced
    times, period = Trajectory(values, frame_ms).mark_times(), 1 / f0 if voiced else 0.005
    assert times[0] == 0
    assert np.diff(times) == pytest.approx(period, rel=1e-4)
    assert 0 <= count * frame_ms / 1000 - times[-1] <= period * 1.001


@given(st.integers(0, 1000), st.integers(1, 50), FRAME_MS, st.booleans())
def test_streams_at_the_frame_centres_give_the_trajectory_back(seed, count, frame_ms, phase):
    values = np.random.default_rng(seed).random((count, 152 if phase else 62), np.float32)
    values[:, VOICING] = values[:, VOICING].round()
    times = (np.arange(count) + 0.5) * frame_ms / 1000
    streams = Trajectory(values, frame_ms).at(times)
    again = Trajectory.from_streams(streams, times, times, frame_ms, phase)
    np.testing.assert_allclose(again.values, values, atol=1e-5)
