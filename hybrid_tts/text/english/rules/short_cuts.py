"""Reading ordinary words without the rules, which a plain sentence then never loads."""

import re
from functools import cache

from hybrid_tts.text.english.rules import abbreviations, addresses, capitals, dates, roman
from hybrid_tts.text.english.rules.rule import Reading

_ORDINARY = re.compile(
    r"(?<![\d/_])(?<!\d[ -])(?!\w{2,3}[- ][Ff]i\b)"
    r"(?![A-Za-z]{0,40}?([a-z])\1\1)"
    r"(?:[A-Za-z][a-z]{1,40}+(?:'[a-z]{1,2})?|a(?!\.))"
    r"""(?=[.,;:?!"')]{0,4}(?: |\Z)|—|-[a-z]{1,20}[ ,])"""
)
_BARE_MARKS = frozenset(".,?")
_OPENING_A = re.compile(r"(?:\A|(?<=[.?!] ))A [a-z]")


@cache
def _special_words() -> frozenset[str]:
    return frozenset((*abbreviations.forms(), *addresses.FORMS, *dates.FORMS, *roman.FORMS))


def read_at(text: str, start: int, is_british: bool) -> tuple[Reading, int]:
    """As `read_by_rules`."""
    if (match := _ORDINARY.match(text, start)) and match[0] not in _special_words():
        return [match[0].lower()], match.end()
    if text.startswith("I ", start) and not roman.may_count(text, start):
        return ["i"], start + 1
    if _OPENING_A.match(text, start) and not capitals.is_letter_a_before(text, start + 1):
        return ["a"], start + 1
    if text[start : start + 2].rstrip(" ") in _BARE_MARKS:
        return None, start + 1
    from hybrid_tts.text.english.rules.order import read_by_rules

    return read_by_rules(text, start, is_british)
