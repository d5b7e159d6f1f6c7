"""Text whose lines are set by hand: telling it from code, and its line numbers."""

import re
from itertools import pairwise

from hybrid_tts.documents.document import looks_like_code

_ITALICS = re.compile(r"(?<!\w)_|_(?!\w)")
_NUMBERED = re.compile(r"(?<=\S)(?:[ \xa0]{2}|\t)\s*+(\d{1,5})\s*+\Z|\A\s*+(\d{1,5})(?:  |\t)")


def is_prose(text: str) -> bool:
    """Verse ends lines with semicolons too, and old books mark italics with underscores."""
    lines = [line for each in text.splitlines() if (line := each.strip())]
    code = sum(looks_like_code(_ITALICS.sub("", x.rstrip(";")).replace("--", "—")) for x in lines)
    signs = "".join(lines).replace(" ", "")
    return 4 * code < len(lines) and sum(map(str.isalpha, signs)) > 0.6 * len(signs)


def without_line_numbers(text: str) -> tuple[str, int]:
    """Blanks the numbers in a margin that count the lines between them, and says how many."""
    lines = text.splitlines(keepends=True)
    filled = (index for index, line in enumerate(lines) if line.strip())
    numbers = [
        (place, int(match[1] or match[2]), index, match.span(1 if match[1] else 2))
        for place, index in enumerate(filled)
        if (match := _NUMBERED.search(lines[index]))
    ]
    found = {
        each[2:]
        for first, second in pairwise(numbers)
        if (step := second[1] - first[1]) == second[0] - first[0] > 2 and first[1] % step == 0
        for each in (first, second)
    }
    for index, (start, end) in found:
        lines[index] = lines[index][:start] + " " * (end - start) + lines[index][end:]
    return "".join(lines), len(found)
