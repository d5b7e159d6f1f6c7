"""How much flatter a voice's predictions are than its recordings.

A network predicts the mean of many ways to say a thing. The less it knows of a speaker, and the
livelier they are, the more it takes to bring its predictions back to their own contrast.
"""

import numpy as np
from msgspec import Struct

from hybrid_tts.prepare.store import Blocks
from hybrid_tts.speak.envelope import spectral_detail, temporal_detail
from hybrid_tts.speak.inventory import Inventory
from hybrid_tts.speak.labels import Label
from hybrid_tts.speak.networks import LOG_F0, MAGNITUDE, VOICING, Trajectory, frame_times
from hybrid_tts.speak.streams import compact_streams
from hybrid_tts.system.threads import thread_map

CONTRAST_VERSION = 1
MEASURED_RECORDINGS = 40
MAX_RATIO = 2.2
_FORMANT_BANDS = slice(10, 42)


class Contrast(Struct, frozen=True):
    """Each is a spread in the recordings over that in the predictions for the same text."""

    melody: float  # of log F0 within a sentence
    formants: float  # of the peaks and valleys of voiced spectra
    transitions: float  # of the spectrum's quick changes


def _spreads(trajectory: Trajectory, rate: int) -> list[float]:
    """In the order of Contrast's fields."""
    values = trajectory.values
    voiced, magnitude = values[:, VOICING] > 0.5, values[:, MAGNITUDE]
    if not voiced.any():
        return [0, 0, 0]
    # Recorded frames are noisy, and that is no contrast.
    magnitude = magnitude - temporal_detail(magnitude, trajectory.frame_ms, reach_ms=10)
    return [
        np.ptp(np.percentile(values[voiced, LOG_F0], [10, 90])),
        np.sqrt(np.mean(spectral_detail(magnitude[voiced], rate)[:, _FORMANT_BANDS] ** 2)),
        temporal_detail(magnitude, trajectory.frame_ms).std(),
    ]


def _both_spreads(inventory: Inventory, index: int, label: Label) -> list[list[float]]:
    rate, frame_ms = inventory.sample_rate, inventory.manifest.frame_ms
    samples, marks = inventory.recording(index)
    streams, times = compact_streams(samples, marks, rate), frame_times(label.durations, frame_ms)
    recorded = Trajectory.from_streams(streams, marks.positions / rate, times, frame_ms, False)
    predicted = inventory.predictor.acoustics(inventory.features(label.utterance), label.durations)
    return [_spreads(recorded, rate), _spreads(predicted, rate)]


def voice_contrast(inventory: Inventory) -> Contrast:
    """For a voice that has transcripts."""

    def make() -> Blocks:
        sample = inventory.spread_labels(MEASURED_RECORDINGS)
        spreads = thread_map(lambda each: _both_spreads(inventory, *each), sample)
        recorded, predicted = np.mean(list(spreads), axis=0)
        yield {"ratios": np.clip(recorded / (predicted + 1e-6), 1, MAX_RATIO).round(2)}

    return Contrast(*inventory.derived.get("contrast", CONTRAST_VERSION, make)["ratios"].tolist())
