import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hybrid_tts.audio.writer import to_int16
from hybrid_tts.speak.magphase import (
    PitchMarks,
    fft_size,
    frame_spectra,
    overlap_add,
)
from hybrid_tts.speak.streams import compact_magnitude, compact_streams, expand_magnitude


def even_marks(gap, count, voiced):
    return PitchMarks(np.arange(count, dtype=np.int32) * gap, np.full(count, voiced))


def noise(length):
    return np.random.default_rng(0).normal(0, 0.1, length).astype(np.float32)


@given(st.integers(8000, 48000), st.data())
def test_any_marks_give_the_signal_back(rate, data):
    gaps = data.draw(st.lists(st.integers(1, rate // 50), max_size=20))
    positions = np.cumsum([0, *gaps], dtype=np.int32)
    samples = noise(positions[-1] + 1)
    gaps = PitchMarks(positions, np.ones(len(positions), bool)).gaps()
    spectra = frame_spectra(samples, positions, *gaps, fft_size(rate))
    np.testing.assert_allclose(overlap_add(spectra, positions, len(samples)), samples, atol=1e-5)


def test_sizes_follow_the_rate():
    assert [fft_size(rate) for rate in (8000, 16000, 22050, 48000)] == [384, 768, 1024, 2048]


def test_frames_come_from_a_memory_map_in_any_order_with_the_mark_at_zero(tmp_path):
    samples = np.zeros(2000, np.int16)
    samples[[0, 700, 1999]] = 1, 2, 3
    np.save(tmp_path / "audio.npy", samples)
    mapped = np.load(tmp_path / "audio.npy", mmap_mode="r")
    spectra = frame_spectra(mapped, np.array([1999, 0, 700]), np.full(3, 90), np.full(3, 50), 384)
    assert spectra.dtype == np.complex64
    np.testing.assert_allclose(spectra, np.tile([[3], [1], [2]], 193), atol=1e-5)
    moved = overlap_add(spectra, np.array([1, 3, 9000]), 4)
    np.testing.assert_allclose(moved, [0, 3, 0, 1], atol=1e-5)


@pytest.mark.parametrize("rate", [8000, 22050, 48000])
@pytest.mark.parametrize("frames_a_second", [60, 400])
def test_magnitude_does_not_depend_on_frame_length(rate, frames_a_second):
    marks = even_marks(rate // frames_a_second, 300, False)
    streams = compact_streams(noise(marks.positions[-1] + 1), marks, rate)
    np.testing.assert_allclose(np.sqrt(np.exp(2 * streams.magnitude).mean(axis=0)), 0.1, rtol=0.15)
    assert not streams.real.any()
    assert np.isfinite(streams.log_f0).all()


@pytest.mark.parametrize("size", [128, 768, 2048])
def test_a_smooth_envelope_survives_compaction(size):
    envelope = np.cos(np.linspace(0, 6, size // 2 + 1))[None] - 3
    compact = compact_magnitude(np.exp(envelope) * np.sqrt(75), [100], [100], 16000)
    np.testing.assert_allclose(expand_magnitude(compact, 16000, size), envelope, atol=0.05)


def test_pulses_on_the_marks_have_zero_phase_and_their_own_f0():
    marks = even_marks(100, 30, True)
    marks.voiced[10:20] = False
    samples = np.zeros(2901, np.float32)
    samples[marks.positions] = 0.5
    streams = compact_streams(samples, marks, 16000)
    np.testing.assert_allclose(np.exp(streams.log_f0), 160, rtol=1e-5)
    np.testing.assert_allclose(streams.real, np.tile(marks.voiced[:, None], 45), atol=1e-5)
    np.testing.assert_allclose(streams.imaginary, 0, atol=1e-5)
    from_integers = compact_streams(to_int16(samples), marks, 16000)
    np.testing.assert_allclose(from_integers.magnitude, streams.magnitude, atol=1e-5)
