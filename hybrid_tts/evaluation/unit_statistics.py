"""What the selected units of a sentence are like."""

from collections.abc import Mapping

import numpy as np

from hybrid_tts.audio.files import speech_level
from hybrid_tts.evaluation.distortion import SILENCE_DB
from hybrid_tts.evaluation.measures import Score, Scores
from hybrid_tts.speech import Speech


def unit_scores(speech: Speech, thresholds: Mapping[str, float]) -> Scores:
    """Joins, lengths and outliers of the units that are not silence. A vocoder has none."""
    rate = speech.sample_rate
    floor = speech_level(speech.audio, rate) * 10 ** (-SILENCE_DB / 20)
    units, stretches, unbroken = [], [], False
    for unit in speech.units:
        samples = speech.audio[round(unit.start * rate) : round(unit.end * rate)]
        audible = len(samples) > 0 and np.std(samples) > floor
        if audible:
            units.append(unit)
            if unit.joined or not unbroken:
                stretches.append(0.0)
            stretches[-1] += unit.end - unit.start
        unbroken = bool(audible)
    if not units:
        return {}
    seconds = sum(stretches)
    scores = {
        "joins_per_second": Score(sum(unit.joined for unit in units) / seconds, seconds),
        "unit_ms": Score(1000 * seconds / len(units), len(units)),
        "longest_stretch_ms": Score(1000 * max(stretches)),
    }
    if thresholds:
        outlying = sum(
            any(cost > thresholds.get(name, np.inf) for name, cost in unit.costs.items())
            for unit in units
        )
        scores["outliers"] = Score(100 * outlying / len(units), len(units))
    return scores
