"""What names and does not count: telephones, serial numbers, versions, addresses and paths."""

import re

from hybrid_tts.text.english import numbers
from hybrid_tts.text.english.rules.rule import (
    CAPITALS,
    DIGITS,
    LETTERS,
    PAUSE,
    PLURAL_NOUN,
    Match,
    Reading,
    Rule,
    before,
    follows,
    precedes,
    says,
    spell,
)

_CALLING = r"(?:call|dial|phone|tel|fax|text|number)(?: \w+){0,2}"
_DIALLING = (
    r"(?:call|text|reach|ring|contact|phone) (?:\w+ ){1,2}(?:at|on)"
    r"|(?:phone|telephone|mobile|cell|fax|whatsapp)(?: is)?|call from"
)


def _grouped_digits(written: str) -> list[str]:
    groups = re.findall(r"\d+", written)
    return [word for group in groups for word in (PAUSE, *numbers.digits(group))][1:]


def _telephone(match: Match) -> Reading:
    words = _grouped_digits(match[0])
    if re.match(r"1?[-. (]{0,2}800\D", match[0]):
        zero = words.index("zero")
        words[zero : zero + 2] = ["hundred"]
    return ["plus", *words] if match[0][0] == "+" else words


def _local(match: Match) -> Reading:
    is_range = match[0].endswith("00") and match[0][2] == "0"
    return None if is_range and not follows(match, _CALLING) else _telephone(match)


def _ungrouped(match: Match) -> Reading:
    is_dialled = follows(match, "call|called|dial|dialed|phone|tel") or (
        len(match[0]) > 3 and follows(match, _DIALLING)
    )
    return _telephone(match) if is_dialled and not precedes(match, PLURAL_NOUN) else None


TELEPHONES = (
    Rule(
        "+", r"(?<!\w)\+(?=(?:[ ().-]{0,2}\d){8})\d{1,15}(?:[ ().-]{1,2}\d{1,10}){0,6}", _telephone
    ),
    Rule(
        DIGITS + "(",
        r"(?:1[-. ]?)?(?:\(\d{3}\)[ -]?|\d{3}[-. ])\d{3}[-. ]\d{4}(?!\d)"
        r"|\(?0\d{1,4}\)? \d{3,4} ?\d{3,4}(?!\d)|1-8\d\d(?=-[A-Z])"
        r"|(?<![\d-])0\d{1,4}[-/](?:\d{6,8}|\d{3,4}-\d{3,4})(?!\d)|0\d(?: \d\d){4}(?!\d)",
        _telephone,
    ),
    Rule(DIGITS, r"[2-9]\d\d-\d{4}(?!-?\d)", _local),
    Rule(
        DIGITS,
        r"(?:[2-9]11|999|112|\d{7,11})(?![\w%]|[.,]\d)",
        _ungrouped,
    ),
)


_BEFORE_CODE = (
    r"(?:zip|code|pin|id|account|serial|order|ticket|invoice|tracking|confirmation|reference|isbn"
    r"|ext|extension|passcode|password|otp|card|postcode|imei|sku|barcode"
    r"|(?:card|account|number|visa) end(?:ing|s) in)"
    r"(?: number| no\.)?(?: is| was)?:?(?: ?#)?"
)
_IDENTIFIERS = (
    r"(?:my|your|his|her|our|their|phone|mobile|cell|fax|case|policy|member|customer|booking|model"
    r"|part|license|passport|security|routing|claim|registration|\w+'s) number(?: is| was)?"
)
_LABELS = "room|rm|flight|suite|apt|apartment|route|highway|gate|boeing|interstate"


def _by_context(match: Match) -> Reading:
    written = match[0]
    is_count = precedes(match, PLURAL_NOUN) and not follows(match, r"zip|code|pin|id|number|is")
    is_zip = len(written) == 5 and re.search(r", [A-Z]{2} \Z", before(match))
    if is_zip or (follows(match, _BEFORE_CODE) and not is_count):
        return numbers.digits(written)
    is_label = follows(match, _LABELS) and not (is_count and len(written) > 4)
    if is_label or re.search(r"[A-Za-z]\Z|\b[A-Z]-\Z", before(match)):
        return numbers.label(written)
    is_named = follows(match, _IDENTIFIERS) or (len(written) > 5 and before(match, 1) == "#")
    return numbers.digits(written) if is_named and len(written) > 4 else None


CODES = (
    Rule(DIGITS, rf"\d{{{numbers.MAX_DIGITS + 1},}}+", lambda match: numbers.digits(match[0])),
    Rule(
        DIGITS,
        r"(?=[\d-]{9})\d{1,9}+(?:-\d{1,9}+){2,9}|\d{5}-\d{4}\b|\d{4}(?: \d{4}){3}\b",
        lambda match: _grouped_digits(match[0]),
    ),
    says("4", r"401 ?(?:\([kK]\)|[kK]\b)", "four oh one K"),
    Rule(DIGITS, r"(?:480|720|1080|1440|2160)(?=[pi]\b)", lambda match: numbers.label(match[0])),
    Rule(DIGITS, r"\d{3,40}+(?![.,]\d|%|st|nd|rd|th)", _by_context),
)


def _version(match: Match) -> Reading:
    words = []
    for part in match[1].split("."):
        words += ["point", *(["X"] if part == "x" else numbers.decimal(part))]
    return (
        ["version", *words[1:]]
        if match[0][0] in "vV" and not follows(match, "version")
        else words[1:]
    )


def _ip_address(match: Match) -> Reading:
    words = [word for part in match[1].split(".") for word in ("dot", *numbers.digits(part))]
    return words[1:] + (["colon", *numbers.digits(match[2])] if match[2] else [])


def _named_version(match: Match) -> Reading:
    return _version(match) if follows(match, "version|python|ios|macos|ubuntu|release") else None


VERSIONS = (
    Rule(DIGITS, r"((?:\d{1,3}\.){3}\d{1,3})(?!\.?\d)(?::(\d{1,5}))?", _ip_address),
    Rule("vV", r"(?<!\w)(?:v|V(?=\d{1,4}\.\d))(\d{1,9}+(?:\.(?:\d{1,9}+|x\b)){0,9})", _version),
    Rule(DIGITS, r"(\d{1,9}+(?:\.(?:\d{1,9}+|x\b)){2,9}|\d{1,9}\.x\b)", _version),
    Rule(DIGITS, r"(\d{1,3}\.\d{1,3}+)", _named_version),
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


def _address_piece(piece: str) -> list[str]:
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
    return [word for piece in pieces for word in _address_piece(piece)]


WEB = (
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
