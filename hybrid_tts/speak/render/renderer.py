"""Pitch-synchronous overlap-add of one sentence, piece by piece as the search delivers."""

from collections.abc import Iterable, Iterator
from functools import lru_cache

import numpy as np

from hybrid_tts.settings.modes import RenderSettings
from hybrid_tts.speak.compact_frames import compact_frame_table
from hybrid_tts.speak.inventory import Inventory
from hybrid_tts.speak.magphase import fft_size
from hybrid_tts.speak.render.correction import envelope_errors, restored_levels
from hybrid_tts.speak.render.grains import Grains, add_grains
from hybrid_tts.speak.render.plan import Plan, plan_frames
from hybrid_tts.speak.render.timings import unit_records, word_timings
from hybrid_tts.speak.selection import Selection, Targets
from hybrid_tts.speak.speech import Chunk
from hybrid_tts.text.warnings import warn

FADE_SECONDS = 0.01
OUTLINE = slice(3)  # the cepstra of level and tilt
KNEE, CEILING = 0.8, 0.98


def limit(samples: np.ndarray) -> np.ndarray:
    """Bend the rare peaks above the knee so that none reaches full scale."""
    if samples.max(initial=0) > KNEE or samples.min(initial=0) < -KNEE:
        loud = (np.abs(samples) > KNEE).nonzero()[0]
        room = CEILING - KNEE
        bent = KNEE + room * np.tanh((np.abs(samples[loud]) - KNEE) / room)
        samples[loud] = np.copysign(bent, samples[loud])
    return samples


@lru_cache(maxsize=8)
def _ramp(length: int) -> np.ndarray:
    return np.linspace(0, 1, length, dtype=np.float32)


def fade_edges(samples: np.ndarray, rate: int, *, opening: bool, closing: bool) -> np.ndarray:
    """Fade in or out, in place, so that the recording's room noise does not start with a click."""
    ramp = _ramp(min(len(samples), int(FADE_SECONDS * rate)))
    if opening:
        samples[: len(ramp)] *= ramp
    if closing:
        samples[len(samples) - len(ramp) :] *= ramp[::-1]
    return samples


def _grains(
    inventory: Inventory,
    plan: Plan,
    rows: slice,
    edges: np.ndarray,
    late: np.ndarray,
    targets: Targets,
    settings: RenderSettings,
) -> Grains:
    """For `rows` of the plan, whose marks lie `late` (F,) after the samples `edges[1:-1]`."""
    edges = edges[rows.start : rows.stop + 2]
    gaps, volumes, corrections = edges[1:] - edges[:-1], None, None
    if targets.shaping:
        own = plan.target_rows[rows].astype(np.intp)
        volumes = targets.shaping.gain[own]
        if (is_raised := targets.shaping.shift[own] > 0).any():
            volumes = volumes * np.where(is_raised, restored_levels(inventory, plan, rows), 1)
    if settings.envelope:
        table, rate = compact_frame_table(inventory), inventory.sample_rate
        corrections = envelope_errors(table, plan, rows, targets, rate, settings.sharpening or 0)
        corrections *= np.float32(settings.envelope)
        corrections[:, OUTLINE] *= np.float32(settings.outline)
    columns = (plan.frames, plan.partners, plan.partner_lags, plan.mix, plan.mirrored)
    places = (edges[1:-1], gaps[:-1], gaps[1:], late[rows])
    return Grains._make([*(column[rows] for column in columns), *places, volumes, corrections])


def render(
    inventory: Inventory,
    pieces: Iterable[Selection],
    targets: Targets,
    settings: RenderSettings,
    start: float,
) -> Iterator[Chunk]:
    """The sentence in chunks, the first of which begins `start` seconds into the whole text."""
    rate = inventory.sample_rate
    half = fft_size(rate) // 2
    selected: list[Selection] = []
    pending = np.zeros(0, np.float32)  # from sample `sent` on; later frames still add to it
    done = sent = words_sent = units_sent = 0
    for piece in pieces:
        for note in piece.notes:
            warn("%s", note)
        selected.append(piece)
        selection = Selection.joined(selected)
        final = selection.target_starts[-1] + selection.target_lengths[-1] >= len(targets)
        plan = plan_frames(inventory, selection, targets, settings)
        exact = np.concatenate([[0], plan.periods, plan.periods[-1:]]).cumsum()
        edges = np.rint(exact).astype(np.int64)
        marks = edges[1:-1]
        ready = len(marks) if final else plan.settled
        if not final and (ready <= done or marks[ready] - half <= sent):
            continue

        room = np.zeros(marks[ready - 1] + half - sent - len(pending), np.float32)
        pending = np.concatenate([pending, room])
        if done < ready:
            rows, late = slice(done, ready), exact[1:-1] - marks
            grains = _grains(inventory, plan, rows, edges - sent, late, targets, settings)
            add_grains(inventory, grains, pending)
        end = int(marks[-1] if final else marks[ready] - half)
        audio, pending = pending[: end - sent], pending[end - sent :]
        audio = limit(fade_edges(audio, rate, opening=sent == 0, closing=bool(final)))

        seconds = start + edges[:-1] / rate  # where each frame's period begins, and the last ends
        horizon = np.inf if final else start + end / rate
        wanted = np.interp(plan.target_rows, np.arange(len(targets)), targets.times)
        words = word_timings(targets, wanted, seconds[1:], words_sent, horizon)
        count, units = unit_records(inventory, selection, plan, seconds, units_sent, horizon)
        yield Chunk(audio, rate, words, units, start + sent / rate)
        done, sent = ready, end
        words_sent, units_sent = words_sent + len(words), units_sent + count
