"""Signs and Greek letters. The names of signs are in data/signs.txt."""

import unicodedata

from hybrid_tts.text.english.lexicon import table
from hybrid_tts.text.english.rules.rule import Match, Reading, Rule, follows, precedes, says
from hybrid_tts.text.marks import is_times

STROKE = "\u0338"
_GREEK = "αβγδεζηθικλμνξοπρστυφχψωΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡΣΤΥΦΧΨΩ"
_ALONE = r"(?<![\u0370-\u03ff\u1f00-\u1fff]).(?![\u0370-\u03ff\u1f00-\u1fff])"
_OPERATORS = "".join(map(chr, (*range(0x2200, 0x22EE), *range(0x2A00, 0x2B00)))) + "↚↛↮⇍⇎⇏"
_SIGNS = "".join(sign for sign in table("signs") if sign not in "<>") + _OPERATORS


def sign_name(sign: str) -> str:
    """The words for a Greek letter or a sign, perhaps struck through; "" for anything else."""
    base, stroke, _ = unicodedata.normalize("NFD", sign).partition(STROKE)
    names = table("signs").get(base)
    if len(base) == 1 and not names:
        unicode_name = unicodedata.name(base, "").lower().replace("-", " ")
        if base in _GREEK:
            names = [unicode_name.split()[-1].replace("lamda", "lambda")]
        elif base in _OPERATORS:
            names = [unicode_name]
    if not names:
        return ""
    return (names[1:] or ["not " + names[0]])[0] if stroke else names[0]


def _sign(match: Match) -> Reading:
    words = sign_name(match[0]).split()
    return words[1:] if words[:1] == ["is"] and follows(match, "is|are") else words or None


def _dot(match: Match) -> Reading:
    """With spaces around it, a middle dot more often separates items."""
    return (
        ["times"]
        if follows(match, r"\d+|[a-z]") and precedes(match, r" ?[\w(][^·]{0,12}=")
        else None
    )


SYMBOLS = (
    Rule(_SIGNS + "<>~|", f".{STROKE}", _sign),
    says("<", r"<=>", sign_name("⇔")),
    says("<", r"<->", sign_name("↔")),
    says("<", r"<=", sign_name("≤")),
    says(">", r">=", sign_name("≥")),
    says("!=<", r"!==?(?= ?[^\s)=])|=/=|(?<=\w )<>(?= \w)", sign_name("≠")),
    says("+", r"\+/-", sign_name("±")),
    says("-=", r"[-=]>", "to"),
    says("&", r"&&", "and"),
    says("|", r"(?<=[\w)] )\|\|(?= [\w(!])", "or"),
    says("'", r"(?<=\b[fghy])'(?=\(| ?=)", "prime"),
    says("·", r"(?<=[\w)])(?<![NWA])·(?=[\w(])", "times"),
    Rule("·", "·", _dot),
    says("=", r"(?<=[\w)] )===(?= \S)", "equals"),
    says("=", r"={3,}+", ""),
    says("=", r"==", "equals"),
    says("<", r"(?<= )<(?= )|<(?= ?[-$]?\.?\d)|(?<=\b\w)<(?=\w\b(?!>))", "less than"),
    says("<", r"</?", ""),
    says(
        ">",
        r"(?<= )>(?= )|(?<![A-Za-z/\"])>(?= ?[-$]?\.?\d)|(?<=(?<![\w</])[a-z])>(?=\w)",
        "greater than",
    ),
    says("~", r"(?<=\d)~(?=\d)|(?<=\d )~(?= \d)", "to"),
    says("~", r"~(?= ?[$£€]?\d)", "about"),
    says("#", r"#(?= ?\d)", "number"),
    says("#", r"(?<=\b[A-G])#", "sharp"),
    says("#", r"(?<!\w)#(?=[A-Za-z])", "hashtag"),
    says("#", r"(?<=[a-z] )#(?= [a-z])", "pound"),
    says("*", r"(?<=[\w)] )\*(?= [\w(])", "times"),
    Rule("*", ".", lambda match: ["times"] if is_times(match.string, match.start()) else None),
    says("!", r"(?:(?<=[\d)])|(?<=\b[a-z]))!(?= ?[=/×])", "factorial"),
    says("/", r"(?<=[\d)] )/(?= [\d(])", "divided by"),
    says("/", r"(?<=\d)/(?=\d)", "slash"),
    says("/", r"(?<=[\d)])/(?=[a-z]\b|\()|(?:(?<=\b[a-z])|(?<=\)))/(?=[\d(])", "over"),
    says("^", r"(?<=[\w)] )\^(?= [-−]?\d)", "to the power of"),
    says("^", r"(?<=[\w)α-ω])\^2(?!\.?\d)", "squared"),
    says("^", r"(?<=[\w)α-ω])\^3(?!\.?\d)", "cubed"),
    says("^*", r"(?<=[\w)α-ω])(?:\^|\*\*)(?=[({]?[-−+]?\w)", "to the power of"),
    Rule(_GREEK, _ALONE, _sign),
    Rule(_SIGNS, ".", _sign),
)
