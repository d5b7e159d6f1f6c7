"""Pitch-synchronous overlap-add of one sentence, piece by piece as the search delivers."""

import logging
from collections.abc import Iterable, Iterator

import numpy as np

from hybrid_tts.dsp.magphase import fft_size, overlap_add
from hybrid_tts.inventory.compact_frames import compact_frame_table
from hybrid_tts.inventory.inventory import Inventory
from hybrid_tts.search.selection import Selection, Targets
from hybrid_tts.settings.modes import RenderSettings
from hybrid_tts.synthesis.render.correction import envelope_errors, gains
from hybrid_tts.synthesis.render.grains import planned_spectra, size_for
from hybrid_tts.synthesis.render.plan import plan_frames
from hybrid_tts.synthesis.render.timings import unit_records, word_timings
from hybrid_tts.synthesis.speech import Speech

BLOCK_FRAMES = 256  # few enough for the processor's cache
FADE_SECONDS = 0.01
KNEE, CEILING = 0.8, 0.98

log = logging.getLogger(__name__)


def limit(samples: np.ndarray) -> np.ndarray:
    """Bend the rare peaks above the knee so that none reaches full scale."""
    loud = np.flatnonzero(np.abs(samples) > KNEE)
    if len(loud):
        room = CEILING - KNEE
        bent = KNEE + room * np.tanh((np.abs(samples[loud]) - KNEE) / room)
        samples[loud] = np.copysign(bent, samples[loud])
    return samples


def fade_edges(samples: np.ndarray, rate: int, *, opening: bool, closing: bool) -> np.ndarray:
    """Fade in or out, in place, so that the recording's room noise does not start with a click."""
    ramp = np.linspace(0, 1, min(len(samples), int(FADE_SECONDS * rate)), dtype=np.float32)
    if opening:
        samples[: len(ramp)] *= ramp
    if closing:
        samples[len(samples) - len(ramp) :] *= ramp[::-1]
    return samples


def render(
    inventory: Inventory,
    pieces: Iterable[Selection],
    targets: Targets,
    settings: RenderSettings,
    start: float,
) -> Iterator[Speech]:
    """The sentence in chunks, the first of which begins `start` seconds into the whole text."""
    rate, middle_f0 = inventory.sample_rate, inventory.manifest.speaker.middle_f0
    half = fft_size(rate) // 2
    table = compact_frame_table(inventory) if settings.envelope else None
    selected: list[Selection] = []
    pending = np.zeros(0, np.float32)  # from sample `sent` on; later frames still add to it
    done = sent = words_sent = units_sent = 0
    for piece in pieces:
        for note in piece.notes:
            log.warning("%s", note)
        selected.append(piece)
        selection = Selection.joined(selected)
        final = selection.target_starts[-1] + selection.target_lengths[-1] >= len(targets)
        plan = plan_frames(inventory, selection, targets, settings)
        exact = np.cumsum(np.concatenate([[0], plan.periods, plan.periods[-1:]]))
        edges = np.rint(exact).astype(np.int64)
        marks, gaps, late = edges[1:-1], np.diff(edges), (exact - edges)[1:-1]
        ready = len(marks) if final else plan.settled
        if not final and (ready <= done or marks[ready] - half <= sent):
            continue

        pending = np.pad(pending, (0, marks[ready - 1] + half - sent - len(pending)))
        for first in range(done, ready, BLOCK_FRAMES):
            rows = slice(first, min(first + BLOCK_FRAMES, ready))
            around = gaps[first : rows.stop + 1]
            size = size_for(around, rate)
            spectra = planned_spectra(inventory, plan, rows, around, late[rows], size)
            if table is not None:
                errors = envelope_errors(table, plan, rows, targets, rate, settings.sharpening or 0)
                spectra *= gains(errors * np.float32(settings.envelope), rate, size, middle_f0)
            if targets.shaping:
                spectra *= targets.shaping.gain[plan.target_rows[rows].astype(np.intp), None]
            low, high = max(marks[first] - half, sent), marks[rows.stop - 1] + half
            pending[low - sent : high - sent] += overlap_add(spectra, marks[rows] - low, high - low)
        end = int(marks[-1] if final else marks[ready] - half)
        audio, pending = pending[: end - sent], pending[end - sent :]
        audio = limit(fade_edges(audio, rate, opening=sent == 0, closing=bool(final)))

        seconds = start + edges[:-1] / rate  # where each frame's period begins, and the last ends
        horizon = np.inf if final else start + end / rate
        wanted = np.interp(plan.target_rows, np.arange(len(targets)), targets.times)
        words = word_timings(targets, wanted, seconds[1:], words_sent, horizon)
        units = unit_records(inventory, selection, plan, seconds, units_sent, horizon)
        yield Speech(audio, rate, words, units, start + sent / rate)
        done, sent = ready, end
        words_sent, units_sent = words_sent + len(words), units_sent + len(units)
