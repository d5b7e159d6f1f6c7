"""An explanation's data, drawn as one self-contained page with no plotting library."""

import io
import math
import struct
import zlib
from base64 import b64encode
from collections.abc import Mapping, Sequence
from typing import Any

import jinja2
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hybrid_tts.audio.files import resample
from hybrid_tts.audio.writer import AudioWriter, wav_bytes
from hybrid_tts.explain.costs import meaning
from hybrid_tts.explain.sources import Sources
from hybrid_tts.speech import Speech

TOP_HZ = 8000
HOP, WINDOW, FFT_SIZE = 64, 128, 256  # samples at twice TOP_HZ: wide-band, so formants show
RANGE_DB = 60
GREYS = 32  # more would only make the file larger
PRE_EMPHASIS = 0.95
PIXELS_PER_SECOND = 400
F0_HEIGHT = 120  # pixels
F0_GRID_HZ = 50
_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("hybrid_tts.explain"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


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


def _f0_plot(f0: Mapping[str, Any]) -> dict[str, Any]:
    """SVG paths that break where speech is unvoiced, and grid lines as (Hz, y)."""
    voiced = [hertz for hertz in (*f0["predicted"], *f0["realised"]) if hertz] or [100]
    low = math.floor(min(voiced) / F0_GRID_HZ) * F0_GRID_HZ
    high = (math.floor(max(voiced) / F0_GRID_HZ) + 1) * F0_GRID_HZ

    def y(hertz: float) -> float:
        return round(F0_HEIGHT * (high - hertz) / (high - low), 1)

    def path(track: Sequence[float | None]) -> str:
        return "".join(
            f"{'L' if before else 'M'}{step * f0['step'] * PIXELS_PER_SECOND:.0f} {y(hertz)}"
            for step, (before, hertz) in enumerate(zip([None, *track], track, strict=False))
            if hertz
        )

    spacing = F0_GRID_HZ * math.ceil((high - low) / F0_GRID_HZ / 6)
    return {
        "height": F0_HEIGHT,
        "predicted": path(f0["predicted"]),
        "realised": path(f0["realised"]),
        "grid": [(hertz, y(hertz)) for hertz in range(low, high + 1, spacing)],
    }


def _mp3_base64(samples: np.ndarray, rate: int) -> str:
    """Every browser decodes MP3, and equal samples give equal bytes."""
    with AudioWriter(file := io.BytesIO(), "mp3", rate) as writer:
        writer.write(samples)
    return b64encode(file.getvalue()).decode()


def render_page(explanation: Mapping[str, Any], speech: Speech, sources: Sources) -> str:
    """The page for the result of `Explanation.to_dict` and the speech that it describes."""
    units = explanation["units"]
    page = _TEMPLATES.get_template("explain.html").render(
        explanation,
        costs={name: meaning(name) for unit in units for name in unit["costs"]},
        sources=sources,
        excerpts=[_mp3_base64(samples, speech.sample_rate) for samples in sources.excerpts],
        excerpt_seconds=sum(map(len, sources.excerpts)) / speech.sample_rate,
        audio=b64encode(wav_bytes(speech.audio, speech.sample_rate)).decode(),
        spectrogram=b64encode(grey_png(spectrogram(speech.audio, speech.sample_rate))).decode(),
        top_khz=TOP_HZ // 1000,
        scale=PIXELS_PER_SECOND,
        plot=_f0_plot(explanation["f0"]),
    )
    # An argument that was not valid UTF-8 holds lone surrogates, which no file can.
    return page.encode(errors="replace").decode()
