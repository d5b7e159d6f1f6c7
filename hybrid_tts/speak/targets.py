"""Targets for a search, predicted from text."""

from dataclasses import replace

import numpy as np

from hybrid_tts.settings.modes import Mode, Prediction
from hybrid_tts.speak.delivery import EDGE_SECONDS, Delivery
from hybrid_tts.speak.envelope import temporal_detail
from hybrid_tts.speak.inventory import Inventory
from hybrid_tts.speak.networks import LOG_F0, MAGNITUDE, VOICING, Trajectory
from hybrid_tts.speak.phrases import PhraseFinder
from hybrid_tts.speak.recorded import as_recorded, place_phrases, with_stretches
from hybrid_tts.speak.render.shaping import make_shaping
from hybrid_tts.speak.selection import Targets
from hybrid_tts.speak.tone import (
    as_statement,
    learnt_exclamation,
    prepare_contours,
    recorded_exclamation,
)
from hybrid_tts.text.utterance import LABEL_RATE, STATES_PER_PHONE, Prosody, Utterance, Word

OWN_PAUSE_SECONDS = (0.15, 0.4)
MIN_SILENCE = 0.025
PLAIN = Delivery()


def _add_contrast(trajectory: Trajectory, asked: Prediction) -> None:
    """In place: widen log F0 about its mean, and the spectrum's quick changes."""
    values = trajectory.values
    if asked.intonation is not None:
        weights = values[:, VOICING] + 1e-6
        middle = (values[:, LOG_F0] * weights).sum() / weights.sum()
        values[:, LOG_F0] += (asked.intonation - 1) * (values[:, LOG_F0] - middle)
    if asked.transitions is not None:
        changes = temporal_detail(values[:, MAGNITUDE], trajectory.frame_ms)
        values[:, MAGNITUDE] += (asked.transitions - 1) * changes


def _without_empty_pauses(utterance: Utterance, delivery: Delivery) -> Utterance:
    def is_empty(word: Word) -> bool:
        asked = delivery.comma_pause if word.pause_seconds is None else word.pause_seconds
        return word.pause and asked is not None and asked < MIN_SILENCE

    if not any(map(is_empty, utterance.words)):
        return utterance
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


def uses_recorded(inventory: Inventory, mode: Mode | None) -> bool:
    has_labels = inventory.manifest.files.labels is not None
    return has_labels and mode is not None and mode.prediction().recorded


def predicted_targets(
    inventory: Inventory,
    utterance: Utterance,
    mode: Mode | None = None,
    delivery: Delivery = PLAIN,
    edges: tuple[float, float] = EDGE_SECONDS,
) -> Targets:
    """`edges` are the seconds of silence before and after the words."""
    utterance = _without_empty_pauses(utterance, delivery)
    finder = PhraseFinder(inventory) if uses_recorded(inventory, mode) else None
    phrases = finder.find(utterance) if finder else []
    recorded_mark, exclaimed = "", None
    if finder and phrases:
        recorded_mark = finder.closing_mark(utterance, phrases[-1])
        utterance = as_recorded(utterance, phrases, finder, delivery)
    is_exclamation = utterance.words[-1].punctuation == "!"
    if is_exclamation and recorded_mark == "!":
        exclaimed = recorded_exclamation(phrases[-1].count / len(utterance.words))
    elif is_exclamation and not phrases:
        exclaimed = learnt_exclamation(inventory, utterance)
    # Networks that have not learnt exclamations only make them worse than statements.
    is_unlearnt = is_exclamation and exclaimed is None
    features = inventory.features(as_statement(utterance) if is_unlearnt else utterance)
    durations = inventory.predictor.durations(features)
    _set_silences(durations, utterance, delivery, edges)
    stretches = (
        place_phrases(utterance, durations, phrases, finder, delivery) if finder and phrases else []
    )
    state_ends = np.cumsum(durations, dtype=np.float64).reshape(durations.shape) / LABEL_RATE
    trajectory = inventory.predictor.acoustics(features, durations)
    if mode:
        _add_contrast(trajectory, mode.prediction())
    rises = utterance.rises and recorded_mark != "?"
    contours = prepare_contours(trajectory, utterance, state_ends[:, -1], rises=rises)
    if finder and stretches:
        times, streams, spans = with_stretches(trajectory, durations, stretches, finder)
    else:
        times = trajectory.mark_times()
        streams, spans = trajectory.at(times), ()
    shaping = make_shaping(
        utterance, state_ends[:, -1], times, delivery, contours, exclaimed or Prosody()
    )
    return Targets(times, streams, False, utterance, state_ends, shaping=shaping, recorded=spans)
