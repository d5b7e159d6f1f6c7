"""Text whose lines are set by hand: telling it from code, and its line numbers."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise

from hybrid_tts.documents.document import Block, looks_like_code

LINE_BREAK = "\f"  # within a block, until its line numbers have been sought
_ITALICS = re.compile(r"(?<!\w)_|_(?!\w)")
_NUMBERED = re.compile(r"(?<=\S)(?:[ \xa0]{2}|\t)\s*+(\d{1,5})\s*+\Z|\A\s*+(\d{1,5})(?:  |\t)")
# Where a format keeps no spacing, or sets the number apart by its style.
_CLOSELY_NUMBERED = re.compile(r"(?<![\d:/–-])(?<!\d[.,])(\d{1,5})\Z|\A(\d{1,5})(?![\d.:)]),?")


def is_prose(text: str) -> bool:
    """Verse ends lines with semicolons too, and old books mark italics with underscores."""
    lines = [line for each in text.splitlines() if (line := each.strip())]
    code = sum(looks_like_code(_ITALICS.sub("", x.rstrip(";")).replace("--", "—")) for x in lines)
    signs = "".join(lines).replace(" ", "")
    return 4 * code < len(lines) and sum(map(str.isalpha, signs)) > 0.6 * len(signs)


def is_verse(text: str) -> bool:
    """For text that is marked as code, as Markdown marks whatever is indented."""
    return is_prose(text) and "\n" in text.strip() and text.lstrip(" \t\n\"'“‘")[:1].isupper()


def unnumbered(
    lines: Sequence[str], pattern: re.Pattern[str] = _CLOSELY_NUMBERED
) -> dict[int, str]:
    """The lines whose numbers count the lines between them, by index and with those blanked."""
    filled = (index for index, line in enumerate(lines) if line.strip())
    numbers = [
        (place, int(match[1] or match[2]), index, match.span())
        for place, index in enumerate(filled)
        if (match := pattern.search(lines[index]))
    ]
    return {
        index: lines[index][:start] + blank(lines[index][start:end]) + lines[index][end:]
        for first, second in pairwise(numbers)
        if second[1] - first[1] == second[0] - first[0] > 2
        and first[1] % (second[1] - first[1]) == 0
        and (pattern is _NUMBERED or second[1] - first[1] in (5, 10))
        for _, _, index, (start, end) in (first, second)
    }


def blank(text: str) -> str:
    return re.sub(r"[^\r\n]++", lambda run: " " * len(run[0]), text)


def without_line_numbers(text: str) -> tuple[str, int]:
    """Blanks the numbers in a margin of spaces, and says how many."""
    lines = text.splitlines(keepends=True)
    found = unnumbered(lines, _NUMBERED)
    return "".join(found.get(index, line) for index, line in enumerate(lines)), len(found)


def single_spaced(text: str) -> str:
    lines = (" ".join(line.split()) for line in text.split(LINE_BREAK))
    return LINE_BREAK.join(filter(None, lines))


def with_lines_joined(blocks: Iterable[Block], left_out: Counter[str]) -> list[Block]:
    """Less their line numbers. A line of verse may be a block, or end at a LINE_BREAK."""
    split = [(block, block.text.split(LINE_BREAK)) for block in blocks]
    lines = ["" if block.level else line for block, own in split for line in own]
    found = unnumbered(lines)
    left_out["line number"] += len(found)
    places = iter(range(len(lines)))
    return [
        replace(block, text=text)
        for block, own in split
        if (text := " ".join(found.get(next(places), line).strip() for line in own).strip())
    ]
