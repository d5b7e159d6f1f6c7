"""An explanation's data, drawn as one self-contained page."""

import math
from base64 import b64encode
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

import jinja2

from hybrid_tts.audio.writer import wav_bytes
from hybrid_tts.explain.spectrogram import TOP_HZ, grey_png, spectrogram
from hybrid_tts.speech import Speech

PIXELS_PER_SECOND = 400
F0_HEIGHT = 120  # pixels
F0_GRID_HZ = 50


@cache
def _template() -> jinja2.Template:
    return jinja2.Environment(
        loader=jinja2.PackageLoader("hybrid_tts.explain"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    ).get_template("explain.html")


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


def render_page(explanation: Mapping[str, Any], speech: Speech) -> str:
    """The page for the result of `Explanation.to_dict` and the speech that it describes."""
    units = explanation["units"]
    page = _template().render(
        explanation,
        cost_names=list(dict.fromkeys(name for unit in units for name in unit["costs"])),
        audio=b64encode(wav_bytes(speech.audio, speech.sample_rate)).decode(),
        spectrogram=b64encode(grey_png(spectrogram(speech.audio, speech.sample_rate))).decode(),
        top_khz=TOP_HZ // 1000,
        scale=PIXELS_PER_SECOND,
        plot=_f0_plot(explanation["f0"]),
    )
    # An argument that was not valid UTF-8 holds lone surrogates, which no file can.
    return page.encode(errors="replace").decode()
