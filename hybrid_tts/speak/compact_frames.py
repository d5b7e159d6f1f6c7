"""Every frame in 64 bytes: all that the beam search and envelope correction read.

One row is one line of the processor's cache, which is most of why that search is quick.
"""

import numpy as np

from hybrid_tts.speak.envelope import dct_basis
from hybrid_tts.speak.inventory import Inventory
from hybrid_tts.speak.manifest import damaged
from hybrid_tts.speak.streams import MAGNITUDE_SIZE, Streams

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


def compact_frame_table(inventory: Inventory) -> np.ndarray:
    """Int8 (N, 64), in units of STEPS."""
    shape = (COMPACT_FRAME_VERSION, inventory.manifest.speaker)
    table = inventory.table("compact_frames", shape)["rows"]
    if table.shape != (len(inventory.frames), WIDTH):  # the kernels rely on it
        raise damaged(inventory.path, "its table of frames has the wrong size")
    return table
