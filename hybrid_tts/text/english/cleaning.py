"""A paragraph made plain for the rules, with its offsets in the original.

Plain text is one line with single spaces and ASCII letters and digits. It has no invisible
characters, colour codes, footnote marks or inline Markdown. Signs keep their meaning.
"""

import re
import unicodedata
from collections.abc import Iterator
from functools import lru_cache

from hybrid_tts.text.english.lexicon import is_word, table
from hybrid_tts.text.english.rules.symbols import STROKE, sign_name
from hybrid_tts.text.marks import plain_letter
from hybrid_tts.text.markup.markdown import CODE, COLOUR_CODE, INLINE_MARK
from hybrid_tts.text.markup.scripts import RAISED_FRACTION, level_fraction
from hybrid_tts.text.offsets import Edit, MappedText, Span
from hybrid_tts.text.roman import listed_numerals, roman_value

_NUMBERS = r"[1-9]\d{0,2}(?: ?[-–,;] ?[1-9]\d{0,2}){0,20}"
_NOTE = (
    r"(?i:(?:note|nb|n|fn|footnote|ref|source|cite:?)\.? ?\d{1,3}|note [a-z]|edit"
    r"|[a-z ]{3,30} needed|(?:who|whom|by whom|when|where|which|why|according to whom)\?"
    r"|dubious(?: [-–] discuss)?|failed verification|(?:permanent )?dead link|original research\??)"
)
_RAISED_DIGIT = "[⁰¹²³⁴-⁹]"
_NOTE_MARK = (
    rf"(?=[`\[【†‡⁽⁰¹²³⁴-⁹])(?:{CODE}"
    rf"|(?P<note>\[{_NOTE}\](?!\()|【[^【】†]{{1,20}}†[^【】]{{0,99}}】"
    rf"|⁽{_RAISED_DIGIT}{{1,3}}⁾|[†‡]++(?! ?\d))"
    rf"|(?P<brackets>(?:\[(?:{_NUMBERS}|[a-z]|[ivx]{{2,4}})\]"
    r"(?:\((?:http|#)[^()\s]{0,999}\))?)++(?![(\]]))"
    rf"|(?P<raised>{_RAISED_DIGIT}++(?:[,˒⁻–]{_RAISED_DIGIT}++)*+))"
)
_ARRAYS = {
    "arr", "array", "list", "lst", "vec", "vector", "args", "argv", "items", "data", "values",
    "nums", "row", "rows", "col", "cols", "matrix", "grid", "buf", "buffer", "dp", "xs", "tokens",
    "parts", "results", "stack", "queue", "tuple", "dict", "shape",
}  # fmt: skip
# After these, the brackets hold a list or name a source: "the interval [1, 5]", "as in [3]".
_NEEDS_VALUE = (
    r"(?i)(?:[=:+*∈(→]|\b(?:in|of|is|are|to|from|and|or|see|like|be|by|the|an?|as|with|list|array"
    r"|vector|interval|range|set|returns?|gives?|prints?|becomes?|press|option|references?)) \Z"
)
_HAS_POWER = {
    "sin", "cos", "tan", "log", "sec", "meter", "meters", "metre", "metres", "inch", "inches",
    "feet", "foot", "mile", "miles", "second", "seconds", "chi", "sigma", "mol", "mgh",
}  # fmt: skip
_SHORT_WORDS = ("it", "is", "so", "us", "me", "he", "we", "up", "on", "do", "go", "no", "to", "of")


def _is_bracketed_mark(match: re.Match[str], before: str, after: str) -> bool:
    if not before.strip() or (after[:1].isalpha() and match[0][1].isalpha()):
        return False  # the note itself, or an altered quotation: "[t]he"
    if before.endswith(" "):
        return not (
            re.search(_NEEDS_VALUE, before) or (match[0][1].isalpha() and before[-2] != ".")
        )
    name = re.split(r"[^\w.]", before)[-1]
    is_noun = re.search(r"(?i)\b(?:the|these|those|this|our|their|its|of) (?:\w+ )?\w+\Z", before)
    is_variable = (name in _ARRAYS and not is_noun) or re.search(
        r"\A[A-Za-z]\Z|_|[a-z]\.[a-z]{2}|\A[a-z]+[A-Z\d]", name
    )
    is_index = is_variable or match[0][1:3] in ("i]", "j]", "k]") or re.match(r" ?[=+*\[]", after)
    return not is_index and before[-1] not in "=(["


def _is_raised_mark(match: re.Match[str], before: str, after: str) -> bool:
    if re.search(r"(?:[^\s\d][.,;:]|[\d)][.,;]|[!?\"”’'%\]])\Z|\b(?:1[5-9]|20)\d\d\Z", before):
        return not re.match(r"[A-Z][a-z]?\b(?! [a-z])", after)  # an isotope
    if before.endswith(")"):
        return bool(re.search(r"[a-z]{4}[^()]*\)\Z", before))
    word = re.split("[^A-Za-z]", before)[-1]
    if word in table("units") or word in _HAS_POWER or re.match(r" ?[=+×]| - ", after):
        return False
    return len(word) > 2 or word in _SHORT_WORDS or (len(word) == 2 and match[0] == "¹")


def _footnote_edits(text: str) -> Iterator[Edit]:
    """Footnote marks are not read. They are told from indexes, lists and powers."""
    last_end = -9
    for match in re.finditer(_NOTE_MARK, text):
        start, end = match.span()
        before, after = text[max(start - 30, 0) : start], text[end : end + 4]
        continues = start - last_end <= 2 and text[last_end:start] in ("", " ", ",", ", ", "-", "–")
        if match["code"] or not (
            match["note"]
            or continues
            or (_is_raised_mark if match["raised"] else _is_bracketed_mark)(match, before, after)
        ):
            continue
        start = last_end if continues else start - before.endswith(" ")
        last_end = end
        yield (start, end), " " * after[:1].isalnum()


_GROUPED = (
    r"(?=[1-9])(?<![\w#+/])(?<!\d[.,:'’])"
    r"(?P<whole>\d{1,3}(?P<separator>[ \u00a0\u2007\u2009\u200a\u202f'’_.])\d{3}"
    r"(?:(?P=separator)\d{3})*+)(?!\d|(?P=separator)\d|[-/:]\d{4})(?:,(?P<cents>\d\d?)(?!,?\d))?"
)
# After these a number names something, or starts a list.
_NAMING = (
    r"(?i)(?:[\d)]|\b(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?"
    r"|sep(?:t|tember)?|(?:oct|nov|dec)(?:ober|ember)?|chapter|page|room|section|level|round|day|week"
    r"|step|figure|table|route|gate|version|call|dial|phone|tel|fax|code|pin|id|isbn|account|card"
    r"|(?:my|your|phone|serial) number|numbers|sizes|values|scores|ports|pages|rooms|rgb)"
    r"(?: is| are| us| me| us at| me at| on)?[.:(]?)\s?\Z"
)
_COUNTS_ITEMS = re.compile(r"-[a-z]| ?([A-Za-z]+) (?!is|was|has|plus|across|less)[a-z]+s\b")


def _is_one_number(match: re.Match[str]) -> bool:
    text, separator = match.string, match["separator"]
    groups = match["whole"].split(separator)
    before = text[max(match.start() - 30, 0) : match.start()]
    if separator == ".":  # with two groups it is a decimal, and with four an IP address
        return (len(groups) == 3 or bool(match["cents"])) and not before.lower().endswith(
            "version "
        )
    if separator != " ":
        return True
    naming = re.search(_NAMING, before)
    if any(group[0] == "0" for group in groups):
        return not (
            naming and re.search(r"(?i)call|dial|phone|tel|fax|code|pin|\+\d", before[-16:])
        )
    if naming:
        return False
    if len(groups[0]) == 3:
        first, second, *rest = map(int, groups)
        if rest:  # a series, such as 100 200 300 or 128 256 512
            return second - first != rest[0] - second and second**2 != first * rest[0]
        return bool(first % 100 or second % 100)
    items = _COUNTS_ITEMS.match(text, match.end())  # 2 500 ml bottles
    return len(groups) > 2 or not items or bool(items[1] and items[1] not in table("units"))


def _digit_group_edits(text: str) -> Iterator[Edit]:
    """Thousands separated by spaces, apostrophes, underscores or stops get commas."""
    for match in re.finditer(_GROUPED, text):
        if _is_one_number(match):
            whole = match["whole"].replace(match["separator"], ",")
            yield match.span(), f"{whole}.{match['cents']}" if match["cents"] else whole


# A raised point that is no product, and a comma before a unit.
_DECIMAL_MARK = (
    r"(?<=\d)·(?=\d)(?!10[\^⁻⁰¹²³⁴-⁹]|[\d·+ ]{1,20}=)"
    r"|(?<=\d)(?<!,\d)(?<!,\d\d),(?=\d\d? ?(?:%|°|(?:[kmμµ]?g|[mcd]?l|[kcm]?m)\b))"
)
_RAISED, _LOWERED = "⁰¹²³⁴-⁹⁺⁻ⁿⁱˣʸᵏ", "₀-₋ₐ-ₜᵢⱼ"
_NOISE = (
    r"(?=[^A-Za-z0-9 ,.]|.[^!-~ ]| \s)(?:"
    rf"(?P<drop>{COLOUR_CODE.pattern}|\u00ad\r?\n|{INLINE_MARK})"
    r"|(?P<wrap>(?<=[a-z])[-‐] ?(?:\r\n?|\n)[ \t]{0,20}(?=[a-z]))"
    r"|(?P<space>(?! \S)(?:[\r\n] {0,3}>++|\s)++)"
    rf"|(?P<raised>(?!ⁿᵈ)[{_RAISED}⁽][{_RAISED}⁽⁾]{{0,9}}(?:[·˙][⁰¹²³⁴-⁹]{{1,9}}(?!\w))?)"
    rf"|(?P<lowered>[{_LOWERED}]{{1,9}})"
    r"|(?P<prime>(?<=(?<![^\W\d_])[^\W\d_])[′″‴](?![a-z]))"
    r"|(?P<struck>[^\w\s][\u0337\u0338\u20d2\u20e5])"
    r"|(?P<accent>(?<![^\W\d])(?:[b-df-hj-np-tv-zXYα-ω][\u0302\u0304\u0305\u20d7]|[ŷȳ])(?!\w))"
    r"|(?P<letter>[A-Za-z][\u0300-\u036f]++|[^ -~]))"
)
_MAY_BE_NOISE = re.compile(r"""[^A-Za-z0-9 ,.;:?!'"-]|  """)
_ACCENTS = {"\u0302": "hat", "\u0304": "bar", "\u0305": "bar", "\u20d7": "vector"}
_REPLACEMENTS = {
    "ß": "ss", "æ": "ae", "œ": "oe", "ø": "o", "ð": "th", "þ": "th", "ł": "l", "đ": "d", "ı": "i",
    "’": "'", "‘": "'", "ʼ": "'", "´": "'", "′": "'", "“": '"', "”": '"', "„": '"', "″": '"',
    "«": '"', "»": '"', "‐": "-", "‑": "-", "‒": "-", "º": "°", "˚": "°", "µ": "μ", "™": "",
    "®": "", "№": "#", "。": ".", "、": ",", "‽": "?", "∕": "/", "∶": ":",
    "٫": ".", "٬": ",", "٪": "%", "˗": "−", "⁒": "−", "〜": "~",
}  # fmt: skip


@lru_cache(maxsize=1024)
def _plain(character: str) -> str:
    if (replacement := _REPLACEMENTS.get(character.lower())) is not None:
        return replacement.capitalize() if character.isupper() else replacement
    if unicodedata.category(character) in ("Cf", "Cc", "Me") or "\ufe00" <= character <= "\ufe0f":
        return ""
    if character.isdecimal():
        return str(int(character))
    if sign_name(character):
        return character
    if letter := plain_letter(character):
        return letter
    parts = "".join(
        part for part in unicodedata.normalize("NFKD", character) if not unicodedata.combining(part)
    )
    if "⁄" in parts[1:]:
        return " " + parts  # keeps 2½ from becoming 21⁄2
    is_plain = parts.strip() and parts.strip("°£¥¢μΩ").isascii()
    is_variant = sign_name(parts) and parts == unicodedata.normalize("NFKC", character)  # ϵ, 𝛼
    return parts if is_plain or is_variant else character


def _wrapped_hyphen(match: re.Match[str]) -> str:
    """Stays in "well-known", goes from "exam-ple"."""
    head = re.split("[^a-z]", match.string[max(match.start() - 30, 0) : match.start()].lower())[-1]
    tail = re.split("[^a-z]", match.string[match.end() : match.end() + 30])[0]
    return "-" if not is_word(head + tail) and is_word(head) and is_word(tail) else ""


def _raised_or_lowered(match: re.Match[str]) -> str:
    plain = unicodedata.normalize("NFKC", re.sub("[·˙]", ".", match[0]))
    base = match.string[max(match.start() - 3, 0) : match.start()]
    if match["raised"]:
        return f" {plain}" if plain[-1] in "+−" else f"^{plain}"  # an ion's charge, or a power
    if base[-1:].isdigit() or base == "log":
        return f" base {plain} "
    return plain if plain.isdigit() else f" sub {plain} "


def _replacement(match: re.Match[str]) -> str:
    if match["letter"]:
        plain = _plain(match[0][0])
        return plain.lstrip() if match.string.endswith(("-", "–"), 0, match.start()) else plain
    if match["raised"] or match["lowered"]:
        return _raised_or_lowered(match)
    if match["prime"]:
        return match[0]
    if match["struck"]:
        sign = {"~": "∼", "|": "∣"}.get(match[0][0], match[0][0])
        return sign + STROKE if sign_name(sign) else _plain(sign)
    if match["accent"]:
        parts = unicodedata.normalize("NFD", match[0])
        return f"{parts[0]} {_ACCENTS[parts[1]]}"
    if match["wrap"]:
        return _wrapped_hyphen(match)
    return " " if match["space"] else ""


_LONE_NUMERAL = re.compile(r"(?=[IVX]|L[IVX])(?:XL|L?X{0,3})(?:I[XV]|V?I{0,3})(?=\.?\s*+\Z)")


def _is_chapter_number(original: str, paragraph: Span) -> bool:
    """For a lone Roman numeral: it heads some text, and is no letter of an index."""
    start, end = paragraph
    if re.search(
        r"(?m)^[# ]{0,7}[ABE-HJKN-UWYZ]\.?\r?$", original[max(start - 999, 0) : end + 999]
    ):
        return False
    return original.endswith("# ", 0, start) or bool(original[end : end + 20].strip())


def clean(original: str, paragraph: Span) -> MappedText:
    """Each step's pattern is slow to compile and to search, so a quick test comes first."""
    plain = MappedText()
    plain.copy(original[slice(*paragraph)], paragraph[0])
    if (numeral := _LONE_NUMERAL.match(plain.text)) and _is_chapter_number(original, paragraph):
        return plain.edited([(numeral.span(), str(roman_value(numeral[0])))])
    plain = plain.edited(listed_numerals(original, paragraph))
    if not plain.text.isascii():
        fractions = RAISED_FRACTION.finditer(plain.text)
        plain = plain.edited((match.span(), level_fraction(match)) for match in fractions)
    if "[" in plain.text or not plain.text.isascii():
        plain = plain.edited(_footnote_edits(plain.text))
    if re.search(r"\d[^\d,]\d{3}", plain.text):
        plain = plain.edited(_digit_group_edits(plain.text))
    if re.search(r"\d[,·]\d", plain.text):
        plain = plain.edited((mark.span(), ".") for mark in re.finditer(_DECIMAL_MARK, plain.text))
    matches = re.finditer(_NOISE, plain.text) if _MAY_BE_NOISE.search(plain.text) else ()
    return plain.edited((match.span(), _replacement(match)) for match in matches)
