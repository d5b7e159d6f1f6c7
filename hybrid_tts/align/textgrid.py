"""An alignment as a Praat TextGrid."""

from itertools import groupby
from pathlib import Path

import numpy as np
from praatio.data_classes.interval_tier import IntervalTier
from praatio.data_classes.textgrid import Textgrid
from praatio.utilities.constants import Interval

from hybrid_tts.align.viterbi import Alignment
from hybrid_tts.system.files import replacing
from hybrid_tts.text.utterance import LABEL_RATE


def write_textgrid(path: Path, alignment: Alignment, seconds: float, offset: float = 0.0) -> None:
    """Write the tiers "words" (blank in silence) and "phones" for a recording of this length.

    The aligned audio began `offset` seconds into it.
    """
    segments = alignment.utterance.segments()
    ends = np.cumsum(alignment.durations.sum(axis=1)) / LABEL_RATE + offset
    times = [0.0, *np.clip(ends.round(4), 0, seconds).tolist()]
    times[-1] = seconds  # the closing silence takes the last part of a frame
    phones = [Interval(times[i], times[i + 1], segment.phone) for i, segment in enumerate(segments)]
    words = []
    for word, group in groupby(range(len(segments)), key=lambda i: segments[i].word):
        if word >= 0:
            members = list(group)
            text = alignment.utterance.words[word].text
            words.append(Interval(times[members[0]], times[members[-1] + 1], text))
    grid = Textgrid(0, seconds)
    for name, intervals in (("words", words), ("phones", phones)):
        inside = [interval for interval in intervals if interval.start < interval.end]
        grid.addTier(IntervalTier(name, inside, 0, seconds))
    with replacing(path) as draft:
        grid.save(str(draft), format="long_textgrid", includeBlankSpaces=True)
