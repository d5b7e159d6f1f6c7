"""Where each of a network's frames stands within its phone."""

import numpy as np

from hybrid_tts.text.utterance import LABEL_RATE, STATES_PER_PHONE

POSITION_FEATURES = 12


def frame_times(durations: np.ndarray, frame_ms: int) -> np.ndarray:
    """Centres (T,) in seconds of the fixed-rate frames that cover `durations` (P, 5)."""
    count = max(1, int(np.ceil(float(durations.sum()) * 1000 / LABEL_RATE / frame_ms)))
    return (np.arange(count) + 0.5) * (frame_ms / 1000)


def frame_positions(durations: np.ndarray, frame_ms: int) -> tuple[np.ndarray, np.ndarray]:
    """Each frame's phone, int64 (T,), and its position features, float32 (T, 12).

    `durations` is (P, 5), in label frames of 5 ms, and may be fractional.
    Stored networks were trained on exactly these features.
    """
    seconds = durations.astype(np.float64) / LABEL_RATE
    lengths = seconds.ravel()
    ends = np.cumsum(lengths)
    times = np.minimum(frame_times(durations, frame_ms), ends[-1] - 1e-9)
    state = np.searchsorted(ends, times, side="right")
    phone = state // STATES_PER_PHONE
    phone_length = seconds.sum(axis=1)[phone]
    remaining = ends[STATES_PER_PHONE - 1 :: STATES_PER_PHONE][phone] - times
    elapsed = phone_length - remaining
    progress = state % STATES_PER_PHONE + 1 - (ends[state] - times) / lengths[state]
    features = np.empty((len(times), POSITION_FEATURES), np.float32)
    features[:, :6] = np.maximum(0, 1 - np.abs(progress[:, None] - np.arange(6)))
    features[:, 6] = elapsed / phone_length
    features[:, 7] = np.minimum(phone_length, 0.4) * 5
    features[:, 8] = np.exp(-elapsed / 0.015)
    features[:, 9] = np.exp(-remaining / 0.015)
    features[:, 10] = np.exp(-elapsed / 0.06)
    features[:, 11] = np.exp(-remaining / 0.06)
    return phone.astype(np.int64), features
