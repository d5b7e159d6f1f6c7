"""Each kernel gives what its reference in NumPy or FAISS gives."""

import subprocess
import sys
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import asdict, replace

from hybrid_tts.analysis.epochs import find_marks
from hybrid_tts.compose import load_mode
from hybrid_tts.prepare.faiss_index import FaissIndex, index_blocks
from hybrid_tts.prepare.prepared import PreparedInventory
from hybrid_tts.settings.modes import RenderSettings
from hybrid_tts.speak.beam import BeamSearch
from hybrid_tts.speak.envelope import moving_average
from hybrid_tts.speak.index import Index, from_blocks
from hybrid_tts.speak.kernels import library
from hybrid_tts.speak.magphase import PitchMarks, overlap_add
from hybrid_tts.speak.render.grains import Grains, add_grains
from hybrid_tts.speak.render.joins import join_lags
from hybrid_tts.speak.render.plan import plan_frames
from hybrid_tts.speak.selection import Selection, Targets
from hybrid_tts.speak.streams import compact_streams
from hybrid_tts.speak.targets import predicted_targets
from hybrid_tts.text.frontend import FrontEnd

pytestmark = pytest.mark.skipif(not library.compiled(), reason="the kernels were not compiled")
TEXT = "Seven purple jugs were lined up beside the shower."


def both(function, *arguments, **options):
    compiled = function(*arguments, **options)
    with patch.object(library, "compiled", lambda: None):
        return compiled, function(*arguments, **options)


@given(st.integers(0, 1 << 30), st.sampled_from([4, 48, 256]), st.integers(1, 600))
def test_adding_frames_even_past_the_ends(seed, size, length):
    random = np.random.default_rng(seed)
    spectra = np.fft.rfft(random.normal(size=(30, size)).astype(np.float32))
    centres = random.integers(-2 * size, length + 2 * size, 30)
    np.testing.assert_array_equal(*both(overlap_add, spectra, centres, length))


@given(st.integers(0, 1 << 30), st.sampled_from([8000, 11025, 16000, 24000, 32000, 48000]))
def test_the_streams_are_the_same(seed, rate):
    random = np.random.default_rng(seed)
    positions = np.cumsum([0, *random.integers(8, rate // 50, random.integers(1, 40))])
    marks = PitchMarks(positions.astype(np.int32), random.random(len(positions)) < 0.7)
    samples = random.integers(-30000, 30000, positions[-1] + 1).astype(np.int16)
    streams, reference = both(compact_streams, samples, marks, rate)
    for name, values in asdict(reference).items():
        np.testing.assert_allclose(getattr(streams, name), values, atol=1e-3, err_msg=name)


@given(st.integers(0, 1 << 30), st.integers(1, 20), st.integers(0, 9), st.integers(1, 70))
def test_the_moving_average_is_the_same(seed, taps, more_rows, columns):
    random = np.random.default_rng(seed)
    rows = random.normal(size=(taps + more_rows, columns)).astype(np.float32)
    window = random.random(taps, np.float32)
    averages, reference = both(moving_average, rows, window)
    np.testing.assert_array_equal(averages, reference)
    np.testing.assert_allclose(averages[-1], window @ rows[-taps:], atol=1e-5)


@given(st.integers(0, 1 << 30), st.integers(1, 400))
def test_frames_are_cut_alike_past_the_ends_of_the_audio(tiny_voice, seed, length):
    inventory, random, count = PreparedInventory(tiny_voice), np.random.default_rng(seed), 20
    inventory.audio = random.integers(-30000, 30000, length).astype(np.int16)
    positions = random.integers(-400, length + 400, len(inventory.frames))
    inventory.frames = replace(inventory.frames, position=positions)
    frames = random.choice(np.flatnonzero(inventory.frames.remaining), count)
    gaps, zeros = random.integers(20, 200, count + 1), np.zeros(count)
    grains = Grains(
        *(frames, frames, frames * 0, zeros.astype(np.float32), zeros > 0),
        *(gaps[:-1].cumsum(), gaps[:-1], gaps[1:], zeros, None, None),
    )

    def added():
        add_grains(inventory, grains, output := np.zeros(gaps.sum(), np.float32))
        return output

    np.testing.assert_allclose(*both(added), atol=1e-5)


@given(st.integers(0, 1 << 30), st.integers(1, 600), st.integers(1, 9), st.integers(2, 9))
def test_the_index_finds_the_same_units(seed, count, probes, queries):
    rows = np.random.default_rng(seed).normal(size=(count + queries, 12)).astype(np.float32)
    fixed, listed = index_blocks(np.arange(count), rows.__getitem__, 8)
    compiled = Index(fixed | listed, probes)
    reference = FaissIndex(fixed | listed, probes)
    np.testing.assert_array_equal(
        compiled.nearest(rows[count:], 5), reference.nearest(rows[count:], 5)
    )


@pytest.mark.parametrize("full_list", [2, 400])
@given(
    seed=st.integers(0, 1 << 30),
    units=st.integers(1, 3000),
    dimensions=st.integers(5, 12),
    probes=st.integers(1, 9),
    count=st.integers(1, 40),
)
def test_the_index_finds_what_faiss_finds(full_list, seed, units, dimensions, probes, count):
    rows = np.random.default_rng(seed).normal(size=(units + seed % 9 + 1, 12)).astype(np.float32)
    fixed, listed = index_blocks(np.arange(units), rows.__getitem__, dimensions)
    with patch("hybrid_tts.speak.index.FULL_LIST_SIZE", full_list):
        compiled = Index(fixed | listed, probes)
        reference = FaissIndex(fixed | listed, probes)
    queries, decoded = rows[units:], np.empty((units, dimensions))
    least, span = fixed["ranges"].reshape(2, -1)
    decoded[listed["units"]] = least + (from_blocks(listed["codes"], 0, units) + 0.5) * span / 255

    def distances(index):  # not the units, as rounding may break a tie otherwise
        found = index.nearest(queries, count)
        lengths = np.linalg.norm(decoded[found] - (queries @ fixed["axes"])[:, None], axis=2)
        return np.where(found < 0, -1, lengths)

    for found in both(distances, compiled):
        np.testing.assert_allclose(found, distances(reference), rtol=1e-5)


def test_the_index_answers_a_query_that_is_not_a_number():
    rows = np.random.default_rng(0).normal(size=(100, 8)).astype(np.float32)
    fixed, listed = index_blocks(np.arange(100), rows.__getitem__, 8)
    index = Index(fixed | listed, 3)
    found = index.nearest(rows[:2] * np.float32("nan"), 4)
    assert ((found >= -1) & (found < 100)).all()


@given(st.integers(1, 12), st.integers(1, 40), st.integers(1, 40), st.sampled_from([0, 50]))
def test_the_beam_finds_as_cheap_a_path(tiny_voice, m, beam, candidates, excluded_every):
    inventory = PreparedInventory(tiny_voice)
    if excluded_every:
        inventory.excluded = np.arange(0, len(inventory.frames), excluded_every)
    mode = replace(load_mode("small_unit"), m=m, beam=beam, candidates=candidates)
    targets = predicted_targets(inventory, FrontEnd().transcript("Seven purple jugs."))
    found, reference = both(
        lambda: Selection.joined(list(BeamSearch(inventory, mode, False).select(targets)))
    )
    costs = [each.costs["target"].sum() + each.costs["join"].sum() for each in (found, reference)]
    assert costs[0] == pytest.approx(costs[1], rel=1e-3)  # rounding may break a tie otherwise
    assert inventory.allows(found.starts, m).all()


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"rate": 0.5, "pitch": 2, "volume": 0.5},
        {"overrides": ["mode.render.cross_fade=4", "mode.render.f0_smoothing=8"]},
        {"overrides": ["mode.render.envelope=0", "mode.render.f0=target"]},
        {"overrides": ["mode.render.sharpening=0"]},
        {"overrides": ["mode.render.sharpening=4"]},
        {"mode": "halfphone"},
    ],
)
def test_the_speech_is_the_same(tiny_speaker, options):
    speech, reference = both(tiny_speaker.synthesize, TEXT, **options)
    np.testing.assert_allclose(speech.audio, reference.audio, atol=1e-5)


@given(st.integers(0, 1 << 30), st.integers(0, 8), st.integers(0, 4))
def test_any_spans_are_planned_alike(tiny_inventory, seed, f0_smoothing, cross_fade):
    random = np.random.default_rng(seed)
    lengths = random.integers(1, 9, random.integers(1, 40))
    starts = random.choice(np.flatnonzero(tiny_inventory.frames.remaining > 8), len(lengths))
    selection = Selection(starts, lengths, lengths.cumsum() - lengths, lengths, {})
    targets = Targets(np.arange(lengths.sum()) / 200, None, False)
    settings = RenderSettings("unit", f0_smoothing, cross_fade, 0, 1, 0, False)
    plan, reference = both(plan_frames, tiny_inventory, selection, targets, settings)
    for name, values in asdict(reference).items():
        np.testing.assert_allclose(getattr(plan, name), values, rtol=1e-6, err_msg=name)
    lags, reference = both(join_lags, tiny_inventory, plan.frames)
    assert (lags != reference).sum() <= 1  # rounding may break a tie otherwise


def test_a_kernel_refuses_an_array_that_it_would_misread():
    frames, output = np.zeros((1, 4), np.float32), np.zeros(8, np.float32)
    for centres in (np.zeros(2, np.int32), np.zeros(4, np.int64)[::2]):
        with pytest.raises(TypeError, match="contiguous array of int64"):
            library.compiled().add_frames(frames, 1, 4, centres, output, len(output))


def test_ctrl_c_while_an_array_is_checked_stays_itself():
    class Interrupted(np.ndarray):
        @property
        def dtype(self):
            raise KeyboardInterrupt

    frames, output = np.zeros((1, 4), np.float32), np.zeros(8, np.float32)
    centres = np.zeros(1, np.int64).view(Interrupted)
    with pytest.raises(KeyboardInterrupt):
        library.compiled().add_frames(frames, 1, 4, centres, output, len(output))


def test_the_pitch_marks_are_the_same(tiny_inventory):
    samples = tiny_inventory.recording(0)[0][:24000] / np.float32(32768)
    marks, reference = both(find_marks, samples, 16000, floor=60, ceiling=300)
    assert marks.voiced.sum() > 30
    assert np.isin(marks.positions, reference.positions).mean() > 0.98


def test_threads_that_start_together_share_the_structs():
    script = """
import sys, threading
from concurrent.futures import ThreadPoolExecutor
import numpy as np
from hybrid_tts.speak.magphase import PitchMarks
from hybrid_tts.speak.streams import compact_streams
sys.setswitchinterval(1e-6)
marks, start = PitchMarks(np.arange(0, 900, 80, np.int32), np.ones(12, bool)), threading.Barrier(16)
def analyse(rate):
    start.wait()
    return compact_streams(np.ones(900, np.int16), marks, rate)
print(len(list(ThreadPoolExecutor(16).map(analyse, range(8000, 24000, 1000)))))
"""
    assert subprocess.check_output([sys.executable, "-c", script]).strip() == b"16"


def test_info_says_which_runs(tiny_speaker):
    assert [facts["kernels"] for facts in both(tiny_speaker.info)] == ["compiled", "NumPy"]
