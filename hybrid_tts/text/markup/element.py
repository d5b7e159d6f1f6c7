"""An SSML element, as the reader of the markup hands it to a language, and its attributes' values.

A function that reads a value raises ValueError for one that it does not know.
"""

import math
import re

from msgspec import Struct

from hybrid_tts.text.utterance import STRESSED, Prosody

SPELLED = ("characters", "character", "spell-out", "letters", "verbatim")  # kinds of <say-as>


class Element(Struct, frozen=True):
    name: str
    attributes: dict[str, str]
    prosody: Prosody
    line: int
    start: int

    def keyword(self, name: str, default: str = "") -> str:
        return self.attributes.get(name, default).strip().lower()

    @property
    def kind(self) -> str:
        """What a <say-as> holds."""
        kind, form = self.keyword("interpret-as").removeprefix("vxml:"), self.keyword("format")
        return form if kind == "number" and form in ("ordinal", "digits", "telephone") else kind


STRENGTHS = {
    "none": 0.0, "x-weak": 0.1, "weak": 0.2, "medium": 0.4, "strong": 0.7, "x-strong": 1.2,
}  # fmt: skip
EMPHASES = {
    "strong": Prosody(0.8, 4.0, 1.5),
    "moderate": STRESSED,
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
# An unsigned percentage is a multiple in SSML 1.1 and Polly, but a change for Azure: "5%" is "+5%".
# Below these it is of no use as a multiple, so it is taken as a change.
_MIN_MULTIPLE = {"rate": 20, "pitch": 51, "volume": 20}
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


def prosody_value(name: str, value: str, outer: float, *, is_azure: bool = False) -> float:
    """Keywords and multiples of the default rate stand alone; the rest act on `outer`."""
    if value in _KEYWORDS[name]:
        return float(_KEYWORDS[name][value])
    is_signed, number, unit = _quantity(value)
    is_change = is_signed or number < _MIN_MULTIPLE[name] or (is_azure and number < 50)
    factor = max(number / 100 + is_change, 0.0)
    match name, unit:
        case "pitch", "st":
            return outer + number
        case "pitch", "%":
            return outer + 12 * math.log2(max(factor, 0.01))
        case ("pitch", "hz" | "") | ("rate", "") if number == 0:
            return outer
        case "volume", "db":
            return outer * math.pow(10, min(number, 100) / 20)
        case "volume", "%":
            return outer * factor
        case "volume", "":
            return outer * max(number / 100 + is_signed, 0.0)
        case "rate", "%":
            return outer * factor if is_change else factor
        case "rate", "" if not is_signed:
            return number
    raise ValueError(value)


# X-SAMPA spells IPA in ASCII. Its lower-case letters are those of IPA.
_X_SAMPA = {
    "r\\": "ɹ", "@`": "ɚ", "3`": "ɝ", "I\\": "ᵻ", "R\\": "ʀ", "h\\": "ɦ", "s\\": "ɕ", "z\\": "ʑ",
    "v\\": "ʋ", "j\\": "ʝ", "s`": "ʂ", "z`": "ʐ", "t`": "ʈ", "d`": "ɖ", "n`": "ɳ", "l`": "ɭ",
    "_=": "\u0329", "_h": "ʰ", "_j": "ʲ", "_w": "ʷ", "_^": "\u032f", "_~": "\u0303", "_": "",
    **dict(zip("A{6QE@3IOUV}12&9Y78M", "ɑæɐɒɛəɜɪɔʊʌʉɨøœœʏɤɵɯ", strict=True)),
    **dict(zip("DTSZNJRW45BCGHLXKF", "ðθʃʒŋɲʁʍɾɫβçɣɥʎχɬɱ", strict=True)),
    **dict(zip('?"%=~:', "ʔˈˌ\u0329\u0303ː", strict=True)),
}  # fmt: skip


def x_sampa_to_ipa(written: str) -> str:
    symbols = re.findall(r"_[=hjw^~]|.[\\`]?", written)
    return "".join(_X_SAMPA.get(symbol, symbol) for symbol in symbols)
