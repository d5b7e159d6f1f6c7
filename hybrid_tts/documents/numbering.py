"""The labels of numbered paragraphs, and their counting, which DOCX and RTF share."""

import re
from dataclasses import dataclass, field

LEVELS = 9
_MAX_PATTERN, _MAX_REPEATS = 200, 30
_LATIN, _RUSSIAN = "abcdefghijklmnopqrstuvwxyz", "абвгдежзиклмнопрстуфхцчшщыэюя"
_ALPHABETS = {  # by DOCX's names, and by CSS's
    "lowerLetter": _LATIN, "upperLetter": _LATIN.upper(),
    "russianLower": _RUSSIAN, "russianUpper": _RUSSIAN.upper(),
    "lower-alpha": _LATIN, "upper-alpha": _LATIN.upper(), "lower-latin": _LATIN,
    "upper-latin": _LATIN.upper(), "lower-greek": "αβγδεζηθικλμνξοπρστυφχψω",
}  # fmt: skip
_UNNUMBERED = re.compile("none|bullet|disc|circle|square|[\"']")


@dataclass(frozen=True)
class Level:
    pattern: str = ""  # as in "%1.%2", where %1 is the count of the first level
    format: str = "decimal"  # by DOCX's name
    start: int = 1
    restarts_after: int = LEVELS  # an item of one of this many top levels starts it again
    is_legal: bool = False  # every level in its label is written in digits


@dataclass
class Series:
    """A list. Those with one `definition` count together, but for their own `starts`."""

    definition: str
    levels: dict[int, Level]
    starts: dict[int, int] = field(default_factory=dict)


def numeral(count: int, format: str) -> str:
    """Roman numerals become digits, which no language takes for letters."""
    letters = _ALPHABETS.get(format, "")
    if not 0 < count <= min(_MAX_REPEATS, len(letters) + 1) * len(letters):
        return "" if _UNNUMBERED.match(format) else str(count)
    rounds, place = divmod(count - 1, len(letters))
    # After "aa", CSS has "ab" and Word has "bb".
    first = letters[rounds - 1] * bool(rounds) if "-" in format else letters[place] * rounds
    return first + letters[place]


def spoken_label(label: str) -> str:
    """With a mark and a space after it, so that a number is no quantity of what follows."""
    if not any(map(str.isalnum, label := label.strip())):
        return ""
    if len(letters := label.removesuffix(".")) <= 2 and letters.isalpha():
        return f"{letters.upper()}: "  # with a full stop, "c." and "v." would be abbreviations
    return f"{label}{'.' * label[-1].isalnum()} "


def labelled(label: str, text: str) -> str:
    return (spoken_label(label) + text).strip()


class Numbering:
    def __init__(self) -> None:
        self.series: dict[str, Series] = {}
        self._counts: dict[str, dict[int, int]] = {}
        self._begun: set[tuple[str, int]] = set()

    def count(self, name: str, depth: int) -> str | None:
        """Counts one more item and gives its label, or None if the list has no such level."""
        series = self.series.get(name)
        if series is None or depth not in series.levels or not 0 <= depth < LEVELS:
            return None
        levels = [series.levels.get(each, Level()) for each in range(LEVELS)]
        starts = [series.starts.get(each, level.start) for each, level in enumerate(levels)]
        counts = self._counts.setdefault(series.definition, {})
        for each in range(depth + 1):
            is_restarted = each in series.starts and (name, each) not in self._begun
            self._begun.add((name, each))
            if is_restarted or each not in counts:
                counts[each] = starts[each]
            elif each == depth:
                counts[each] += 1
        for each in range(depth + 1, LEVELS):
            if depth < levels[each].restarts_after:
                counts.pop(each, None)

        def number(match: re.Match[str]) -> str:
            each = int(match[1]) - 1
            format = "decimal" if levels[depth].is_legal else levels[each].format
            return numeral(counts.get(each, starts[each]), format)

        if levels[depth].format == "bullet":
            return ""
        return re.sub(r"%([1-9])", number, levels[depth].pattern[:_MAX_PATTERN])
