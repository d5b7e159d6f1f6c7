"""Written text to the words that are said, each tied to the characters that it came from."""

import re
from collections.abc import Iterator
from functools import cache, partial

from msgspec.structs import replace

from hybrid_tts.text.annotated import Token
from hybrid_tts.text.english.cleaning import clean
from hybrid_tts.text.english.mathematics import formula_edits
from hybrid_tts.text.english.numbers import with_and
from hybrid_tts.text.english.rules import abbreviations as abbreviations
from hybrid_tts.text.english.rules import codes as codes
from hybrid_tts.text.english.rules import dates as dates
from hybrid_tts.text.english.rules import measures, roman, symbols
from hybrid_tts.text.english.rules import numerals as numerals
from hybrid_tts.text.english.rules import times as times
from hybrid_tts.text.english.rules import words as words
from hybrid_tts.text.english.rules.rule import Reading, Rule
from hybrid_tts.text.marks import carries_meaning
from hybrid_tts.text.markup.html import html_edits
from hybrid_tts.text.offsets import MappedText
from hybrid_tts.text.tokeniser import Tokeniser

_SENTENCE_END = re.compile(r"[?!]|\.(?!\w)|\.(?=[A-Z][a-z])")
_PHRASE_END = re.compile(r"[,;:()\[\]|—–―•·]|--| - ")
_RUNS_ON = re.compile(r"""\.\.|["')]""")
_SILENT = frozenset(".,;:?!()[]{}<>—–―-\"'‚‹›¿¡*_/\\|#~^•·")


def _punctuation(text: str, start: int, end: int) -> str:
    """What the characters between two words amount to."""
    gap = text[start:end]
    if not gap.strip():
        return ""
    stop = _SENTENCE_END.search(text, start, end + 2)
    if stop and stop.start() < end:
        # As in: "Why?" she asked; or: well... maybe.
        runs_on = text[end : end + 1].islower() and _RUNS_ON.search(gap)
        return "," if runs_on else next((mark for mark in "?!" if mark in gap), ".")
    return "," if _PHRASE_END.search(gap) else ""


@cache
def _rules_by_start(is_british: bool) -> dict[str, list[Rule]]:
    """The rules that can begin with each character, in the order in which they are tried."""
    kinds = (
        roman.HEADING_NUMBERS,
        codes.WEB, times.TIME_ZONES, dates.date_rules(day_first=is_british), codes.TELEPHONES,
        codes.VERSIONS, measures.COORDINATES, times.DURATIONS, measures.MONEY, times.CLOCK_TIMES,
        numerals.RATIOS, numerals.RATINGS, numerals.FRACTIONS, measures.UNITS,
        abbreviations.STREETS, abbreviations.ABBREVIATIONS, roman.ROMAN_NUMERALS, codes.CODES,
        dates.YEARS, numerals.NUMBERS, numerals.DASHES, words.STRETCHED, words.CAPITALISED,
        words.WORDS, symbols.SYMBOLS,
    )  # fmt: skip
    rules: dict[str, list[Rule]] = {}
    for rule in (rule for kind in kinds for rule in kind):
        for character in rule.starts:
            rules.setdefault(character, []).append(rule)
    return rules


def _read_at(text: str, start: int, is_british: bool) -> tuple[Reading, int]:
    """The words for what begins here, or None if it cannot be read; and where to go on."""
    for rule in _rules_by_start(is_british).get(text[start], ()):
        if (match := rule.compiled.match(text, start)) and (read := rule.read(match)) is not None:
            return with_and(read) if is_british else read, match.end()
    is_silent = text[start] in _SILENT and not carries_meaning(text, start)
    return [] if is_silent else None, start + 1


AMERICAN, BRITISH = (
    Tokeniser(clean, partial(_read_at, is_british=each), _punctuation) for each in (False, True)
)


def without_markup(text: str) -> MappedText:
    """With its HTML and LaTeX replaced by what is read for them."""
    mapped = MappedText(text).edited(html_edits(text))
    return mapped.edited(formula_edits(mapped.text))


def normalise(text: str) -> Iterator[Token]:
    """The tokens of plain text, which may hold Markdown, HTML and LaTeX."""
    mapped = without_markup(text)
    for token in AMERICAN.tokens(mapped.text):
        span = mapped.source_span(token.span)
        yield token if span == token.span else replace(token, span=span)
