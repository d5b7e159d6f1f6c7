"""Paragraphs of text to tokens, each tied to the characters that it came from."""

import re
import unicodedata
from collections.abc import Callable, Iterator

from msgspec import Struct
from msgspec.structs import replace

from hybrid_tts.text.annotated import PAUSE_WORD, Token
from hybrid_tts.text.markup.markdown import paragraphs
from hybrid_tts.text.offsets import MappedText, Span
from hybrid_tts.text.warnings import warn

_VISIBLE = re.compile(r"\S")
_MAX_NAMED = 40
# Not a part of "ill-judged", "u/s" or "id_card".
_LONE_WORD = re.compile(r"(?<![\w/=^])(?<!\w-)[A-Za-z']++(?![\w/=^]|-\w)")
_LEADS_ON = re.compile(r"\s*[,;:—–-]+\s*")
_HEADING_MARK = re.compile(r"#\s+\Z")

# Some marks are punctuation in one place and carry meaning in another, in any language.
_REACH = 40  # characters on each side of a mark
_LETTER = r"(?![aI] [a-z]{2})[a-zA-Zα-ω](?![^\W\d]|')"  # alone, as a variable is
_LAST_LETTER = r"(?<![^\W\d])(?<!')[a-zA-Zα-ω]"
_FORMULA = rf"(?:{_LETTER}|[\d +*×/^()²³−-]|[.,](?! )){{1,20}}"
_DEGREES = r"[\d.,]{1,6} ?(?:[°º]|(?i:degr|gra[adu]|град|stop[ni]|stup[eň]|derece|astet))"
_FIGURING = frozenset("0123456789=<>≤≥≈×^∞π√")
_GRADES = ("A", "B", "C", "D", "O", "Rh")
_GRADE = r"(?:[A-DO0]|AB|Rh)"
_GRADED = r"(?i:type|grade|group|grupp?[eo]|groep|groupe|группа)"

# Each has its marks, what must come before one, and what after.
_Place = tuple[str, str, str]
_MINUS: tuple[_Place, ...] = (
    ("-–", r"(?:[=<>≤≥≈×^] ?|(?<![^\W\d]{2})\()", rf"{_LETTER}|\("),
    ("-–", r"[=<>≤≥≈×] ", r" \d"),
    ("-–", r"(?<![\w)%°-])", "[∞π√]"),
    ("-–", rf"(?:{_LAST_LETTER}|[)²³]) ?", rf"(?!-){_FORMULA}[=<>≤≥≈]"),
    ("-–", r"\d ?", rf"(?!-){_FORMULA}= ?(?:[-−\d(]|{_LETTER})"),  # not "0-3 = mild"
    ("-–", rf"={_FORMULA}(?<![-−])", rf" ?(?:\d{{0,9}}{_LETTER}|\()"),
    ("-–", rf"=(?:{_FORMULA})?{_LAST_LETTER} ?", r" ?\d"),
    ("—", r"\w ", _DEGREES),
    # A blood group or a grade, and not "B- and T-cells".
    ("-–", rf"\w:? {_GRADE}", r"[.;)!?]|\Z"),
    ("-–", rf"{_GRADED}:? {_GRADE}", r"[ ,](?!(?: ?\w{1,9} ){0,2}\w{1,20}-\w)"),
)
_TIMES: tuple[_Place, ...] = (
    ("*·∙", rf"(?:{_LAST_LETTER}|[\d)])", rf"{_LETTER}|[\d(]"),
    ("*", rf"(?:{_LAST_LETTER}|[\d)]) ", rf" (?:{_LETTER}|[\d(])"),
)
_UNCLEAR: tuple[_Place, ...] = (
    ("-–—", r"[^\d ] ", f" {_DEGREES}"),  # a dash or a minus
    ("—", " ", r"\d"),
    ("!", rf"(?:[\d)]|{_LAST_LETTER})", r" ?[=/×·]"),  # a factorial
    ("*", r"\A[^*]*\d", r"[^*]*\Z"),  # stars, or a note; a pair is emphasis
    ("*", r"\A[^*]*", r" ?\d[^*]*\Z"),
    ("~", r"\w ?", r" ?\w"),
    ("^", r"[\w)] ?", r" ?[-−(\w]"),
    ("•‧", r"\d", r"\d"),
    ("<", r"(?<![<-])", r"\w[^>]*\Z"),  # a pair is brackets
    (">", r"\A[^<]*[ (]", r"\w[^<]*\Z"),
    ("/", r"(?:\d|\) ?)", r" ?[\w(]"),
    ("/", r"\w", r"[\d(]"),
    ("/", rf"=[^=]{{0,20}}{_LAST_LETTER} ?", r" ?\w"),
    ("/", rf"{_LAST_LETTER} ?", f"{_FORMULA}="),
    ("|", r"[ (=]", r"[^ |][^|]*(?<! )\|"),  # an absolute value
)
_OUTSIDE_TABLES: tuple[_Place, ...] = (
    ("|", r"[\w)]", r"[\w(]| ?[=<>≤≥+]"),
    ("|", r"\b\w ", r" \w\b"),
)
_STYLED = (
    r"(?:LATIN LETTER SMALL CAPITAL|(?:NEGATIVE )?(?:SQUARED|CIRCLED) LATIN CAPITAL LETTER) (.)"
)


def _is_in(places: tuple[_Place, ...], text: str, at: int) -> bool:
    left, right = text[max(at - _REACH, 0) : at], text[at + 1 : at + _REACH]
    # The patterns are slow to compile, and the marks of prose need none of them.
    if text[at] in "-–—!" and not (left.endswith(_GRADES) or _FIGURING & {*left, *right}):
        return False
    return any(
        re.match(after, right) and re.search(rf"(?:{before})\Z", left)
        for marks, before, after in places
        if text[at] in marks
    )


def is_minus(text: str, at: int) -> bool:
    """For a dash that does not simply touch a number."""
    return _is_in(_MINUS, text, at)


def is_range(text: str, at: int) -> bool:
    """For a dash between amounts that have the same unit: "5€-10€", "3月-5月", "20 € – 30 €"."""
    if not (left := re.search(r"\d ?([^\d .,(=]{1,3})( ?)\Z", text[max(at - 6, 0) : at])):
        return False
    unit, space, right = re.escape(left[1]), left[2], text[at + 1 : at + _REACH]
    is_dash = space and (text[at] != "–" or left[1].isalpha())
    return not is_dash and bool(re.match(rf"{space}[-−]?\d[\d.,]* ?{unit}(?! ?=)", right))


def is_times(text: str, at: int) -> bool:
    return _is_in(_TIMES, text, at)


def carries_meaning(text: str, at: int) -> bool:
    """For a mark that no rule has read. A table's row ends in a bar."""
    return _is_in(_UNCLEAR, text, at) or (text[-1] != "|" and _is_in(_OUTSIDE_TABLES, text, at))


def plain_letter(character: str) -> str:
    """For a small capital or a boxed letter, which Unicode does not decompose; otherwise empty."""
    if not (match := re.fullmatch(_STYLED, unicodedata.name(character, ""))):
        return ""
    return match[1].lower() if character.islower() else match[1]


class _LeftOut:
    """The start of what could not be read, with a space between separate runs."""

    def __init__(self) -> None:
        self.sample = ""
        self.count = 0

    def add(self, text: str, position: int) -> None:
        self.count += 1
        if len(self.sample) < _MAX_NAMED:
            continues = not self.sample or text[position - 1 : position] == self.sample[-1]
            self.sample += text[position] if continues else " " + text[position]


class Tokeniser(Struct, frozen=True):
    """A language's three steps. A word in capitals is said letter by letter."""

    clean: Callable[[str, Span], MappedText]  # a paragraph as one plain line
    # The words for what begins here, or None if it cannot be read; and where to go on.
    read_at: Callable[[str, int], tuple[list[str] | None, int]]
    punctuation: Callable[[str, int, int], str]  # what lies between two words amounts to

    def _readings(self, text: str, left_out: _LeftOut) -> Iterator[tuple[list[str], int, int]]:
        """From left to right. Gives words, and the span that they read."""
        end = 0
        while visible := _VISIBLE.search(text, end):
            start = visible.start()
            words, end = self.read_at(text, start)
            if words:
                yield words, start, end
            elif words is None:
                for position in range(start, end):
                    left_out.add(text, position)

    def _paragraph(
        self, plain: MappedText, left_out: _LeftOut, *, is_heading: bool
    ) -> Iterator[Token]:
        text = plain.text
        readings = self._readings(text, left_out)
        reading = next(readings, None)
        while reading:
            words, start, end = reading
            reading = next(readings, None)
            closing = self.punctuation(text, end, reading[1] if reading else len(text))
            is_unmarked = False
            if reading is None and closing in ("", ","):
                closing, is_unmarked = ".", not (is_heading or _LEADS_ON.fullmatch(text, end))
            lone = _LONE_WORD.match(text, start, end + 2)
            typed = lone[0] if lone and lone.end() == end else ""
            span, source = plain.source_span((start, end)), text[start:end]
            for index, word in enumerate(words, 1):
                if word == PAUSE_WORD:
                    continue
                mark = "," if words[index : index + 1] == [PAUSE_WORD] else ""
                is_last = index + len(mark) == len(words)
                if is_last:
                    mark = closing or mark
                spoken = word.lower()
                written = source if len(words) == 1 and source.lower() == spoken else spoken
                yield Token(
                    spoken,
                    span,
                    written,
                    word.isupper(),
                    mark,
                    pause=bool(mark),
                    paragraph=is_last and not reading,
                    typed=typed,
                    is_unmarked=is_last and is_unmarked,
                )

    def tokens(self, text: str, *, warns: bool = True) -> Iterator[Token]:
        """Tokens of text without HTML or LaTeX, lazily. Warns at the end of what was left out."""
        left_out = _LeftOut()
        held = None
        for paragraph in paragraphs(text):
            plain = self.clean(text, paragraph)
            is_heading = _HEADING_MARK.search(text, max(paragraph[0] - 8, 0), paragraph[0])
            for token in self._paragraph(plain, left_out, is_heading=bool(is_heading)):
                if held:
                    yield held
                held = token
        if held:
            yield replace(held, pause=False)
        if left_out.count and warns:
            warn(
                "Left out characters that cannot be spoken (%d), such as %r.",
                left_out.count,
                left_out.sample,
            )
