"""Roman numerals, where the context shows that they are not words or initialisms."""

import re

from hybrid_tts.text.english import numbers
from hybrid_tts.text.english.lexicon import is_word, listing
from hybrid_tts.text.english.morphology import stems
from hybrid_tts.text.english.rules.rule import (
    OPENERS,
    Match,
    Reading,
    Rule,
    after,
    before,
    follows,
    precedes,
    says,
)
from hybrid_tts.text.roman import roman_value

_LOWER_CASE = ("ii", "iii", "iv", "vii", "viii", "ix", "xi", "xii", "xiii", "xiv", "xv")
_NUMERAL = r"(?=[MDCLXVI])M{0,3}(?:C[MD]|D?C{0,3})(?:X[CL]|L?X{0,3})(?:I[XV]|V?I{0,3})"
_COUNTED = (
    "chapter|part|act|scene|book|volume|vol|section|article|war|bowl|phase|stage|type|class|level"
    "|title|episode|grade|tier|division|appendix|canto|table|figure|psalm|round|unit|schedule"
)
_RULERS = (
    "henry|edward|george|william|charles|james|richard|elizabeth|mary|louis|philip|john|paul|pius"
    "|leo|benedict|gregory|napoleon|peter|catherine|alexander|nicholas|frederick|wilhelm|francis"
    "|ramses|ivan|ferdinand|constantine|darius|felipe|clement"
)
_ROYAL = r"(?:king|queen|pope|emperor|empress|tsar|czar|prince|pharaoh) \w+"
_NAMES = frozenset(f"{_COUNTED}|{_RULERS}".split("|"))
_PRONOUN_VERBS = (
    r"'| (?:am|have|think|know|knew|met|saw|said|told|read|wrote|like|love|want|do|don't|can"
    r"|need|mean|feel|bought)\b"
)


def _numeral(match: Match) -> Reading:
    previous = "".join(before(match).lower().split()[-1:])
    if match[0] + after(match, 1) == "I " and previous not in _NAMES:
        return None  # the pronoun
    numeral, value = match[1], roman_value(match[1])
    capitalised = re.search(r"\b[A-Z][a-z]+\.? \Z", before(match))
    is_counted, is_royal = follows(match, _COUNTED), follows(match, _ROYAL)
    is_ruler = is_royal or (follows(match, _RULERS) and value < 30)
    if numeral == "I":
        stands_alone = precedes(match, r"[,.:;?!)]|\Z| (?:of|and|is)\b")
        if is_ruler and not is_royal:
            opens = re.search(r"(?:\A|[.,] |\b(?:of|under|by) )\w+ \Z", before(match))
            stands_alone = stands_alone or bool(opens)
        elif capitalised or follows(match, "world war"):
            stands_alone = True
        if not stands_alone or precedes(match, _PRONOUN_VERBS):
            return None
    if len(numeral) == 1 and (value > 10 or not (is_counted or is_ruler)):
        return None
    if is_ruler and len(numeral) == 1 and not is_royal and precedes(match, r"\. [A-Z][a-z]{3}"):
        return None  # a middle initial
    is_heir = (
        numeral in ("II", "III", "IV")
        and re.search(r"[A-Z][a-z]*\.? [A-Z][a-z]+,? \Z", before(match))
        and follows(match, rf"(?:{_RULERS}|mr|[a-z])\.?(?: \w+\.?){{1,2}},?")
    )
    if not is_counted and (is_ruler or is_heir):
        words = ["the", *numbers.ordinal(str(value))]
    elif (
        (is_counted and (value < 100 or not is_word(numeral.lower())))
        or (value < 40 and numeral not in ("IV", "VI", "XX", "XXX"))
        or (value < 40 and capitalised and not follows(match, "an|the"))
        or len(numeral) > 4
    ):
        words = numbers.year(value) if value > 1000 else numbers.cardinal(value)
    else:
        return None
    return [*words[:-1], words[-1] + (match[2] or "")]


def _is_common(word: str) -> bool:
    """The British lexicon and the parts of compounds have few names of people."""
    listings = map(listing, (word, *(stem for stem, _ in stems(word))))
    return any(each.british or each.makes_compounds for each in listings)


def _heading_number(match: Match) -> Reading:
    """One letter may be an initial, so a title has to follow it, and not a name or a sentence."""
    if len(match[0]) == 1 and not precedes(match, rf". [\"']?(?:{OPENERS})\b"):
        title = after(match, 100)[2:]
        is_title = len(title) < 98 and not re.search(r"[a-z]\. |\.\Z|\b[A-Z]\. ", title)
        if not (is_title and _is_common(re.findall("[a-z]+", title.lower())[0])):
            return None
    return numbers.cardinal(roman_value(match[0]))


HEADING_NUMBERS = (
    Rule(
        "IVXL",
        r"\A(?=[IVX]|L[IVX])(?:XL|L?X{0,3})(?:I[XV]|V?I{0,3})(?=\. [\"']?[A-Z](?!\.))",
        _heading_number,
    ),
    says("I", r"\AI\.(?= [A-Z][a-z])", "I"),  # an initial
)
ROMAN_NUMERALS = (
    Rule(
        "W", r"WW(II?|[12])\b", lambda match: ["world", "war", "one" if match[1] in "I1" else "two"]
    ),
    Rule(
        "MDCLXVIivx",
        rf"(?<!\w)({_NUMERAL}|{'|'.join(_LOWER_CASE)})('s)?(?![\w']|-[a-z]|\.[A-Z])",
        _numeral,
    ),
)
