import numpy as np
import pytest

from hybrid_tts.build.alignment import MIN_SPREAD, drop_mismatched
from hybrid_tts.speak.labels import Label
from hybrid_tts.text.frontend import FrontEnd

LONG = "We found the red box under the old stairs."


def take(name, text, deviations):
    utterance = FrontEnd().transcript(text)
    count = len(utterance.segments())
    score = -1.5 - deviations * MIN_SPREAD
    return None, Label(name, text, utterance, np.full((count, 5), 5), np.zeros(count), score)


@pytest.mark.parametrize(
    ("text", "deviations", "is_kept"),
    [
        (LONG, 5.5, True),
        (LONG, 6.5, False),
        ("Does that look good?", 6.5, True),
        ("Does that look good?", 10, False),
        ("No.", 8.5, True),
        ("No.", 10, False),
    ],
)
def test_a_short_take_may_fit_somewhat_worse_than_a_long_one(text, deviations, is_kept):
    takes = [take(f"usual{index}", LONG, 0) for index in range(20)]
    kept, problems = drop_mismatched([*takes, take("odd", text, deviations)], 6)
    assert len(kept) == len(takes) + is_kept
    assert [problem.id for problem in problems] == ([] if is_kept else ["odd"])
