"""Roman numerals."""

import re
from collections.abc import Iterator

from hybrid_tts.text.offsets import Edit, Span

_NEARBY = 3000  # characters
_VALUES = {"I": 1, "V": 5, "X": 10, "L": 50, "C": 100, "D": 500, "M": 1000}


def roman_value(numeral: str) -> int:
    values = [_VALUES[letter] for letter in numeral.upper()]
    pairs = zip(values, [*values[1:], 0], strict=True)
    return sum(-value if value < following else value for value, following in pairs)


def listed_numerals(text: str, paragraph: Span) -> Iterator[Edit]:
    """Figures for the "V" of "V. Paris", in a heading or near a line that "IV." or "VI." opens.

    Spans are positions in the paragraph.
    """
    start, end = paragraph
    for match in re.finditer(r"(?m)^[IVX](?=\. )", text[start:end]):
        at = start + match.start()
        neighbours = {"I": "II", "V": "IV|VI", "X": "IX|XI"}[match[0]]
        nearby = text[max(at - _NEARBY, 0) : at + _NEARBY]
        is_heading = text.endswith("# ", 0, at) and not re.match(r"[A-Z]\.", text[at + 3 : at + 5])
        if is_heading or re.search(rf"(?m)^[#* ]{{0,9}}(?:{neighbours})\.\s", nearby):
            yield match.span(), str(roman_value(match[0]))
