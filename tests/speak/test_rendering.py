import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace

from hybrid_tts.settings.modes import RenderSettings
from hybrid_tts.speak.magphase import MAX_PERIOD_SECONDS
from hybrid_tts.speak.render.plan import f0_corrections, plan_frames
from hybrid_tts.speak.render.renderer import KNEE, limit, render
from hybrid_tts.speak.selection import RecordedSpan, Selection, Targets
from hybrid_tts.speak.streams import compact_streams
from hybrid_tts.speech import join_speech

SPANS = st.lists(st.tuples(st.integers(0, 10**6), st.integers(1, 12)), min_size=1, max_size=12)
SETTINGS = st.builds(
    RenderSettings,
    st.sampled_from(["unit", "target", "corrected"]),
    st.integers(0, 8),
    st.integers(0, 4),
    st.sampled_from([0.0, 0.7]),
)


@pytest.fixture(scope="module")
def recorded(tiny_inventory):
    samples, marks = tiny_inventory.recording(0)
    return Targets(marks.positions / 16000, compact_streams(samples, marks, 16000), True)


def span(start, length, row):
    columns = (np.array([value]) for value in (start, length, row, length))
    return Selection(*columns, {"target": np.zeros(1)})


def pieces_and_targets(inventory, recorded, spans):
    units, pieces, row = np.flatnonzero(inventory.frames.remaining >= 12), [], 0
    for choice, length in spans:
        pieces.append(span(units[choice % len(units)], length, row))
        row += length
    return pieces, Targets(recorded.times[:row], recorded.streams, True)


def test_a_natural_run_of_frames_renders_back_to_the_recording(tiny_inventory, recorded):
    targets = Targets(recorded.times[1:], recorded.streams, True)
    settings = RenderSettings("unit", 3, 2, 0.0, 1.0, 0.0, False)
    chunks = render(tiny_inventory, [span(1, len(targets), 0)], targets, settings, 0.0)
    audio = join_speech(list(chunks)).audio
    original = limit(tiny_inventory.recording(0)[0] / 32768)[:-1]
    assert len(audio) == len(original)
    error = (audio - original)[400:-400]  # the edges are faded
    assert np.square(error).sum() < 1e-6 * np.square(original).sum()


@given(spans=SPANS, settings=SETTINGS)
def test_a_plan_holds_the_selected_frames(tiny_inventory, recorded, spans, settings):
    pieces, targets = pieces_and_targets(tiny_inventory, recorded, spans)
    plan = plan_frames(tiny_inventory, Selection.joined(pieces), targets, settings)
    frames = [piece.starts[0] + step for piece in pieces for step in range(piece.lengths[0])]
    assert plan.frames.tolist() == frames
    assert plan.target_rows.tolist() == list(range(len(targets)))
    assert 1 <= plan.periods.min() <= plan.periods.max() <= MAX_PERIOD_SECONDS * 16000
    assert 0 <= plan.mix.min() <= plan.mix.max() < 0.5
    voiced = tiny_inventory.frames.voiced
    assert (voiced[plan.partners] == voiced[plan.frames]).all()


@given(spans=SPANS, settings=SETTINGS)
def test_later_units_change_no_settled_period(tiny_inventory, recorded, spans, settings):
    pieces, targets = pieces_and_targets(tiny_inventory, recorded, spans)
    part, whole = (
        plan_frames(
            tiny_inventory, Selection.joined(each), replace(targets, natural=False), settings
        )
        for each in (pieces[: len(pieces) // 2 + 1], pieces)
    )
    settled = slice(max(part.settled, 0))
    np.testing.assert_allclose(part.periods[settled], whole.periods[settled])


@given(semitones=st.floats(-3, 3), start=st.integers(0, 60))
def test_the_melody_is_corrected_but_not_jitter_or_a_recorded_phrase(recorded, semitones, start):
    rows, error = np.arange(100), semitones * np.log(2) / 12
    streams = replace(recorded.streams, log_f0=np.full(100, np.log(200)), voiced=rows >= 0)
    targets = Targets(rows / 200, streams, False, recorded=(RecordedSpan(start, 5, 1),))
    seconds = np.exp(error + 0.02 * (-1) ** rows) / 200
    found = f0_corrections(seconds, rows < 95, rows, targets)
    assert not found[start : start + 5].any() and not found[95:].any()
    np.testing.assert_allclose(found[75:85], 0.57 * error, atol=0.002)


@pytest.mark.parametrize("natural", [False, True])
def test_a_plan_moves_toward_predicted_targets_alone(tiny_inventory, recorded, natural):
    higher = replace(recorded.streams, log_f0=recorded.streams.log_f0 + 0.1)
    targets, run = Targets(recorded.times[1:], higher, natural), span(1, len(recorded) - 1, 0)
    own, corrected = (
        plan_frames(tiny_inventory, run, targets, RenderSettings(f0, 3, 2, 0.0, 1.0, 0.0, False))
        for f0 in ("unit", "corrected")
    )
    rise = np.log(own.periods / corrected.periods)[tiny_inventory.frames.voiced[own.frames]]
    assert np.median(rise) == pytest.approx(0 if natural else 0.055, abs=0.01)


@given(spans=SPANS, settings=SETTINGS)
def test_rendering_piece_by_piece_changes_next_to_nothing(
    tiny_inventory, recorded, spans, settings
):
    pieces, targets = pieces_and_targets(tiny_inventory, recorded, spans)
    parted, whole = (
        join_speech(list(render(tiny_inventory, parts, targets, settings, 0.0)))
        for parts in (pieces, [Selection.joined(pieces)])
    )
    assert parted.units == whole.units
    # A very short first or last chunk shortens the fade, and each block has its own FFT size.
    difference = (parted.audio - whole.audio)[160:-160]
    assert np.linalg.norm(difference) <= 0.07 * np.linalg.norm(whole.audio)


@given(st.lists(st.floats(-50, 50), min_size=1))
def test_the_limiter_bends_only_peaks(values):
    samples = np.sort(values)
    limited = limit(samples.copy())
    assert np.abs(limited).max() < 1
    assert (np.diff(limited) >= 0).all()
    assert (limited == samples)[np.abs(samples) <= KNEE].all()
