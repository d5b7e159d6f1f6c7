"""How far speech lies from a recording of the same words, after dynamic time warping."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyworld

from hybrid_tts.analysis.f0 import ANALYSIS_RATE, F0_STEP_SECONDS, find_f0_range, track_f0
from hybrid_tts.audio.files import read_audio, speech_level
from hybrid_tts.errors import AudioError
from hybrid_tts.evaluation.results import Score, Scores
from hybrid_tts.speak.envelope import dct_basis

CEPSTRA = 24
MEL_POINTS = 128
SILENCE_DB = 30  # below the level of the speech
_STRIDE = 2  # F0 steps to a frame


@dataclass(frozen=True)
class _Frames:
    cepstra: np.ndarray  # (T, 24), scaled so that a distance is an RMS difference in dB
    f0: np.ndarray  # (T,) Hz; 0 where unvoiced


def warping_path(costs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The rows and columns (K,) of the cheapest monotonic path from corner to corner of (N, M)."""
    totals = np.full((costs.shape[0] + 1, costs.shape[1] + 1), np.inf)
    totals[0, 0] = 0
    for row, steps in enumerate(costs):
        entering = steps + np.minimum(totals[row, 1:], totals[row, :-1])
        along = np.cumsum(steps)  # turns the moves along a row into a running minimum
        totals[row + 1, 1:] = along + np.minimum.accumulate(entering - along)
    path = [costs.shape]
    while path[-1] != (1, 1):
        row, column = path[-1]
        before = (row - 1, column - 1), (row - 1, column), (row, column - 1)
        path.append(min(before, key=lambda cell: totals[cell]))
    rows, columns = np.array(path[::-1]).T - 1
    return rows, columns


def _analyse(samples: np.ndarray, floor: float, ceiling: float) -> _Frames:
    """A frame every 10 ms, without the silent ones."""
    f0 = track_f0(samples, ANALYSIS_RATE, floor=floor, ceiling=ceiling)[::_STRIDE].astype(float)
    times = np.arange(len(f0)) * _STRIDE * F0_STEP_SECONDS
    signal = samples.astype(float) / speech_level(samples, ANALYSIS_RATE)
    hop = round(_STRIDE * F0_STEP_SECONDS * ANALYSIS_RATE)
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(signal, hop), 2 * hop)[::hop]
    loud = windows[: len(f0)].var(axis=1) > 10 ** (-SILENCE_DB / 10)
    power = pyworld.cheaptrick(signal, f0[loud], times[loud], ANALYSIS_RATE)
    mels = np.log1p(np.linspace(0, ANALYSIS_RATE / 2, power.shape[1]) / 700)
    # The top of the band is left out, as resampling filters differ there.
    points = np.linspace(0, np.log1p(7600 / 700), MEL_POINTS)
    levels = np.array([np.interp(points, mels, row) for row in 10 * np.log10(power)])
    cepstra = levels @ dct_basis(MEL_POINTS, CEPSTRA + 1)[:, 1:] / np.sqrt(MEL_POINTS)
    return _Frames(cepstra, f0[loud])


def _read_speech(path: Path) -> np.ndarray:
    samples = read_audio(path, ANALYSIS_RATE)[0]
    if not speech_level(samples, ANALYSIS_RATE):
        raise AudioError(f"{path} is silent, so it has no distortion; replace it")
    return samples


def distortion(path: Path, recording: Path) -> Scores:
    """Mel-cepstral distortion without the gain term, RMS F0 error, and voicing error."""
    reference = _read_speech(recording)
    floor, ceiling = find_f0_range([reference], ANALYSIS_RATE)
    made, real = (_analyse(samples, floor, ceiling) for samples in (_read_speech(path), reference))
    distances = np.array([np.linalg.norm(real.cepstra - row, axis=1) for row in made.cepstra])
    rows, columns = warping_path(distances)
    f0, real_f0 = made.f0[rows], real.f0[columns]
    scores = {
        "spectral_db": Score(float(distances[rows, columns].mean())),
        "voicing_error": Score(100 * float(np.mean((f0 > 0) != (real_f0 > 0)))),
    }
    if (voiced := (f0 > 0) & (real_f0 > 0)).any():
        scores["f0_hz"] = Score(float(np.sqrt(np.mean((f0 - real_f0)[voiced] ** 2))))
    return scores
