"""What a rule for reading is, and the words around the place where one matches."""

import re
from collections.abc import Callable, Iterable

Match = re.Match[str]
Read = Callable[[Match], str | None]  # None leaves the text to later rules
Rule = tuple[str, Read]

UNSPACED = "\u0e00-\u0e7f\u3040-\u9fff\uac00-\ud7af"  # scripts in which a word may touch a sign
END = rf"(?![^\W_{UNSPACED}])"
_WORD = re.compile(r"[^\W\d_]+")
CONTEXT = 40


def text_before(match: Match) -> str:
    return match.string[max(match.start() - CONTEXT, 0) : match.start()]


def words_before(match: Match, count: int = 1) -> list[str]:
    """The nearest first, as written; "" where punctuation or the text's start comes first."""
    clause = re.split("[.,;:!?(]", text_before(match))
    return [*reversed(clause[-1].split()), *[""] * count][:count]


def word_before(match: Match) -> str:
    return words_before(match)[0].lower()


def word_after(match: Match) -> str:
    following = match.string[match.end() : match.end() + CONTEXT]
    return word[0] if following[:1] == " " and (word := _WORD.match(following, 1)) else ""


def recent_words(match: Match) -> list[str]:
    return re.findall(r"\w+", text_before(match).lower())[-4:]


def words_around(match: Match) -> list[str]:
    """Those near it on both sides, as far as its sentence's end."""
    after = re.split("[.!?]", match.string[match.end() : match.end() + CONTEXT])[0]
    return re.findall(r"\w+", f"{text_before(match)} {after}".lower())


def alternatives(forms: Iterable[str]) -> str:
    """A pattern for any of the forms, in which _ is an optional space."""
    ordered = sorted(forms, key=len, reverse=True)
    return "|".join(re.escape(form).replace("_", " ?") for form in ordered) or "(?!)"
