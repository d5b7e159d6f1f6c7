"""Whether a corpus's alignments, taken together, can be believed."""

from collections.abc import Sequence

import numpy as np

from hybrid_tts.speak.labels import Label
from hybrid_tts.text.utterance import LABEL_RATE

MIN_TAKES, MIN_SECONDS = 5, 30
MOSTLY_WRONG = (
    "most transcripts seem not to belong to their audio; "
    "listen to a few, and see whether the rows have slipped"
)
# Each lies between what two speakers' true transcripts gave and what they gave shifted by two rows.
_POOR_SCORE = -2.3
_ONE_FRAME_SHARE = 0.57
_WEAK_CORRELATION = 0.6


def can_judge(labels: Sequence[Label]) -> bool:
    """An aligner trained on less than this overfits, and fits any transcript."""
    seconds = sum(int(label.durations.sum()) for label in labels) / LABEL_RATE
    return len(labels) >= MIN_TAKES and seconds >= MIN_SECONDS


def mostly_wrong(labels: Sequence[Label]) -> bool:
    """With no good takes to stand out from, wrong ones show by three signs at once.

    The usual fit is poor, most states are left after one frame, and longer texts do not take longer
    to say. Noise, fast speech or a script of even sentences would each give only one of them.
    """
    spoken = [label.durations[label.spoken()] for label in labels]
    lengths = np.log([(len(states), states.sum()) for states in spoken])
    phones, frames = (lengths - lengths.mean(axis=0)).T
    return bool(
        np.median([label.score for label in labels]) < _POOR_SCORE
        and np.mean(np.concatenate([label.durations for label in labels]) == 1) > _ONE_FRAME_SHARE
        and phones @ frames < _WEAK_CORRELATION * np.linalg.norm(phones) * np.linalg.norm(frames)
    )
