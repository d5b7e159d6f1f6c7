from types import SimpleNamespace

import numpy as np

from hybrid_tts.build.align.mfcc import CEPSTRA
from hybrid_tts.build.slurring import drop_slurred
from hybrid_tts.speak.labels import Label
from hybrid_tts.text.frontend import FrontEnd


def take(name, text, slowness=1.0, crispness=1.0):
    """Read by someone who gives the last word of a phrase twice the time."""
    utterance = FrontEnd().transcript(text)
    is_final = [bool(utterance.words[s.word].punctuation) for s in utterance.segments()]
    durations = np.outer(slowness * (10 + 10 * np.array(is_final)), np.ones(5)).round().astype(int)
    features = crispness * np.random.default_rng(0).normal(size=(durations.sum(), CEPSTRA))
    label = Label(name, text, utterance, durations, np.zeros(len(durations)), 0.0)
    return SimpleNamespace(mfcc=lambda: features), label


def test_a_take_of_short_phrases_is_not_called_slow():
    plain = "We found the red box under the old stairs."
    takes = [take(f"plain{index}", plain) for index in range(20)]
    takes.append(take("list", "Red, old, found, under, stairs, box.", crispness=0.9))
    takes.append(take("slow", plain, slowness=1.6, crispness=0.9))
    assert [problem.id for problem in drop_slurred(takes)[1]] == ["slow"]
