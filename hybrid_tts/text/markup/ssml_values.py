"""The values of SSML's attributes. Each reader raises ValueError for one that it does not know."""

import math
import re

from hybrid_tts.text.utterance import Prosody

STRENGTHS = {
    "none": 0.0, "x-weak": 0.1, "weak": 0.2, "medium": 0.4, "strong": 0.7, "x-strong": 1.2,
}  # fmt: skip
EMPHASES = {
    "strong": Prosody(0.8, 2.0, 1.4),
    "moderate": Prosody(0.9, 1.0, 1.2),
    "none": Prosody(),
    "reduced": Prosody(1.1, -1.0, 0.75),
}
RANGES = {"rate": (0.5, 3.0), "pitch": (-6.0, 6.0), "volume": (0.0, 4.0)}
_KEYWORDS: dict[str, dict[str, float]] = {
    "rate": {"x-slow": 0.6, "slow": 0.8, "medium": 1, "default": 1, "fast": 1.3, "x-fast": 1.7},
    "pitch": {"x-low": -4, "low": -2, "medium": 0, "default": 0, "high": 2, "x-high": 4},
    "volume": {
        "silent": 0, "x-soft": 0.25, "soft": 0.5, "medium": 1, "default": 1, "loud": 1.4,
        "x-loud": 2,
    },
}  # fmt: skip
_QUANTITY = re.compile(r"([+-]?)(\d{1,9}(?:\.\d{0,20})?|\.\d{1,20}) ?([a-z%]*)")


def _quantity(value: str) -> tuple[bool, float, str]:
    """Whether it has a sign, its number, and its unit."""
    match = _QUANTITY.fullmatch(value)
    if not match:
        raise ValueError(value)
    return bool(match[1]), float(match[1] + match[2]), match[3]


def break_seconds(value: str) -> float:
    _, number, unit = _quantity(value)
    if number < 0 or (unit not in ("s", "ms") and number):
        raise ValueError(value)
    return number / 1000 if unit == "ms" else number


def prosody_value(name: str, value: str, outer: float) -> float:
    """Keywords stand alone; numbers act on the value of the enclosing element."""
    if value in _KEYWORDS[name]:
        return float(_KEYWORDS[name][value])
    is_signed, number, unit = _quantity(value)
    factor = max(number / 100 + is_signed, 0.0)
    match name, unit:
        case "pitch", "st":
            return outer + number
        case "pitch", "%":
            return outer + 12 * math.log2(max(factor, 0.01))
        case "volume", "db":
            return outer * math.pow(10, min(number, 100) / 20)
        case ("rate", "%") | ("volume", "%" | ""):
            return outer * factor
        case "rate", "" if not is_signed:
            return outer * number
    raise ValueError(value)
