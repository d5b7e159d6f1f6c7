"""Numbers that name and do not count: codes, serial numbers, rooms and models."""

import re

from hybrid_tts.text.english import numbers
from hybrid_tts.text.english.rules.rule import (
    DIGITS,
    PLURAL_NOUN,
    Match,
    Reading,
    Rule,
    before,
    follows,
    precedes,
    says,
)
from hybrid_tts.text.english.rules.telephones import grouped_digits

_CODES = (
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
    if is_zip or (follows(match, _CODES) and not is_count):
        return numbers.digits(written)
    is_label = follows(match, _LABELS) and not (is_count and len(written) > 4)
    if is_label or re.search(r"[A-Za-z]\Z|\b[A-Z]-\Z", before(match)):
        return numbers.label(written)
    is_named = follows(match, _IDENTIFIERS) or (len(written) > 5 and before(match, 1) == "#")
    return numbers.digits(written) if is_named and len(written) > 4 else None


RULES = (
    Rule(DIGITS, rf"\d{{{numbers.MAX_DIGITS + 1},}}+", lambda match: numbers.digits(match[0])),
    Rule(
        DIGITS,
        r"(?=[\d-]{9})\d{1,9}+(?:-\d{1,9}+){2,9}|\d{5}-\d{4}\b|\d{4}(?: \d{4}){3}\b",
        lambda match: grouped_digits(match[0]),
    ),
    says("4", r"401 ?(?:\([kK]\)|[kK]\b)", "four oh one K"),
    Rule(DIGITS, r"(?:480|720|1080|1440|2160)(?=[pi]\b)", lambda match: numbers.label(match[0])),
    Rule(DIGITS, r"\d{3,40}+(?![.,]\d|%|st|nd|rd|th)", _by_context),
)
