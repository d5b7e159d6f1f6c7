"""All the rules, in the order in which they are tried."""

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


@cache
def _rules_by_start(is_british: bool) -> dict[str, list[Rule]]:
    rules: dict[str, list[Rule]] = {}
    for kind in _KINDS:
        for rule in dates.rules(day_first=is_british) if kind is dates else kind.RULES:
            for character in rule.starts:
                rules.setdefault(character, []).append(rule)
    return rules


def read_by_rules(text: str, start: int, is_british: bool) -> tuple[Reading, int]:
    """The words for what begins here, or None if no rule reads it; and where to go on."""
    for rule in _rules_by_start(is_british).get(text[start], ()):
        if (match := rule.compiled.match(text, start)) and (read := rule.read(match)) is not None:
            return with_and(read) if is_british else read, match.end()
    return None, start + 1
