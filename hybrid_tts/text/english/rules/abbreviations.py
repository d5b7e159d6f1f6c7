"""Abbreviations, from data/abbreviations.txt."""

from hybrid_tts.text.english.lexicon import table
from hybrid_tts.text.english.rules.rule import (
    END,
    INNER_STOP,
    LETTERS,
    Match,
    Reading,
    Rule,
    after,
    follows,
    precedes,
)

_PHRASES = {"w/o": "without", "w/": "with", "c/o": "care of", "b/c": "because", "n/a": "N A"}


def forms() -> list[str]:
    return [*table("abbreviations"), *map(str.capitalize, table("abbreviations"))]


def _lookup(match: Match) -> tuple[list[str], str]:
    known, form = table("abbreviations"), match[1]
    candidates = [form, form[0].lower() + form[1:]]
    if form.isupper() and len(form) > 1 and match.string.startswith(".", match.end(1)):
        candidates += form.lower(), form.capitalize()
    reading, place = next((known[name] for name in candidates if name in known), ("", ""))
    return reading.split(), place


def _leading(match: Match) -> Reading:
    words, place = _lookup(match)
    has_stop = match[0].endswith(".")
    if place == "name":
        return words if has_stop and precedes(match, " [A-Z]") else None
    if place == "number":
        if match[1] == "no" and follows(match, "said|says?|is|was|or"):
            return None
        is_initial = len(match[1]) == 1 and match[1].isupper()
        is_marked = has_stop or match[1].lower() in ("pp", "pg", "vol", "ext", "rm", "rte")
        return (
            words
            if is_marked and not is_initial and precedes(match, r" ?#?\d| [IVX]{2,5}\b")
            else None
        )
    if match[1].lower() in ("e.g", "i.e") or (match[1] == "approx" and after(match)):
        return words
    return words if place == "title" else None


def _trailing(match: Match) -> Reading:
    words, place = _lookup(match)
    has_stop = match.string.startswith(".", match.end(1))
    return words if place == "any" or (place == "dotted" and has_stop) else None


_FORM = r"(?<!\d)([Ee]\.g|[Ii]\.e|Ph\.D|[A-Za-z]{1,6}+)(?![A-Za-z\d']|-[a-z])"
RULES = (
    Rule(LETTERS, rf"(?:OK|[Oo]k){END}", lambda _: ["okay"]),
    Rule(LETTERS, rf"{_FORM}\.?", _leading),
    Rule(LETTERS, rf"{_FORM}{INNER_STOP}", _trailing),
    Rule(
        "wcbnN",
        rf"(?i:w/o|w/|c/o|b/c|n/a){END}",
        lambda match: _PHRASES[match[0].lower()].split(),
    ),
)
