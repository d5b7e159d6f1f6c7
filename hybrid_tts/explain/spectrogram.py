"""A spectrogram as a PNG image, with no plotting library."""

import struct
import zlib

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hybrid_tts.audio.files import resample

TOP_HZ = 8000
HOP, WINDOW, FFT_SIZE = 64, 128, 256  # samples at twice TOP_HZ: wide-band, so formants show
RANGE_DB = 60
GREYS = 32  # more would only make the file larger
PRE_EMPHASIS = 0.95


def spectrogram(samples: np.ndarray, rate: int) -> np.ndarray:
    """Grey levels (bands, steps), black for loud: TOP_HZ in the first row and 4 ms a column."""
    signal = resample(samples, rate, 2 * TOP_HZ)
    signal = np.append(signal[:1], signal[1:] - PRE_EMPHASIS * signal[:-1])
    padded = np.pad(signal, ((WINDOW - HOP) // 2, WINDOW))
    frames = sliding_window_view(padded, WINDOW)[::HOP][: max(1, round(len(signal) / HOP))]
    decibels = 20 * np.log10(np.abs(np.fft.rfft(frames * np.hanning(WINDOW), FFT_SIZE)) + 1e-9)
    quietness = np.clip((max(decibels.max(), -RANGE_DB) - decibels) / RANGE_DB, 0, 1)
    return (np.rint(quietness * (GREYS - 1)) * 255 / (GREYS - 1)).astype(np.uint8).T[::-1]


def _chunk(kind: bytes, content: bytes) -> bytes:
    checksum = zlib.crc32(kind + content)
    return struct.pack(">I", len(content)) + kind + content + struct.pack(">I", checksum)


def grey_png(pixels: np.ndarray) -> bytes:
    """An 8-bit grey PNG of uint8 pixels (height, width)."""
    height, width = pixels.shape
    rows = np.pad(pixels, ((0, 0), (1, 0)))  # each row starts with its filter; 0 is none
    return (
        b"\x89PNG\r\n\x1a\n"
        + _chunk(b"IHDR", struct.pack(">IIBBBBB", width, height, 8, 0, 0, 0, 0))
        + _chunk(b"IDAT", zlib.compress(rows.tobytes()))
        + _chunk(b"IEND", b"")
    )
