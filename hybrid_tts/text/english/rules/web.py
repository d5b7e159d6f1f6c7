"""Addresses of the web and of mail, paths and file names."""

import re

from hybrid_tts.text.english import numbers
from hybrid_tts.text.english.rules.rule import (
    CAPITALS,
    DIGITS,
    LETTERS,
    Match,
    Reading,
    Rule,
    spell,
)

_MARKS = {
    ".": "dot", "/": "slash", "\\": "backslash", ":": "colon", "@": "at", "-": "dash",
    "_": "underscore", "?": "question mark", "=": "equals", "&": "and", "#": "hash",
    "+": "plus", "%": "percent", "~": "tilde",
}  # fmt: skip
_DOMAINS = "com|org|net|edu|gov|mil|io|co|ai|app|dev|info|biz|uk|ca|de|fr|au|eu|jp|tv|ly|xyz"
_EXTENSIONS = (
    "txt|pdf|docx?|xlsx?|pptx?|csv|tsv|json|xml|html?|css|js|ts|py|rs|cpp|java|sh|md|ya?ml|toml"
    "|ini|cfg|log|exe|zip|tar|gz|png|jpe?g|gif|svg|mp[34]|wav|flac|ogg|mov|php|sql"
)
_SAID = {"json": "jason", "jpeg": "jay peg", "gmail": "G mail", "docx": "doc X"}
_SPELLED = frozenset(["io", "ai", "uk", "us", "ca", "de", "au", "eu", "edu", "api", "usr", "id"])
_TAIL = r"(?:[\w./:?=&#+%~@-]{0,2000}[\w/])"


def _piece(piece: str) -> list[str]:
    if piece in _MARKS:
        return _MARKS[piece].split()
    if piece.isdigit():
        return numbers.decimal(piece) if len(piece) < 3 else numbers.digits(piece)
    word = piece.lower()
    if word in _SAID:
        return _SAID[word].split()
    is_spelled = len(word) == 1 or word in _SPELLED or not re.search("[aeiouy]", word)
    return spell(word) if is_spelled else [word]


def _address(match: Match) -> Reading:
    pieces = re.findall(r"[A-Z]?[a-z]{1,40}|[A-Z]{1,40}(?![a-z])|[A-Z]|\d+|.", match[0].rstrip("/"))
    return [word for piece in pieces for word in _piece(piece)]


RULES = (
    Rule("hHfFwW", rf"(?i:(?:https?|ftp|file)://|www\.){_TAIL}", _address),
    Rule(
        LETTERS + DIGITS,
        r"(?<![A-Za-z\d])(?:[\w.+%-]{1,64}+@[\w-]{1,63}+(?:\.[\w-]{1,63}+){1,6}"
        rf"|(?:[\w-]{{1,63}}+\.){{1,6}}(?:{_DOMAINS}|{_EXTENSIONS}|COM|ORG|TXT|PDF)\b"
        rf"(?:[/:?]{_TAIL})?)",
        _address,
    ),
    Rule("/~.", rf"(?<![\w/<.%°€£$¢])(?:~|\.\.?)?/(?=[A-Za-z.]){_TAIL}", _address),
    Rule(CAPITALS, r"[A-Z]:\\[\w\\.-]{0,300}\w", _address),
    Rule(".", rf"(?<![\w.\"')])\.(?:{_DOMAINS}|{_EXTENSIONS}|NET)\b", _address),
)
