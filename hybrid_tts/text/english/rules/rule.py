"""What a rule is, and the pieces that rules share.

A rule reads plain text (see cleaning.py). It returns lower-case words, single capitals for letters
said by name and PAUSE after a word, or None to leave the text to later rules. It may look only a
bounded way beyond what it consumes, so that reading takes linear time.
"""

import re
import string
from collections.abc import Callable
from functools import cached_property

from msgspec import Struct

from hybrid_tts.text.annotated import PAUSE_WORD

Match = re.Match[str]
Reading = list[str] | None

PAUSE = PAUSE_WORD
DIGITS, LETTERS, CAPITALS = string.digits, string.ascii_letters, string.ascii_uppercase
# Grouped in threes, in the Indian way (12,34,567), or not at all.
WHOLE = r"(?:\d{1,3}(?:,\d{3}){1,12}(?!\d)|\d\d?(?:,\d\d){1,8},\d{3}(?!,?\d)|\d{1,40}+)"
NUMBER = rf"(?:{WHOLE}(?:\.\d{{1,200}}+)?|(?<![\w.])\.\d{{1,200}}+)"
CONTEXT = 30  # characters on each side of a match that a rule looks at
COMPASS_POINTS = {"N": "north", "S": "south", "E": "east", "W": "west"}
END = r"(?![A-Za-z0-9])"
PLURAL_NOUN = (
    r" (?:people|men|women|children"
    r"|(?!(?:was|has|his|its|does|always|perhaps|marks|seems|expires)\b)[a-z]{2,}[^su\W]s)\b"
)
OPENERS = (
    "The|A|An|I|It|Its|He|She|We|They|You|This|That|These|Those|There|Then|But|And|So|In|If|What"
    "|When|Where|Why|How|Who|My|Our|His|Her|Their|Your|Please|Now|However|After|Is|Are|Do|Did|Yes"
)
# An abbreviation keeps its full stop, unless that also ends the sentence.
OWN_STOP = rf"""(?:\.(?!\.|["')]{{0,3}}(?: ?\Z| "?(?:{OPENERS})\b(?!\.))))?"""
# For one that seldom stands before a name, any capital opens a new sentence.
INNER_STOP = r"""(?:\.(?= ?[,;:?!/–-]|\)? [a-z\d($&]| (?:Ltd|Inc|Apt|Suite|[NS][EW])\b))?"""


class Rule(Struct, frozen=True, dict=True):
    starts: str  # the characters that a match can begin with
    pattern: str
    read: Callable[[Match], Reading]

    @cached_property
    def compiled(self) -> re.Pattern[str]:
        """At its first use: most sentences need few of the rules."""
        return re.compile(self.pattern, re.ASCII)


def says(starts: str, pattern: str, words: str) -> Rule:
    return Rule(starts, pattern, lambda _: words.split())


def before(match: Match, width: int = CONTEXT) -> str:
    return match.string[max(match.start() - width, 0) : match.start()]


def after(match: Match, width: int = CONTEXT) -> str:
    return match.string[match.end() : match.end() + width]


def follows(match: Match, pattern: str) -> bool:
    """Whether the text before the match ends in these words, in any case, and perhaps a space."""
    return bool(re.search(rf"\b(?:{pattern})[.:]? ?\Z", before(match).lower()))


def precedes(match: Match, pattern: str) -> bool:
    return bool(re.match(pattern, after(match)))


def spell(letters: str) -> list[str]:
    return [letter for letter in letters.upper() if letter.isalpha()]
