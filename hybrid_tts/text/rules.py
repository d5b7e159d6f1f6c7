"""Normalisation rules. Each reads one kind of written token; the first in RULES that matches wins.

A rule returns lower-case words, and letters to be said by name as single capitals. Its pattern may
look around the match, but only a bounded way past it, so that reading takes linear time.
"""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass

from hybrid_tts.text import numbers

Match = re.Match[str]


@dataclass(frozen=True)
class Rule:
    pattern: re.Pattern[str]
    read: Callable[[Match], list[str]]


_LETTER = "[A-Za-zÀ-ÖØ-öø-\u024f\u1e00-\u1eff\ufb00-\ufb06]"
_INSIDE_WORD = "[\u0300-\u036f\u00ad\u200c\u200d\u2060]"  # accents and invisible joiners
# A run of more than 50 letters is read in pieces, which bounds the length of an utterance.
_WORD = rf"{_LETTER}(?:{_LETTER}|{_INSIDE_WORD}|['’ʼ](?={_LETTER})){{0,49}}"
_WHOLE = r"(?:\d{1,3}(?:,\d{3}){1,12}(?!\d)|\d+)"
_NUMBER = rf"(?:{_WHOLE}(?:\.\d+)*|(?<![\w.])\.\d+)"
_END = r"(?!\w)"
# An abbreviation keeps its full stop, unless that also ends the sentence.
_OWN_STOP = (
    r"(?:\.(?![\"”’')]{0,3}\s{0,9}(?:\Z|\n\n|\s[\"“]?"
    r"(?:The|A|An|I|It|He|She|We|They|You|This|That|There|Then|But|And|In|What)\b)))?"
)
_PLAIN_LETTERS = str.maketrans(
    {"ß": "ss", "æ": "ae", "œ": "oe", "ø": "o", "ð": "th", "þ": "th", "ł": "l", "đ": "d"}
    | {"ı": "i", "’": "'", "ʼ": "'"}
)
_TITLES = {
    "Mr": "mister", "Mrs": "missus", "Ms": "ms", "Prof": "professor", "Mt": "mount",
}  # fmt: skip
_ABBREVIATIONS = {
    "etc": "et cetera", "vs": "versus", "e.g": "for example", "i.e": "that is", "jr": "junior",
    "sr": "senior", "inc": "incorporated", "ltd": "limited", "ave": "avenue", "rd": "road",
    "blvd": "boulevard", "dept": "department", "approx": "approximately",
}  # fmt: skip
_DOTTED_ABBREVIATIONS = {
    "Capt": "captain", "Gen": "general", "Col": "colonel", "Lt": "lieutenant", "Sgt": "sergeant",
    "Rev": "reverend", "Gov": "governor", "Sen": "senator", "Co": "company", "Jan": "january",
    "Feb": "february", "Apr": "april", "Aug": "august", "Sep": "september", "Sept": "september",
    "Oct": "october", "Nov": "november", "Dec": "december",
}  # fmt: skip
_TITLE_OR_ROAD = {"Dr": ("doctor", "drive"), "St": ("saint", "street")}
_CURRENCIES = {
    "$": ("dollar", "cent", "cents"),
    "£": ("pound", "penny", "pence"),
    "€": ("euro", "cent", "cents"),
}
_SYMBOLS = {
    "&": "and", "%": "percent", "+": "plus", "=": "equals", "@": "at", "°": "degrees",
    "×": "times", "÷": "divided by", "−": "minus", "½": "one half", "¼": "one quarter",
    "¾": "three quarters",
}  # fmt: skip


def _word(match: Match) -> list[str]:
    word = match[0].lower()
    if not word.isascii():
        word = unicodedata.normalize("NFKD", word).translate(_PLAIN_LETTERS)
        word = re.sub("[^a-z']", "", word).strip("'")
    return [word] if word else []


def _title_or_road(match: Match) -> list[str]:
    before = match.string[max(match.start() - 30, 0) : match.start()]
    after = match.string[match.end() : match.end() + 9].lstrip()
    follows_name = re.search(r"\w [A-Z\d]\w* \Z", before)
    is_road = not after[:1].isupper() or (match[1] == "St" and follows_name)
    return [_TITLE_OR_ROAD[match[1]][bool(is_road)]]


def _money(match: Match) -> list[str]:
    symbol, amount, scale = match.groups()
    unit, cent, cents = _CURRENCIES[symbol]
    whole, _, fraction = amount.partition(".")
    if scale or (fraction and not re.fullmatch(r"\d\d", fraction)):
        return [*numbers.decimal(amount), *([scale] if scale else []), unit + "s"]
    count = int(fraction or 0)
    change = [*numbers.cardinal(count), cent if count == 1 else cents] if count else []
    if change and not whole.strip("0"):
        return change
    return [*numbers.decimal(whole or "0"), unit if whole == "1" else unit + "s", *change]


def _time(match: Match) -> list[str]:
    hour, minute = int(match[1]), int(match[2] or 0)
    words = numbers.cardinal(hour) + (numbers.two_digits(minute) if minute else [])
    if match[3]:
        return [*words, match[3].upper(), "M"]
    return words if minute else [*words, "o'clock" if 1 <= hour <= 12 else "hundred"]


def _decade(match: Match) -> list[str]:
    number = int(match[1])
    return numbers.plural(numbers.year(number) if number >= 1000 else numbers.cardinal(number))


def _rule(pattern: str, read: Callable[[Match], list[str]]) -> Rule:
    return Rule(re.compile(pattern), read)


def _any_of(table: dict[str, str]) -> str:
    return "|".join(map(re.escape, table))


RULES = (
    _rule(rf"({_any_of(_TITLES)}){_END}\.?", lambda m: [_TITLES[m[1]]]),
    _rule(rf"(Dr|St){_END}{_OWN_STOP}", _title_or_road),
    _rule(
        rf"((?ai:{_any_of(_ABBREVIATIONS)})){_END}{_OWN_STOP}",
        lambda m: _ABBREVIATIONS[m[1].lower()].split(),
    ),
    _rule(
        rf"({_any_of(_DOTTED_ABBREVIATIONS)})(?=\.){_OWN_STOP}",
        lambda m: [_DOTTED_ABBREVIATIONS[m[1]]],
    ),
    _rule(r"[Nn]o\.(?= ?\d)", lambda m: ["number"]),
    _rule(
        rf"[A-Za-z](?:\.[A-Za-z]){{1,8}}{_END}{_OWN_STOP}|[A-HJ-Z](?=\. [A-Z]){_OWN_STOP}",
        lambda m: list(m[0].replace(".", "").upper()),
    ),
    _rule(r"(?<=\d)[Aa]\b|A(?=\d)|(?<=[a-z] )A(?= [a-z])", lambda m: ["A"]),
    _rule(_WORD, _word),
    _rule(r"(?<![\w.,)%-])[-–](?=[$£€]?\.?\d)", lambda m: ["minus"]),
    _rule(r"(?<=\d)–(?=\d)", lambda m: ["to"]),
    _rule(r"#(?=\d)", lambda m: ["number"]),
    _rule(rf"([$£€])({_NUMBER})(?: (thousand|million|billion|trillion)\b)?", _money),
    _rule(
        r"([01]?\d|2[0-3])(?=:[0-5]\d(?!\d)| ?[AaPp]\.?[Mm]\b)(?::(\d\d))?"
        rf"(?: ?([AaPp])(?:[Mm]\b|\.[Mm]\b{_OWN_STOP}))?",
        _time,
    ),
    _rule(rf"({_WHOLE})(?ai:st|nd|rd|th){_END}", lambda m: numbers.ordinal(m[1])),
    _rule(rf"(\d{{1,3}}0)['’]?s{_END}", _decade),
    _rule(r"(?<!(?<!\d)[-−])(?:1[1-9]|20)\d\d(?![\d%]|[.,]\d)", lambda m: numbers.year(int(m[0]))),
    _rule(_NUMBER, lambda m: numbers.decimal(m[0])),
    _rule(_any_of(_SYMBOLS), lambda m: _SYMBOLS[m[0]].split()),
)
