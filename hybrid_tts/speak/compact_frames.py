"""Every frame in 64 bytes: all that the beam search and envelope correction read.

One row is one line of the processor's cache, which is most of why that search is quick.
"""

from functools import partial

import numpy as np

from hybrid_tts.modes.tables import each_recording, matched_streams, natural_streams
from hybrid_tts.prepare.predictions import shipped_predictions, write_predictions
from hybrid_tts.prepare.store import Arrays, Blocks
from hybrid_tts.speak.envelope import dct_basis
from hybrid_tts.speak.inventory import Inventory
from hybrid_tts.speak.labels import Label
from hybrid_tts.speak.manifest import damaged
from hybrid_tts.speak.streams import MAGNITUDE_SIZE, Streams, low_harmonics
from hybrid_tts.system.progress import track
from hybrid_tts.system.threads import thread_map

COMPACT_FRAME_VERSION = 2
WIDTH, ORDER, HARMONICS = 64, 24, 6

NATURAL = slice(0, 24)  # the mel cepstrum
# The mean of that and the predicted one: the prediction gives the intended phone, and the
# recording shows how it was said.
BLENDED = slice(24, 48)
LOG_F0 = 48  # interpolated through unvoiced frames
VOICED_F0 = 49  # the same where voiced, and the middle of the speaker's range elsewhere
VOICED = 50
PHASE = slice(51, 63)  # the waveform of a voiced cycle: each low harmonic's cosine and sine
REMAINING = 63  # as in Frames, up to 127

_CEPSTRUM_STEPS = [0.36, 0.2, 0.14, 0.12, *[0.08] * (ORDER - 4)]
STEPS = np.array([*_CEPSTRUM_STEPS * 2, 0.01, 0.01, 1, *[0.05] * 2 * HARMONICS, 1], np.float32)
MIDDLE_MAGNITUDE = np.float32(-6)
_WAVEFORM_NORM = 4
TO_CEPSTRUM = dct_basis(MAGNITUDE_SIZE, ORDER).astype(np.float32)


def cepstra(magnitude: np.ndarray) -> np.ndarray:
    """(N, 24) from log magnitudes (N, 60). Distances keep their size, in nepers."""
    return (magnitude - MIDDLE_MAGNITUDE) @ TO_CEPSTRUM


def compact_frames(streams: Streams, inventory: Inventory) -> np.ndarray:
    """Float32 (N, 64) in units of STEPS, without phase, and with both cepstra the same."""
    speaker = inventory.manifest.speaker
    rows = np.zeros((len(streams.voiced), WIDTH), np.float32)
    rows[:, NATURAL] = rows[:, BLENDED] = cepstra(streams.magnitude)
    rows[:, LOG_F0] = streams.log_f0 - np.log(speaker.middle_f0)
    rows[:, VOICED_F0] = rows[:, LOG_F0] * streams.voiced
    rows[:, VOICED] = streams.voiced
    return rows / STEPS


def _to_codes(rows: np.ndarray) -> np.ndarray:
    return np.clip(np.rint(rows), -127, 127).astype(np.int8)


def _predicted_half(inventory: Inventory, index: int, label: Label | None) -> np.ndarray:
    """The prediction's part (N, 24) of one recording's BLENDED columns."""
    return cepstra(matched_streams(inventory, index, label).magnitude) / (2 * STEPS[BLENDED])


def store_predictions(inventory: Inventory) -> None:
    """Write them into the voice's folder. Only the starter's are ever read."""
    halves = each_recording(inventory, partial(_predicted_half, inventory), "predicting the frames")
    write_predictions(inventory.folder, inventory.manifest, map(_to_codes, halves))


def _blocks(inventory: Inventory) -> Blocks:
    shipped = shipped_predictions(inventory.manifest)

    def block(index: int, label: Label | None = None) -> Arrays:
        natural, frames = natural_streams(inventory, index), inventory.frames_of(index)
        rows = compact_frames(natural, inventory)
        half = _predicted_half(inventory, index, label) if shipped is None else shipped[frames]
        rows[:, BLENDED] = rows[:, NATURAL] / 2 + half
        shapes = low_harmonics(natural, inventory.sample_rate, HARMONICS) * _WAVEFORM_NORM
        rows[:, PHASE] = np.hstack([shapes.real, shapes.imag]) / STEPS[PHASE]
        rows[:, REMAINING] = inventory.frames.remaining[frames]
        return {"rows": _to_codes(rows)}

    description, indexes = "describing the voice's frames", range(len(inventory.recordings))
    if shipped is None:
        return each_recording(inventory, block, description)
    return track(thread_map(block, indexes), description, len(indexes))  # no label is read


def compact_frame_table(inventory: Inventory) -> np.ndarray:
    """Int8 (N, 64), in units of STEPS."""
    shape = (COMPACT_FRAME_VERSION, inventory.manifest.speaker)
    table = inventory.derived.get("compact_frames", shape, partial(_blocks, inventory))["rows"]
    if table.shape != (len(inventory.frames), WIDTH):  # the kernels rely on it
        raise damaged(inventory.folder, "its table of frames has the wrong size")
    return table
