"""When the words and units of a rendered sentence are heard."""

import numpy as np

from hybrid_tts.speak.inventory import Inventory
from hybrid_tts.speak.render.plan import Plan
from hybrid_tts.speak.selection import Selection, Targets
from hybrid_tts.speak.speech import PhoneTiming, Unit, Units, WordTiming


def word_timings(
    targets: Targets, wanted: np.ndarray, heard: np.ndarray, skip: int, horizon: float
) -> tuple[WordTiming, ...]:
    """The words after the first `skip` that end before `horizon` seconds.

    Output frame i stands for the targets at `wanted[i]` seconds and sounds at `heard[i]`.
    """
    if targets.utterance is None or targets.state_ends is None:
        return ()
    ends = np.interp(targets.state_ends[:, -1], wanted, heard).tolist()
    words, row = [], 0  # `row` is the segment before the word's first phone
    for index, word in enumerate(targets.utterance.words):
        last = row + len(word.phones)
        if ends[last] >= horizon:
            break
        if index >= skip:
            phones = tuple(map(PhoneTiming, word.phones, ends[row:], ends[row + 1 : last + 1]))
            words.append(WordTiming(word.text, ends[row], ends[last], *word.span, phones))
        row = last + word.pause
    return tuple(words)


def unit_records(
    inventory: Inventory,
    selection: Selection,
    plan: Plan,
    seconds: np.ndarray,
    skip: int,
    horizon: float,
) -> tuple[int, Units]:
    """How many units after the first `skip` end before `horizon` seconds, and their records.

    `seconds` (F + 1,) bound the plan's frames in the output.
    """
    bounds = seconds[plan.units.searchsorted(np.arange(len(selection) + 1))]
    rows = slice(skip, int(bounds[1:].searchsorted(horizon)))
    ends = selection.starts + selection.lengths
    indexes = inventory.recording_of(selection.starts[rows])
    spans = inventory.frames.position[np.array([selection.starts[rows], ends[rows]]) - 1]
    spans = (spans - inventory.first_samples[indexes]) / inventory.sample_rate
    recordings = inventory.recordings  # a kept Chunk must not hold the voice's files open

    def records() -> tuple[Unit, ...]:
        joined = np.append(False, selection.starts[1:] != ends[:-1])
        costs = zip(*(values[rows].tolist() for values in selection.costs.values()), strict=True)
        return tuple(
            Unit(
                recording.id,
                recording.offset + source_start,
                recording.offset + source_end,
                start,
                end,
                frames,
                is_join,
                dict(zip(selection.costs, unit_costs, strict=True)),
            )
            for recording, source_start, source_end, start, end, frames, is_join, unit_costs in zip(
                (recordings[index] for index in indexes),
                *spans.tolist(),
                bounds[:-1][rows].tolist(),
                bounds[1:][rows].tolist(),
                selection.lengths[rows].tolist(),
                joined[rows].tolist(),
                costs,
                strict=True,
            )
        )

    return len(indexes), records
