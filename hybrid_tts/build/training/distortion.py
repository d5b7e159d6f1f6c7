"""How far predicted streams lie from natural ones: Table 2 of the core paper."""

from collections.abc import Iterable

import numpy as np

from hybrid_tts.build.training.examples import Example
from hybrid_tts.speak.networks import LOG_F0, MAGNITUDE, VOICING, Predictor
from hybrid_tts.system.threads import thread_map
from hybrid_tts.text.utterance import LABEL_RATE

DECIBELS = 20 / np.log(10)
MEASURES = {
    "magnitude_rmse_db": "magnitude error (dB)",
    "f0_rmse_hz": "F0 error (Hz)",
    "f0_correlation": "F0 correlation",
    "voicing_error_percent": "voicing errors (%)",
    "duration_rmse_ms": "phone duration error (ms)",
}


def _rms(values: np.ndarray) -> float:
    return float(np.sqrt(np.mean(np.square(values)))) if values.size else 0.0


def measure_distortion(predictor: Predictor, examples: Iterable[Example]) -> dict[str, float]:
    """Root mean square errors at natural durations, without the silence at each end."""

    def compare(example: Example) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        inside = (example.phone > 0) & (example.phone < len(example.durations) - 1)
        predicted = predictor.acoustics(example.linguistic, example.durations).values
        error = predictor.durations(example.linguistic) - example.durations
        milliseconds = error.sum(axis=1)[1:-1] * 1000 / LABEL_RATE
        return example.acoustic[inside], predicted[inside], milliseconds

    columns = zip(*thread_map(compare, examples), strict=True)
    natural, predicted, duration_errors = map(np.concatenate, columns)
    is_voiced, said_voiced = natural[:, VOICING] > 0.5, predicted[:, VOICING] > 0.5
    f0 = np.exp([natural[:, LOG_F0], predicted[:, LOG_F0]])[:, is_voiced & said_voiced]
    varies = f0.shape[1] > 1 and f0.std(axis=1).all()
    values = (
        DECIBELS * _rms(natural[:, MAGNITUDE] - predicted[:, MAGNITUDE]),
        _rms(f0[0] - f0[1]),
        np.corrcoef(f0)[0, 1] if varies else 0.0,
        100 * np.mean(is_voiced != said_voiced),
        _rms(duration_errors),
    )
    return {name: round(float(value), 2) for name, value in zip(MEASURES, values, strict=True)}
