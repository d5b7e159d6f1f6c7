"""Finding inline phones and a user's words in a text, before the normaliser reads it."""

import re
import unicodedata
from collections.abc import Iterator
from functools import cache, lru_cache

from hybrid_tts.text.annotated import Override, token_with_phones
from hybrid_tts.text.language import Language, Lexicons
from hybrid_tts.text.warnings import warn

MAX_PARTS = 8  # of an entry: "C++" has three
_HAN = r"\u3400-\u9fff"  # written without spaces, so each is a part
_MARKS = r"\u0300-\u036f\u00ad\u0591-\u05bd\u064b-\u065f\u0900-\u0963\u0970-\u0dff\u200c\u200d"
_RUN = rf"(?:[^\W_{_HAN}]|[{_MARKS}])+"
_INLINE = re.compile(r"\[\[([^\[\]]{0,600})\]\]")
_FOLDED = str.maketrans({"’": "'", "ʼ": "'", "‑": "-", "‐": "-", "\u00ad": None})
_BLANK_LINE = re.compile(r"\n[^\S\n]*\n")
_NEW_SENTENCE = re.compile(
    r"[\"”’')]{0,3}(?:[^\S\n]{0,9}\n[^\S\n]{0,9}\n|\s{1,9}[\"“]?"
    r"(?:The|A|An|I|It|He|She|We|They|You|This|That|There|Then|But|And|In|What)\b)"
)
_STOP_AND_WORD = re.compile(r"\.\s{1,9}([^\W_]{1,30})")
_MAX_WARNINGS = 5


@cache
def part_pattern() -> re.Pattern[str]:
    """A word or a sign. It is slow to compile, and speech without a lexicon never needs it."""
    return re.compile(rf"{_RUN}(?:(?:['’ʼ]|(?<=\d)[.,](?=\d)){_RUN})*|\S")


def entry_key(written: str) -> str:
    if not written.isascii():
        written = unicodedata.normalize("NFKC", written).translate(_FOLDED)
    return " ".join(written.lower().split())


@lru_cache(maxsize=4096)
def _is_ordinary(written: str, language: Language) -> bool:
    """Such a word stays in the text, where it may be the month of a date, and is looked up later.

    Short words could be units or abbreviations, which the normaliser would replace.
    """
    word = written.lower()
    could_be = (len(word) > 4 or word in language.months) and written[1:].islower()
    if not (could_be and word.isalpha()):
        return False
    return [token.text for token in language.read_tokens(written, warns=False)] == [word]


def _end_with_own_stop(text: str, start: int, end: int, language: Language) -> int:
    """An abbreviation takes its full stop with it, unless that also ends the sentence."""
    written = text[start:end]
    if written.endswith(".") and len(written) > 1:
        return end - 1 if _NEW_SENTENCE.match(text, end) else end
    following = _STOP_AND_WORD.match(text, end)
    if following and written.isalpha() and following[0].count("\n") < 2:
        tokens = list(language.read_tokens(f"{written}. {following[1]}", warns=False))
        return end + all(token.punctuation != "." for token in tokens[:-1])
    return end


def _entries(
    text: str, position: int, limit: int, lexicons: Lexicons, language: Language
) -> Iterator[Override]:
    """The longest entry at each place between two positions."""
    if not lexicons:
        return
    parts = part_pattern().finditer(text, position, limit)
    window: list[re.Match[str]] = []
    while True:
        while len(window) < MAX_PARTS and (part := next(parts, None)):
            window.append(part)
        if not window:
            return
        start, taken = window[0].start(), 1
        for count in range(len(window), 0, -1):
            written = text[start : window[count - 1].end()]
            keys = [written.translate(_FOLDED)] * written[:2].isupper() + [entry_key(written)]
            found = (language.look_up(key, [each]) for each in lexicons for key in keys)
            phones = next(filter(None, found), ())  # only an abbreviation's key has capitals
            if phones and not _BLANK_LINE.search(written):
                end = _end_with_own_stop(text, start, start + len(written), language)
                if end > start + len(written) or not _is_ordinary(written, language):
                    yield Override((start, end), (token_with_phones(written, phones),))
                taken = max(count, sum(part.start() < end for part in window))
                break
        del window[:taken]


def find_overrides(text: str, lexicons: Lexicons, language: Language) -> Iterator[Override]:
    """In order, and never overlapping."""
    position = warnings = 0
    for match in _INLINE.finditer(text):
        try:
            phones = language.read_phones(match[1])
        except ValueError as error:
            warnings += 1
            if warnings <= _MAX_WARNINGS:
                warn("Reading %r as plain text: %s.", match[0][:40], error)
            continue
        yield from _entries(text, position, match.start(), lexicons, language)
        yield Override(match.span(), (token_with_phones("", phones),))
        position = match.end()
    yield from _entries(text, position, len(text), lexicons, language)
