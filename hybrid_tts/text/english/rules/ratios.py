"""Ratios and dimensions."""

import re

from hybrid_tts.text.english import numbers
from hybrid_tts.text.english.rules.rule import (
    DIGITS,
    END,
    Match,
    Reading,
    Rule,
    before,
    precedes,
    says,
)

_SCREENS = ("16:9", "4:3", "21:9", "16:10", "9:16")


def _by(match: Match) -> Reading:
    if not re.search(r"\d(?: ?(?:[cm]?m|in|ft|px)|['\"])? ?\Z", before(match)):
        return None
    is_sum = precedes(match, r"[\d .,x×+-]+(?:=|is \d|equals|\^)")
    return ["times" if is_sum else "by"]


RULES = (
    Rule(
        DIGITS,
        rf"({'|'.join(_SCREENS)})(?= (?:aspect|screen|display|monitor|video|format))",
        lambda match: [
            word for part in match[0].split(":") for word in ("by", *numbers.decimal(part))
        ][1:],
    ),
    says(":", r"(?<=\d):(?=\d)", "to"),
    Rule("xX×", r"(?<!\b0)[xX×](?= ?\.?\d)", _by),
    says("x", rf"(?<=\d)(?<!\^\d)x{END}", "times"),
)
