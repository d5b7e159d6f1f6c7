"""From selected spans to output frames: which frame, mixed with which, how far apart."""

from dataclasses import dataclass

import numpy as np

from hybrid_tts.dsp.marks import MAX_PERIOD_SECONDS
from hybrid_tts.inventory.inventory import Frames, Inventory
from hybrid_tts.search.selection import Selection, Targets
from hybrid_tts.settings.modes import RenderSettings
from hybrid_tts.synthesis.render.line_up import join_lags
from hybrid_tts.synthesis.render.shaping import pitch_shifts, respace

ENVELOPE_REACH = 3  # frames on each side over which the envelope correction is averaged
_AROUND = np.arange(-1, 3)  # the four periods nearest a mark, by the frame that ends each
_AROUND_WEIGHTS = np.array([0.5, 1, 1, 0.5])


@dataclass(frozen=True)
class Plan:
    """A row (F,) for each frame of the output."""

    frames: np.ndarray
    partners: np.ndarray  # the frame from across a join that is mixed in
    partner_lags: np.ndarray  # samples after the partner's mark at which it is in step
    mix: np.ndarray  # the partner's share; 0 away from joins
    periods: np.ndarray  # samples since the previous mark; may be fractional
    target_rows: np.ndarray  # the fractional row of the targets that the frame stands for
    units: np.ndarray  # the row of the selection that it comes from
    mirrored: np.ndarray  # played backwards, so that repeated noise does not buzz
    settled: int  # how many frames no later unit can change


def _cross_fades(
    inventory: Frames, frames: np.ndarray, joins: np.ndarray, lags: np.ndarray, reach: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Partners, their lags and mix (F,): around a join, each side runs on into the other."""
    partners, mix = frames.copy(), np.zeros(len(frames), np.float32)
    partner_lags = np.zeros_like(lags)
    for distance in reversed(range(reach)):  # the nearest join is written last, and wins
        for rows, others, late in (
            (joins - 1 - distance, frames[joins] - 1 - distance, lags[joins]),
            (joins + distance, frames[joins - 1] + 1 + distance, -lags[joins]),
        ):
            inside = (rows >= 0) & (rows < len(frames)) & (others >= 0) & (others < len(inventory))
            rows, others, late = rows[inside], others[inside], late[inside]
            alike = inventory.voiced[others] == inventory.voiced[frames[rows]]
            alike &= inventory.remaining[others] > 0
            partners[rows[alike]], partner_lags[rows[alike]] = others[alike], late[alike]
            mix[rows[alike]] = (reach - distance) / (2 * reach + 1)
    return partners, partner_lags, mix


def _local_period(inventory: Frames, frames: np.ndarray) -> np.ndarray:
    """The log of the period (J,) around voiced `frames`, without one period's jitter."""
    near = np.clip(frames[:, None] + _AROUND, 1, len(inventory) - 1)
    weights = (inventory.voiced[near] & inventory.voiced[near - 1]) * _AROUND_WEIGHTS
    logs = np.log(np.maximum(inventory.before[near], 1), dtype=np.float64)
    return (logs * weights).sum(axis=1) / weights.sum(axis=1)


def _step_correction(
    inventory: Frames, frames: np.ndarray, joins: np.ndarray, reach: int
) -> np.ndarray:
    """Logs (F,) that spread the F0 step at each voiced join over `reach` frames on each side."""
    steps = np.zeros(len(frames))
    sides = _local_period(inventory, np.concatenate([frames[joins] - 1, frames[joins - 1]]))
    steps[joins] = sides[: len(joins)] - sides[len(joins) :]
    ramp = np.arange(1, reach + 1) / (2 * reach + 1)
    return np.convolve(steps, np.concatenate([ramp, -ramp[::-1]]))[reach:][: len(frames)]


def plan_frames(
    voice: Inventory, selection: Selection, targets: Targets, settings: RenderSettings
) -> Plan:
    inventory, rate = voice.frames, voice.sample_rate
    units = np.repeat(np.arange(len(selection)), selection.lengths)
    within = np.arange(len(units)) - (np.cumsum(selection.lengths) - selection.lengths)[units]
    frames = selection.starts[units] + within
    stretch = selection.target_lengths / selection.lengths
    target_rows = selection.target_starts[units] + within * stretch[units]
    joins = np.flatnonzero(np.diff(frames) != 1) + 1

    periods = inventory.before[frames].astype(np.float64)
    periodic = inventory.voiced[frames] & inventory.voiced[frames - 1]
    own = periodic  # the frames that keep their recorded period
    if settings.f0 == "target":
        rows = np.minimum(target_rows.astype(np.intp), len(targets) - 1)
        imposed = periodic & targets.streams.voiced[rows]
        wanted = np.exp(-targets.streams.log_f0)
        if targets.natural:  # its own marks, so that a recording of the voice comes back whole
            wanted = np.diff(targets.times, prepend=0)
        periods[imposed] = rate * wanted[rows[imposed]]
        own = periodic & ~imposed
    if settings.f0_smoothing:
        stepped = joins[own[joins] & own[joins - 1]]
        periods *= np.exp(_step_correction(inventory, frames, stepped, settings.f0_smoothing) * own)
    lags = np.zeros(len(frames), np.intp)
    if settings.line_up and len(joins):
        lags[joins] = join_lags(voice, frames[joins - 1], frames[joins] - 1)
    fades = _cross_fades(inventory, frames, joins, lags, settings.cross_fade)
    settled = len(frames) - max(settings.cross_fade, settings.f0_smoothing) - 1
    columns = [frames, *fades, target_rows, units]
    mirrored = np.zeros(len(frames), bool)
    if shaping := targets.shaping:
        rows = target_rows.astype(np.intp)
        shifts = pitch_shifts(shaping, rows, np.log(rate / np.maximum(periods, 1))) * periodic
        sources, periods = respace(periods, shifts, shaping.rate[rows])
        columns = [column[sources] for column in columns]
        repeats = np.arange(len(sources)) - np.searchsorted(sources, sources)
        mirrored = (repeats % 2 == 1) & ~inventory.voiced[frames[sources]]
        lags = lags[sources] * (repeats == 0)
        settled = int(np.searchsorted(sources, settled))
    frames, partners, partner_lags, mix, target_rows, units = columns
    periods = np.clip(periods - lags, 1, MAX_PERIOD_SECONDS * rate)
    settled -= ENVELOPE_REACH + 1
    return Plan(frames, partners, partner_lags, mix, periods, target_rows, units, mirrored, settled)
