"""A paragraph made plain for the rules, with its offsets in the original.

Plain text is one line with single spaces and ASCII letters and digits. It has no invisible
characters, colour codes, footnote marks or inline Markdown. Signs keep their meaning.
"""

import re
import unicodedata
from functools import lru_cache

from hybrid_tts.text.english.lexicon import is_word
from hybrid_tts.text.english.rules.symbols import STROKE, sign_name
from hybrid_tts.text.markup.markdown import COLOUR_CODE, INLINE_MARK
from hybrid_tts.text.offsets import MappedText, Span

_RAISED, _LOWERED = "⁰¹²³⁴-⁹⁺⁻ⁿⁱˣʸᵏ", "₀-₋ₐ-ₜᵢⱼ"
_NOISE = (
    r"(?=[^A-Za-z0-9 ,.]|.[^!-~ ]| \s)(?:"
    rf"(?P<drop>{COLOUR_CODE.pattern}|\u00ad\r?\n|{INLINE_MARK})"
    r"|(?P<wrap>(?<=[a-z])[-‐] ?(?:\r\n?|\n)[ \t]{0,20}(?=[a-z]))"
    r"|(?P<space>(?! \S)(?:[\r\n] {0,3}>++|\s)++)"
    rf"|(?P<raised>[{_RAISED}]{{1,9}})|(?P<lowered>[{_LOWERED}]{{1,9}})"
    r"|(?P<prime>(?<=(?<![^\W\d_])[^\W\d_])[′″‴](?![a-z]))"
    r"|(?P<struck>[^\w\s][\u0337\u0338\u20d2\u20e5])"
    r"|(?P<accent>(?<![^\W\d])(?:[b-df-hj-np-tv-zXYα-ω][\u0302\u0304\u0305\u20d7]|[ŷȳ])(?!\w))"
    r"|(?P<letter>[A-Za-z][\u0300-\u036f]++|[^ -~]))"
)
_MAY_BE_NOISE = re.compile(r"""[^A-Za-z0-9 ,.;:?!'"-]|  """)  # plain text need not compile _NOISE
_ACCENTS = {"\u0302": "hat", "\u0304": "bar", "\u0305": "bar", "\u20d7": "vector"}
_REPLACEMENTS = {
    "ß": "ss", "æ": "ae", "œ": "oe", "ø": "o", "ð": "th", "þ": "th", "ł": "l", "đ": "d", "ı": "i",
    "’": "'", "‘": "'", "ʼ": "'", "´": "'", "′": "'", "“": '"', "”": '"', "„": '"', "″": '"',
    "«": '"', "»": '"', "‐": "-", "‑": "-", "‒": "-", "º": "°", "˚": "°", "µ": "μ", "™": "",
    "®": "", "№": "#", "。": ".", "、": ",", "‽": "?", "∕": "/", "∶": ":",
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
    plain = unicodedata.normalize("NFKC", match[0])
    base = match.string[max(match.start() - 3, 0) : match.start()]
    if match["raised"]:
        return f" {plain}" if plain[-1] in "+−" else f"^{plain}"  # an ion's charge, or a power
    if base[-1:].isdigit() or base == "log":
        return f" base {plain} "
    return plain if plain.isdigit() else f" sub {plain} "


def _replacement(match: re.Match[str]) -> str:
    if match["letter"]:
        return _plain(match[0][0])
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


def clean(original: str, paragraph: Span) -> MappedText:
    plain = MappedText()
    plain.copy(original[slice(*paragraph)], paragraph[0])
    # Most text has neither, and is spared compiling their patterns.
    if "[" in plain.text or not plain.text.isascii():
        from hybrid_tts.text.english.footnotes import footnote_edits

        plain = plain.edited(footnote_edits(plain.text))
    if re.search(r"\d[^\d,]\d{3}", plain.text):
        from hybrid_tts.text.english.digit_groups import digit_group_edits

        plain = plain.edited(digit_group_edits(plain.text))
    matches = re.finditer(_NOISE, plain.text) if _MAY_BE_NOISE.search(plain.text) else ()
    return plain.edited((match.span(), _replacement(match)) for match in matches)
