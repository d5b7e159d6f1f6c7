"""Targets for a search: predicted from text, or taken from speech."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from hybrid_tts.dsp.audio import audio_info, read_audio
from hybrid_tts.dsp.streams import compact_streams
from hybrid_tts.errors import AudioError
from hybrid_tts.inventory.inventory import Inventory
from hybrid_tts.models.trajectory import LOG_F0, VOICING, Trajectory
from hybrid_tts.search.selection import Targets
from hybrid_tts.settings.modes import BeamMode, Mode
from hybrid_tts.synthesis.delivery import EDGE_SECONDS, Delivery
from hybrid_tts.synthesis.render.shaping import make_shaping, prepare_rise
from hybrid_tts.text.utterance import LABEL_RATE, STATES_PER_PHONE, Utterance, Word

OWN_PAUSE_SECONDS = (0.15, 0.4)
MIN_SILENCE = 0.025
PLAIN = Delivery()
MAX_COPY_SECONDS = 600


def _widen_melody(trajectory: Trajectory, factor: float) -> None:
    """Scale log F0, in place, about its mean over the voiced frames."""
    log_f0, voicing = trajectory.values[:, LOG_F0], trajectory.values[:, VOICING]
    log_f0 += (factor - 1) * (log_f0 - np.average(log_f0, weights=voicing + 1e-6))


def _without_empty_pauses(utterance: Utterance, delivery: Delivery) -> Utterance:
    def is_empty(word: Word) -> bool:
        asked = delivery.comma_pause if word.pause_seconds is None else word.pause_seconds
        return word.pause and asked is not None and asked < MIN_SILENCE

    words = tuple(
        replace(word, pause=False) if is_empty(word) else word for word in utterance.words
    )
    return replace(utterance, words=words)


def _set_silences(
    durations: np.ndarray, utterance: Utterance, delivery: Delivery, edges: tuple[float, float]
) -> None:
    """Give the silences in `durations` (P, 5) their lengths in the output, in place."""
    lengths, row = {0: edges[0], len(durations) - 1: edges[1]}, 0
    for word in utterance.words[:-1]:
        row += len(word.phones) + word.pause
        if word.pause:
            own = float(np.clip(durations[row].sum() / LABEL_RATE, *OWN_PAUSE_SECONDS))
            usual = (own if delivery.comma_pause is None else delivery.comma_pause) / delivery.rate
            lengths[row] = usual if word.pause_seconds is None else word.pause_seconds
    for row, seconds in lengths.items():
        durations[row] = max(seconds, MIN_SILENCE) * LABEL_RATE / STATES_PER_PHONE


def predicted_targets(
    inventory: Inventory,
    utterance: Utterance,
    mode: Mode | None = None,
    delivery: Delivery = PLAIN,
    edges: tuple[float, float] = EDGE_SECONDS,
) -> Targets:
    """`edges` are the seconds of silence before and after the words."""
    utterance = _without_empty_pauses(utterance, delivery)
    features = inventory.features(utterance)
    durations = inventory.predictor.durations(features)
    _set_silences(durations, utterance, delivery, edges)
    state_ends = np.cumsum(durations, dtype=np.float64).reshape(durations.shape) / LABEL_RATE
    trajectory = inventory.predictor.acoustics(features, durations)
    if isinstance(mode, BeamMode):
        _widen_melody(trajectory, mode.intonation)
    rise = prepare_rise(trajectory, utterance, state_ends[:, -1]) if utterance.rises else None
    times = trajectory.mark_times()
    shaping = make_shaping(utterance, state_ends[:, -1], times, delivery, rise)
    return Targets(times, trajectory.at(times), False, utterance, state_ends, shaping=shaping)


def natural_targets(inventory: Inventory, path: Path) -> Targets:
    """The streams of a file of speech, prepared as the voice's own recordings were."""
    from hybrid_tts.dsp.conditioning import condition
    from hybrid_tts.dsp.epochs import find_marks
    from hybrid_tts.dsp.f0 import find_f0_range
    from hybrid_tts.dsp.polarity import find_polarity

    if (seconds := audio_info(path)[0]) > MAX_COPY_SECONDS:
        raise AudioError(
            f"{path} lasts {seconds:.0f} s, past the limit of {MAX_COPY_SECONDS} s; cut it up"
        )
    samples, rate = read_audio(path, inventory.sample_rate)
    samples = condition(samples, rate)
    samples *= find_polarity([samples], rate)
    floor, ceiling = find_f0_range([samples], rate)
    marks = find_marks(samples, rate, floor=floor, ceiling=ceiling)
    streams = compact_streams(samples, marks, rate)
    return Targets(marks.positions / rate, streams, True, samples=samples)
