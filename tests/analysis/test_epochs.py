import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter

from hybrid_tts.analysis.epochs import find_mark_phase, find_marks
from hybrid_tts.analysis.f0 import find_f0_range, track_f0
from hybrid_tts.analysis.polarity import find_polarities, find_polarity, pulse_skew, wave_shape
from hybrid_tts.audio.files import read_audio, resample
from hybrid_tts.speak.magphase import (
    MAX_PERIOD_SECONDS,
    fft_size,
    frame_spectra,
    overlap_add,
)


def vowel(hertz, rate):
    """One second with a vowel that rises by a fifth of `hertz`, and its closures in seconds."""
    closures = [3200]
    while closures[-1] < 12800:
        closures.append(closures[-1] + round(16000 / hertz / (1 + (closures[-1] - 3200) / 48000)))
    signal = np.zeros(16000)
    signal[closures] = 1
    for formant in (600, 1400, 2500):
        signal = lfilter([1], [1, -1.92 * np.cos(2 * np.pi * formant / 16000), 0.96**2], signal)
    signal = 0.5 * signal / signal.max() + np.random.default_rng(0).normal(0, 0.001, 16000)
    return resample(signal, 16000, rate), np.array(closures) / 16000


def assert_well_formed(marks, length, rate):
    gaps = np.diff(marks.positions)
    assert (marks.positions.dtype, marks.voiced.shape) == (np.int32, marks.positions.shape)
    assert (marks.positions[0], marks.positions[-1]) == (0, length - 1)
    assert np.all((gaps > 0) & (gaps <= MAX_PERIOD_SECONDS * rate))


@pytest.mark.parametrize("rate", [8000, 22050, 48000])
@pytest.mark.parametrize("hertz", [70, 130, 320, 480])
def test_marks_sit_on_known_closures(hertz, rate):
    samples, closures = vowel(hertz, rate)
    floor, ceiling = find_f0_range([samples], rate)
    assert floor < hertz < ceiling / 1.2
    marks = find_marks(samples, rate, floor=floor, ceiling=ceiling)
    assert_well_formed(marks, len(samples), rate)
    found = marks.positions[marks.voiced] / rate
    errors = np.abs(found[:, None] - closures).min(axis=0)
    assert errors[1:-1].max() < 0.0004
    assert abs(len(found) - len(closures)) <= 4


@pytest.mark.parametrize("rate", [8000, 22050, 48000])
@pytest.mark.parametrize("hertz", [70, 130, 320])
def test_closures_point_up(hertz, rate):
    samples = vowel(hertz, rate)[0]
    assert (find_polarity(samples, rate), find_polarity(-samples, rate)) == (1, -1)


def test_f0_comes_every_five_milliseconds():
    track = track_f0(vowel(130, 22050)[0], 22050, floor=70, ceiling=300)
    assert (track.shape, track[10]) == ((201,), 0)
    assert track[100] == pytest.approx(143, rel=0.02)


@pytest.mark.parametrize("pole", [-0.8, 0, 0.9])
def test_noise_is_unvoiced(pole):
    samples = lfilter([0.02], [1, -pole], np.random.default_rng(0).normal(size=48000))
    assert find_marks(samples, 16000, floor=70, ceiling=350).voiced.mean() < 0.03


@given(st.integers(8000, 48000), st.integers(1, 4000), st.sampled_from([0, 0.5]), st.booleans())
def test_silence_and_scraps_get_well_formed_marks(rate, length, gain, offset):
    samples = gain * vowel(130, rate)[0][rate // 3 :][:length] + 0.1 * offset
    marks = find_marks(samples, rate, floor=50, ceiling=800)
    assert_well_formed(marks, length, rate)
    assert gain or offset or not marks.voiced.any()


def test_silence_gets_the_widest_range_and_keeps_its_polarity():
    assert find_f0_range([np.zeros(8000)], 8000) == (50, 800)
    assert find_polarity(np.zeros(8000), 8000) == find_polarity(np.zeros(0), 8000) == 1


@pytest.mark.parametrize(
    ("corpus", "polarity"), [("arctic_slt", 1), ("arctic_bdl", -1), ("kathleen_home", 1)]
)
def test_real_speech_is_marked_steadily_and_comes_back_whole(corpora, corpus, polarity):
    paths = sorted((corpora / corpus).rglob("*.flac"))[30:33]
    assert paths
    for path in paths:
        samples, rate = read_audio(path)
        assert find_polarity(samples, rate) == polarity
        floor, ceiling = find_f0_range([samples], rate)
        marks = find_marks(polarity * samples, rate, floor=floor, ceiling=ceiling)
        assert_well_formed(marks, len(samples), rate)
        changes = np.abs(np.diff(np.log(np.diff(marks.positions))))[marks.voiced[1:-1]]
        assert np.median(changes) < 0.03
        spectra = frame_spectra(samples, marks.positions, *marks.gaps(), fft_size(rate))
        error = overlap_add(spectra, marks.positions, len(samples)) - samples
        assert 10 * np.log10(np.sum(samples**2) / np.sum(error**2)) > 60


def upright(takes, rate):
    skews, shapes = ([measure(x, rate) for x in takes] for measure in (pulse_skew, wave_shape))
    return find_polarities(np.array(skews), np.array(shapes))


@given(st.lists(st.sampled_from([1, -1]), min_size=1, max_size=5))
def test_takes_are_turned_upright_whichever_way_they_were_saved(signs):
    takes = [sign * vowel(120 + 3 * index, 16000)[0] for index, sign in enumerate(signs)]
    assert upright(takes, 16000).tolist() == signs


@given(st.floats(-0.5, 0.5))
def test_marks_move_to_the_phase_that_is_asked_for(phase):
    cycles = np.cumsum(np.linspace(150, 190, 16000)) / 16000
    samples = sum(np.cos(2 * np.pi * k * cycles) / k for k in range(1, 20)) * np.hanning(16000) / 9
    marks = find_marks(samples, 16000, floor=100, ceiling=300, phase=phase)
    assert_well_formed(marks, len(samples), 16000)
    errors = cycles[marks.positions[marks.voiced]][5:-5] - phase
    assert len(errors) > 80 and np.abs(errors - errors.round()).max() < 0.04


@pytest.fixture(scope="module")
def lively(corpora):
    return [read_audio(path, 16000)[0] for path in sorted(corpora.glob("lj_lively/wavs/*"))[:16]]


def test_an_echoing_room_is_not_taken_for_a_low_voice(lively):
    floor, ceiling = find_f0_range(lively, 16000)
    assert 100 < floor < 140 and 400 < ceiling < 600


def test_takes_of_one_sitting_share_a_polarity_and_a_place_for_their_marks(lively):
    (polarity,) = set(upright(lively, 16000))
    takes = [polarity * samples for samples in lively[:6]]
    assert find_mark_phase(takes, 16000, floor=120, ceiling=480) is not None
