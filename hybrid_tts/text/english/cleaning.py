"""A paragraph made plain for the rules, with its offsets in the original.

Plain text is one line with single spaces and ASCII letters and digits. It has no invisible
characters, colour codes or inline Markdown.
"""

import re
import unicodedata
from functools import lru_cache

from hybrid_tts.text.english.vocabulary import is_word
from hybrid_tts.text.offsets import MappedText

_NOISE = re.compile(
    r"(?=[^A-Za-z0-9 ,.]|.[^!-~ ]| \s)(?:"
    r"(?P<drop>\x1b\[[0-9;?]{0,40}[A-Za-z]|\x1b\][^\x07\x1b]{0,999}(?:\x07|\x1b\\)"
    r"|\u00ad\r?\n|\[\^\w{1,9}\]|`++|~~++|(?<!\d)\*\*++|\*\*++(?!\d)|\\(?=[*_#\[\]$.()])"
    r"|!?\[(?=[^\[\]]{0,300}+\][(\[])"
    r"|\](?:\((?:[^()\s]|\([^()\s]{0,99}+\)){0,999}+(?: \"[^\"]{0,99}+\")?\)|\[\w{0,30}\]))"
    r"|(?P<wrap>(?<=[a-z])[-‐] ?(?:\r\n?|\n)[ \t]{0,20}(?=[a-z]))"
    r"|(?P<space>(?! \S)(?:[\r\n] {0,3}>++|\s)++)"
    r"|(?P<power>[⁻⁰¹²³⁴-⁹]{1,9})"
    r"|(?P<letter>[A-Za-z][\u0300-\u036f]++|[^ -~]))"
)
_REPLACEMENTS = {
    "ß": "ss", "æ": "ae", "œ": "oe", "ø": "o", "ð": "th", "þ": "th", "ł": "l", "đ": "d", "ı": "i",
    "’": "'", "‘": "'", "ʼ": "'", "´": "'", "′": "'", "“": '"', "”": '"', "„": '"', "″": '"',
    "«": '"', "»": '"', "‐": "-", "‑": "-", "‒": "-", "º": "°", "˚": "°", "µ": "μ", "™": "",
    "®": "", "№": "#", "。": ".", "、": ",", "‽": "?", "∕": "/",
}  # fmt: skip


@lru_cache(maxsize=1024)
def _plain(character: str) -> str:
    if (replacement := _REPLACEMENTS.get(character.lower())) is not None:
        return replacement.capitalize() if character.isupper() else replacement
    if unicodedata.category(character) in ("Cf", "Cc", "Me") or "\ufe00" <= character <= "\ufe0f":
        return ""
    if character.isdecimal():
        return str(int(character))
    parts = "".join(
        part for part in unicodedata.normalize("NFKD", character) if not unicodedata.combining(part)
    )
    if "⁄" in parts[1:]:
        return " " + parts  # keeps 2½ from becoming 21⁄2
    return parts if parts.strip() and parts.strip("°£¥¢μΩ").isascii() else character


def _wrapped_hyphen(match: re.Match[str]) -> str:
    """Stays in "well-known", goes from "exam-ple"."""
    head = re.split("[^a-z]", match.string[max(match.start() - 30, 0) : match.start()].lower())[-1]
    tail = re.split("[^a-z]", match.string[match.end() : match.end() + 30])[0]
    return "-" if not is_word(head + tail) and is_word(head) and is_word(tail) else ""


def _replacement(match: re.Match[str]) -> str:
    if match["letter"]:
        return _plain(match[0][0])
    if match["power"]:
        return "^" + unicodedata.normalize("NFKC", match[0])
    if match["wrap"]:
        return _wrapped_hyphen(match)
    return " " if match["space"] else ""


def clean(original: str, start: int, end: int) -> MappedText:
    plain = MappedText()
    for match in _NOISE.finditer(original, start, end):
        plain.copy(original[start : match.start()], start)
        replacement = _replacement(match)
        follows_space = plain.last_character in ("", " ")
        plain.substitute(replacement.lstrip() if follows_space else replacement, match.span())
        start = match.end()
    plain.copy(original[start:end], start)
    return plain
