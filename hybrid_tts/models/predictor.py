"""Running a voice's exported networks, without PyTorch."""

from typing import Any

import numpy as np
import onnxruntime

from hybrid_tts.errors import VoiceError
from hybrid_tts.models.timing import frame_positions
from hybrid_tts.models.trajectory import Trajectory


def _open(model: bytes) -> Any:
    onnxruntime.disable_telemetry_events()  # for a program that imported it before this package
    options = onnxruntime.SessionOptions()
    # Sentences are too short to gain from threads, and one thread gives repeatable sums.
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.log_severity_level = 4
    options.enable_mem_pattern = False
    # An empty folder name would let a stranger's model name weight files of its own choosing.
    options.add_session_config_entry(
        "session.model_external_initializers_file_folder_path", "\x01no external data"
    )
    try:
        return onnxruntime.InferenceSession(model, options, providers=["CPUExecutionProvider"])
    except Exception as error:  # ONNX Runtime's errors share no narrower base
        raise VoiceError("the voice's network cannot be loaded; build or copy it again") from error


class Predictor:
    def __init__(self, duration_model: bytes, acoustic_model: bytes, frame_ms: int) -> None:
        self._duration = _open(duration_model)
        self._acoustic = _open(acoustic_model)
        self._frame_ms = frame_ms

    def durations(self, linguistic: np.ndarray) -> np.ndarray:
        """State durations (P, 5), in fractional frames of 5 ms, from features (P, D)."""
        return np.maximum(self._duration.run(None, {"linguistic": linguistic})[0], 1.0)

    def acoustics(self, linguistic: np.ndarray, durations: np.ndarray) -> Trajectory:
        """The streams for features (P, D) spoken with state durations (P, 5)."""
        phone, position = frame_positions(durations, self._frame_ms)
        inputs = {"linguistic": linguistic, "phone": phone, "position": position}
        return Trajectory(self._acoustic.run(None, inputs)[0], self._frame_ms)
