"""When the words and units of a rendered sentence are heard."""

import numpy as np

from hybrid_tts.inventory.inventory import Inventory
from hybrid_tts.search.selection import Selection, Targets
from hybrid_tts.synthesis.render.plan import Plan
from hybrid_tts.synthesis.speech import PhoneTiming, Unit, WordTiming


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
) -> tuple[Unit, ...]:
    """The units after the first `skip` that end before `horizon` seconds.

    `seconds` (F + 1,) bound the plan's frames in the output.
    """
    bounds = seconds[np.searchsorted(plan.units, np.arange(len(selection) + 1))]
    rows = slice(skip, int(np.searchsorted(bounds[1:], horizon)))
    ends = selection.starts + selection.lengths
    joined = np.append(False, selection.starts[1:] != ends[:-1])
    recordings = inventory.recording_of(selection.starts[rows])
    spans = inventory.frames.position[np.array([selection.starts[rows], ends[rows]]) - 1]
    spans = (spans - inventory.first_samples[recordings]) / inventory.sample_rate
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
            (inventory.recordings[index] for index in recordings),
            *spans.tolist(),
            bounds[:-1][rows].tolist(),
            bounds[1:][rows].tolist(),
            selection.lengths[rows].tolist(),
            joined[rows].tolist(),
            costs,
            strict=True,
        )
    )
