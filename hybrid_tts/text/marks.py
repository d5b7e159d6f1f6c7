"""Marks that are punctuation in one place and carry meaning in another, in any language."""

import re
import unicodedata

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
