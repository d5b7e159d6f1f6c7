"""Thousands separated by spaces, apostrophes, underscores or stops, rewritten with commas."""

import re
from collections.abc import Iterator

from hybrid_tts.text.english.lexicon import table
from hybrid_tts.text.offsets import Edit

_GROUPED = re.compile(
    r"(?=[1-9])(?<![\w#+/])(?<!\d[.,:'’])"
    r"(?P<whole>\d{1,3}(?P<separator>[ \u00a0\u2007\u2009\u200a\u202f'’_.])\d{3}"
    r"(?:(?P=separator)\d{3})*+)(?!\d|(?P=separator)\d|[-/:]\d{4})(?:,(?P<cents>\d\d?)(?!,?\d))?"
)
# After these a number names something, or starts a list.
_NAMING = re.compile(
    r"(?:[\d)]|\b(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?"
    r"|sep(?:t|tember)?|(?:oct|nov|dec)(?:ober|ember)?|chapter|page|room|section|level|round|day|week"
    r"|step|figure|table|route|gate|version|call|dial|phone|tel|fax|code|pin|id|isbn|account|card"
    r"|(?:my|your|phone|serial) number|numbers|sizes|values|scores|ports|pages|rooms|rgb)"
    r"(?: is| are| us| me| us at| me at| on)?[.:(]?)\s?\Z",
    re.IGNORECASE,
)
_COUNTS_ITEMS = re.compile(r"-[a-z]| ?([A-Za-z]+) (?!is|was|has|plus|across|less)[a-z]+s\b")


def _is_one_number(match: re.Match[str]) -> bool:
    text, separator = match.string, match["separator"]
    groups = match["whole"].split(separator)
    before = text[max(match.start() - 30, 0) : match.start()]
    if separator == ".":  # with two groups it is a decimal, and with four an IP address
        return len(groups) == 3 and not before.lower().endswith("version ")
    if separator != " ":
        return True
    naming = _NAMING.search(before)
    if any(group[0] == "0" for group in groups):
        return not (
            naming and re.search(r"(?i)call|dial|phone|tel|fax|code|pin|\+\d", before[-16:])
        )
    if naming:
        return False
    if len(groups[0]) == 3:
        first, second, *rest = map(int, groups)
        if rest:  # a series, such as 100 200 300 or 128 256 512
            return second - first != rest[0] - second and second**2 != first * rest[0]
        return bool(first % 100 or second % 100)
    items = _COUNTS_ITEMS.match(text, match.end())  # 2 500 ml bottles
    return len(groups) > 2 or not items or bool(items[1] and items[1] not in table("units"))


def digit_group_edits(text: str) -> Iterator[Edit]:
    for match in _GROUPED.finditer(text):
        if _is_one_number(match):
            whole = match["whole"].replace(match["separator"], ",")
            yield match.span(), f"{whole}.{match['cents']}" if match["cents"] else whole
