"""Targets for a search: predicted from text, or taken from speech."""

from pathlib import Path

import numpy as np

from hybrid_tts.dsp.audio import audio_info, read_audio
from hybrid_tts.dsp.streams import compact_streams
from hybrid_tts.errors import AudioError
from hybrid_tts.inventory.inventory import Inventory
from hybrid_tts.models.trajectory import LOG_F0, VOICING, Trajectory
from hybrid_tts.search.selection import Targets
from hybrid_tts.settings.modes import BeamMode, Mode
from hybrid_tts.text.features import linguistic_features
from hybrid_tts.text.utterance import LABEL_RATE, Utterance

OPENING_SECONDS, CLOSING_SECONDS = 0.08, 0.15
LONGEST_COPY_SECONDS = 600


def _widen_melody(trajectory: Trajectory, factor: float) -> None:
    """Scale log F0, in place, about its mean over the voiced frames."""
    log_f0, voicing = trajectory.values[:, LOG_F0], trajectory.values[:, VOICING]
    log_f0 += (factor - 1) * (log_f0 - np.average(log_f0, weights=voicing + 1e-6))


def predicted_targets(
    inventory: Inventory, utterance: Utterance, mode: Mode | None = None
) -> Targets:
    features = linguistic_features(utterance, inventory.phone_set)
    durations = inventory.predictor.durations(features)
    # How long a recording's edges were is an accident of its editing.
    for row, seconds in ((0, OPENING_SECONDS), (-1, CLOSING_SECONDS)):
        durations[row] *= seconds * LABEL_RATE / durations[row].sum()
    trajectory = inventory.predictor.acoustics(features, durations)
    if isinstance(mode, BeamMode):
        _widen_melody(trajectory, mode.intonation)
    times = trajectory.mark_times()
    state_ends = np.cumsum(durations, dtype=np.float64).reshape(durations.shape) / LABEL_RATE
    return Targets(times, trajectory.at(times), False, utterance, state_ends)


def natural_targets(inventory: Inventory, path: Path) -> Targets:
    """The streams of a file of speech, prepared as the voice's own recordings were."""
    from hybrid_tts.dsp.conditioning import condition
    from hybrid_tts.dsp.epochs import find_marks
    from hybrid_tts.dsp.f0 import find_f0_range
    from hybrid_tts.dsp.polarity import find_polarity

    if (seconds := audio_info(path)[0]) > LONGEST_COPY_SECONDS:
        raise AudioError(
            f"{path} lasts {seconds:.0f} s, past the limit of {LONGEST_COPY_SECONDS} s; cut it up"
        )
    samples, rate = read_audio(path, inventory.sample_rate)
    samples = condition(samples, rate)
    samples *= find_polarity([samples], rate)
    floor, ceiling = find_f0_range([samples], rate)
    marks = find_marks(samples, rate, floor=floor, ceiling=ceiling)
    streams = compact_streams(samples, marks, rate)
    return Targets(marks.positions / rate, streams, True, samples=samples)
