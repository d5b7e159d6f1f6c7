"""What a sentence's marks and capitals say of its tone: emphasis, force, rises and falls."""

import re
import unicodedata
from collections.abc import Iterator, Sequence

from msgspec.structs import replace

from hybrid_tts.text.annotated import Token
from hybrid_tts.text.language import Language

_MAX_STRESSED = 4  # words in a row; more is a title or a passage in italics
_STARRED = re.compile(
    r"(?<![\w*])[*_]{1,3}+[^\s*_]{1,40}+"
    rf"(?:\s[^\s*_]{{1,40}}+){{0,{_MAX_STRESSED - 1}}}+[*_]{{1,3}}+(?![\w*])"
)
_STARS_REACH = 8  # characters beyond a sentence's words, as in **"Stop!"**
# What follows a word, through any closing tags.
_MARKS = re.compile(r"(?:</[\w:-]{1,20}>|&\w{2,6};|[^\w<]|_){0,20}+")
_OPENING = re.compile(r"""(?:["“„‘‚'»(—–]|« ?|&quot;)[*_]{0,3}\Z|[¿¡]""")


def _is_typed(token: Token, text: str) -> bool:
    """Whether it is said as the word that was written, and not spelled or expanded."""
    return text[slice(*token.span)].lower().replace("’", "'") == token.text


def _in_capitals(sentence: Sequence[Token], text: str, language: Language) -> set[int]:
    """The words that stand out by their capitals. Those who type all in capitals stress none."""
    found, has_others = set(), False
    for index, token in enumerate(sentence):
        written = text[slice(*token.span)]
        if not written.isupper():
            has_others |= len(written) > 1 and _is_typed(token, text) and written[1:].islower()
        elif len(written) > 1 and _is_typed(token, text) and not language.is_acronym(written):
            found.add(index)
    is_heading = any(found.issuperset(range(i, i + _MAX_STRESSED + 1)) for i in found)
    return found if has_others and not is_heading else set()


def _starred(sentence: Sequence[Token], text: str) -> Iterator[int]:
    start, end = sentence[0].span[0] - _STARS_REACH, sentence[-1].span[1] + _STARS_REACH
    for match in _STARRED.finditer(text, max(start, 0), end):
        for index, token in enumerate(sentence):
            if match.start() < token.span[0] and token.span[1] < match.end():
                yield index


def _marks_after(token: Token, text: str) -> str:
    match = _MARKS.match(text, token.span[1])
    return unicodedata.normalize("NFKC", match[0]).replace("؟", "?") if match else ""


def _parts(sentence: Sequence[Token], text: str) -> Iterator[tuple[range, str]]:
    """The sentence and its marks; then each question or exclamation that it goes on after."""
    yield range(len(sentence)), _marks_after(sentence[-1], text)
    start = 0
    for end, token in enumerate(sentence[:-1], 1):
        gap = text[token.span[1] : sentence[end].span[0]]
        if token.punctuation and gap and {"?", "!"} & set(marks := _marks_after(token, text)):
            yield range(start, end), marks
            start = end
        elif _OPENING.search(gap[-_STARS_REACH:]):
            start = end


def _force(part: Sequence[Token], marks: str, text: str, language: Language) -> int:
    if "!" not in marks and part[-1].punctuation != "!":
        return 0
    written = [text[slice(*token.span)] for token in part if _is_typed(token, text)]
    words = (word for word in written if len(word) > 1 and not language.is_acronym(word))
    is_shouted = "".join(written).isupper() and any(words)
    return 1 + (marks.count("!") > 1) + is_shouted


def _contours(question: Sequence[Token], language: Language, *, is_quoted: bool) -> dict[int, str]:
    last = len(question) - 1
    if not (choices := language.choices(question)):
        return {last: "rise"} if is_quoted and language.rises(question) else {}
    return {last: "low"} | dict.fromkeys(choices[:-1], "rise") | {choices[-1]: "fall"}


def with_tone(sentence: list[Token], text: str, language: Language) -> list[Token]:
    """`text` is what the tokens' spans point into."""
    stressed = _in_capitals(sentence, text, language).union(_starred(sentence, text))
    forces: dict[int, int] = {}
    contours: dict[int, str] = {}
    for places, marks in _parts(sentence, text):
        part, is_quoted = sentence[places.start : places.stop], places.stop < len(sentence)
        if force := _force(part, marks, text, language):
            forces |= dict.fromkeys(places, force)
        if "?" in (marks if is_quoted else part[-1].punctuation):
            question = [*part[:-1], replace(part[-1], punctuation="?")]
            found = _contours(question, language, is_quoted=is_quoted)
            contours |= {places[index]: kind for index, kind in found.items()}
    if not (stressed or forces or contours):
        return sentence
    return [
        replace(
            token, is_stressed=i in stressed, force=forces.get(i, 0), contour=contours.get(i, "")
        )
        for i, token in enumerate(sentence)
    ]
