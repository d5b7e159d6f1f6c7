"""All the rules, in the order in which they are tried."""

import re
from functools import cache

from hybrid_tts.text.english.numbers import with_and
from hybrid_tts.text.english.rules import (
    abbreviations,
    addresses,
    capitals,
    codes,
    coordinates,
    dates,
    durations,
    fractions,
    money,
    numerals,
    ranges,
    ratings,
    ratios,
    roman,
    stretched,
    symbols,
    telephones,
    time_zones,
    times,
    units,
    versions,
    web,
    words,
    years,
)
from hybrid_tts.text.english.rules.rule import Reading, Rule

_KINDS = (
    web, time_zones, dates, telephones, versions, coordinates, durations, money, times, ratios,
    ratings, fractions, units, addresses, abbreviations, roman, codes, years, numerals, ranges,
    stretched, capitals, words, symbols,
)  # fmt: skip
# Most words need no rule, which spares both trying and compiling the rules.
_ORDINARY = re.compile(
    r"(?<![\d/_])(?<!\d[ -])(?!\w{2,3}[- ][Ff]i\b)"
    r"(?![A-Za-z]{0,40}?([a-z])\1\1)"
    r"(?:[A-Za-z][a-z]{1,40}+(?:'[a-z]{1,2})?|a(?!\.))"
    r"""(?=[.,;:?!"')]{0,4}(?: |\Z)|—|-[a-z]{1,20}[ ,])"""
)
_OPENING_A = re.compile(r"(?:\A|(?<=[.?!] ))A [a-z]")


@cache
def _special_words() -> frozenset[str]:
    return frozenset((*abbreviations.forms(), *addresses.FORMS, *dates.FORMS, *roman.FORMS))


@cache
def _rules_by_start(is_british: bool) -> dict[str, list[Rule]]:
    rules: dict[str, list[Rule]] = {}
    for kind in _KINDS:
        for rule in dates.rules(day_first=is_british) if kind is dates else kind.RULES:
            for character in rule.starts:
                rules.setdefault(character, []).append(rule)
    return rules


def read_at(text: str, start: int, is_british: bool) -> tuple[Reading, int]:
    """The words for what begins here, or None if no rule reads it; and where to go on."""
    if (match := _ORDINARY.match(text, start)) and match[0] not in _special_words():
        return [match[0].lower()], match.end()
    if text.startswith("I ", start) and not roman.may_count(text, start):
        return ["i"], start + 1
    if _OPENING_A.match(text, start) and not capitals.is_letter_a_before(text, start + 1):
        return ["a"], start + 1
    if text[start : start + 2] in (".", ". "):
        return None, start + 1
    return read_by_rules(text, start, is_british)


def read_by_rules(text: str, start: int, is_british: bool) -> tuple[Reading, int]:
    """As `read_at`, without its short cuts."""
    for rule in _rules_by_start(is_british).get(text[start], ()):
        if (match := rule.compiled.match(text, start)) and (read := rule.read(match)) is not None:
            return with_and(read) if is_british else read, match.end()
    return None, start + 1
