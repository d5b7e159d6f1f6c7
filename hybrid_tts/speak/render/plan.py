"""From selected spans to output frames: which frame, mixed with which, how far apart."""

import numpy as np
from msgspec import Struct

from hybrid_tts.settings.modes import RenderSettings
from hybrid_tts.speak.inventory import Inventory
from hybrid_tts.speak.magphase import MAX_PERIOD_SECONDS
from hybrid_tts.speak.render.joins import cross_fades, join_lags, spread_steps
from hybrid_tts.speak.render.shaping import imposing, pitch_shifts, respace
from hybrid_tts.speak.selection import Selection, Targets

ENVELOPE_REACH = 3  # frames on each side over which the envelope correction is averaged
F0_REACH = 8  # the same for the F0 correction
F0_SHARE = 0.6  # of the error that is corrected; all of it lowers the predicted scores
MAX_F0_ERROR = 0.25  # of log F0; a larger one is mostly creak or a missed mark
_F0_WINDOW = np.hanning(2 * F0_REACH + 3)[1:-1]


class Plan(Struct, frozen=True):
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


def f0_corrections(
    seconds: np.ndarray, periodic: np.ndarray, rows: np.ndarray, targets: Targets
) -> np.ndarray:
    """What to add to the log F0 of periods that last `seconds` and stand for the targets' `rows`.

    All are (F,). The errors are averaged over neighbouring frames, so that the recording's jitter
    and quick changes stay its own. Recorded phrases have none.
    """
    periodic = periodic & ~targets.is_recorded(rows)
    counted = periodic & targets.streams.voiced[rows]
    errors = (targets.streams.log_f0[rows] + np.log(seconds)).clip(-MAX_F0_ERROR, MAX_F0_ERROR)
    sums, weights = (
        np.convolve(each, _F0_WINDOW)[F0_REACH:-F0_REACH] for each in (errors * counted, counted)
    )
    return F0_SHARE * periodic * sums / (weights + 0.5)  # a few frames alone count for less


def plan_frames(
    voice: Inventory, selection: Selection, targets: Targets, settings: RenderSettings
) -> Plan:
    inventory, rate = voice.frames, voice.sample_rate
    units = np.arange(len(selection)).repeat(selection.lengths.astype(np.intp))
    within = np.arange(len(units)) - (selection.lengths.cumsum() - selection.lengths)[units]
    frames = selection.starts[units] + within
    stretch = selection.target_lengths / selection.lengths
    target_rows = selection.target_starts[units] + within * stretch[units]
    rows = np.minimum(target_rows.astype(np.intp), len(targets) - 1)

    periods = inventory.before[frames].astype(np.float64)
    periodic = inventory.voiced[frames] & inventory.voiced[frames - 1]
    own = periodic  # the frames that keep their recorded period
    if settings.f0 == "target":
        imposed = periodic & targets.streams.voiced[rows]
        wanted = np.exp(-targets.streams.log_f0)
        if targets.natural:  # its own marks, so that a recording of the voice comes back whole
            wanted = np.diff(targets.times, prepend=0)
        periods[imposed] = rate * wanted[rows[imposed]]
        own = periodic & ~imposed
    if settings.f0_smoothing:
        spread_steps(voice, frames, periods, own, settings.f0_smoothing)
    reach = settings.f0_smoothing
    if settings.f0 == "corrected" and not targets.natural:
        periods /= np.exp(f0_corrections(np.maximum(periods, 1) / rate, periodic, rows, targets))
        reach += F0_REACH
    lags = join_lags(voice, frames) if settings.line_up else np.zeros(len(frames), np.int64)
    fades = cross_fades(voice, frames, lags, settings.cross_fade)
    settled = len(frames) - max(settings.cross_fade, reach) - 1
    columns = [frames, *fades, target_rows, units]
    mirrored = np.zeros(len(frames), bool)
    if targets.strict or targets.shaping:
        if targets.strict:
            seconds = np.maximum(periods, 1) / rate
            shifts, rates = imposing(targets, target_rows, seconds, stretch[units])
        elif shaping := targets.shaping:
            shifts = pitch_shifts(shaping, rows, np.log(rate / np.maximum(periods, 1)))
            rates = shaping.rate[rows]
        sources, periods = respace(periods, shifts * periodic, rates)
        columns = [column[sources] for column in columns]
        repeats = np.arange(len(sources)) - np.searchsorted(sources, sources)
        mirrored = (repeats % 2 == 1) & ~inventory.voiced[frames[sources]]
        lags = lags[sources] * (repeats == 0)
        settled = int(np.searchsorted(sources, settled))
    frames, partners, partner_lags, mix, target_rows, units = columns
    periods = np.minimum(np.maximum(periods - lags, 1), MAX_PERIOD_SECONDS * rate)
    settled -= ENVELOPE_REACH + 1
    return Plan(frames, partners, partner_lags, mix, periods, target_rows, units, mirrored, settled)
