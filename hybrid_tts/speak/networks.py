"""Acoustic streams at a fixed frame rate, and their conversion to and from pitch marks."""

from collections.abc import Callable, Mapping

import numpy as np
from msgspec import Struct

from hybrid_tts.errors import VoiceError
from hybrid_tts.speak.magphase import MAX_PERIOD_SECONDS
from hybrid_tts.speak.streams import Streams
from hybrid_tts.text.utterance import LABEL_RATE, STATES_PER_PHONE

UNVOICED_RATE = 200.0  # marks a second
LOG_F0, VOICING = 0, 1
MAGNITUDE, REAL, IMAGINARY = slice(2, 62), slice(62, 107), slice(107, 152)

POSITION_FEATURES = 12

Network = Callable[[Mapping[str, np.ndarray]], np.ndarray]  # from named inputs to the first output
NetworkOpener = Callable[[bytes], Network]


def _rows_at(values: np.ndarray, positions: np.ndarray) -> np.ndarray:
    """Linear interpolation of `values` (N, C) at fractional row numbers (M,)."""
    positions = np.minimum(np.maximum(positions, 0), len(values) - 1)
    below = positions.astype(np.intp)
    above = np.minimum(below + 1, len(values) - 1)
    lower, rise = values.take(below, axis=0), values.take(above, axis=0)
    rise -= lower
    rise *= (positions - below).astype(np.float32)[:, None]
    return np.add(lower, rise, out=rise)


def streams_of(rows: np.ndarray) -> Streams:
    """From rows (N, 62) or (N, 152), as a Trajectory holds them."""
    return Streams(
        log_f0=rows[:, LOG_F0],
        voiced=rows[:, VOICING] > 0.5,
        magnitude=rows[:, MAGNITUDE],
        real=rows[:, REAL],
        imaginary=rows[:, IMAGINARY],
    )


class Trajectory(Struct, frozen=True):
    """`values` is (T, 62): log F0, the chance of voicing, 60 log magnitudes; or (T, 152) with
    45 real and 45 imaginary after those. Frame t is centred on (t + 0.5) * frame_ms."""

    values: np.ndarray
    frame_ms: int

    @classmethod
    def from_streams(
        cls, streams: Streams, marks: np.ndarray, times: np.ndarray, frame_ms: int, phase: bool
    ) -> "Trajectory":
        """Resample streams, taken at `marks` (N,), to the frames at `times` (T,); seconds."""
        columns = [streams.log_f0[:, None], streams.voiced[:, None], streams.magnitude]
        if phase:
            columns += [streams.real, streams.imaginary]
        stacked = np.hstack(columns, dtype=np.float32)
        return cls(_rows_at(stacked, np.interp(times, marks, np.arange(len(marks)))), frame_ms)

    def at(self, times: np.ndarray) -> Streams:
        """The streams at `times` (N,) in seconds. Phase has no columns where it is not held."""
        return streams_of(_rows_at(self.values, times * (1000 / self.frame_ms) - 0.5))

    def mark_times(self) -> np.ndarray:
        """Seconds (N,) of marks one period apart where voiced, and 5 ms apart elsewhere."""
        f0 = np.clip(np.exp(self.values[:, LOG_F0]), 1 / MAX_PERIOD_SECONDS, 1000)
        rate = np.where(self.values[:, VOICING] > 0.5, f0, UNVOICED_RATE)
        step = self.frame_ms / 1000
        cycles = np.concatenate([[0], np.cumsum(rate * step, dtype=np.float64)])
        return np.interp(np.arange(0, cycles[-1]), cycles, np.arange(len(cycles)) * step)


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


def open_network(model: bytes) -> Network:
    import onnxruntime  # a browser has none, and brings its own opener

    onnxruntime.disable_telemetry_events()  # for a program that imported it before this package
    options = onnxruntime.SessionOptions()
    # Sentences are too short to gain from threads, and one thread gives repeatable sums.
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.log_severity_level = 4
    options.enable_mem_pattern = False
    try:
        session = onnxruntime.InferenceSession(model, options, providers=["CPUExecutionProvider"])
    except Exception as error:  # ONNX Runtime's errors share no narrower base
        raise VoiceError("the voice's network cannot be loaded; build or copy it again") from error
    return lambda inputs: session.run(None, inputs)[0]


class Predictor:
    def __init__(
        self,
        duration_model: bytes,
        acoustic_model: bytes,
        frame_ms: int,
        opener: NetworkOpener = open_network,
    ) -> None:
        # The key under which ONNX names weights in another file.
        if b"location" in duration_model or b"location" in acoustic_model:
            raise VoiceError("the voice's network cannot be loaded, as it names other files")
        self._duration, self._acoustic = opener(duration_model), opener(acoustic_model)
        self._frame_ms = frame_ms

    def durations(self, linguistic: np.ndarray) -> np.ndarray:
        """State durations (P, 5), in fractional frames of 5 ms, from features (P, D)."""
        return np.maximum(self._duration({"linguistic": linguistic}), 1.0)

    def acoustics(self, linguistic: np.ndarray, durations: np.ndarray) -> Trajectory:
        """The streams for features (P, D) spoken with state durations (P, 5)."""
        phone, position = frame_positions(durations, self._frame_ms)
        inputs = {"linguistic": linguistic, "phone": phone, "position": position}
        return Trajectory(self._acoustic(inputs), self._frame_ms)
