"""Version numbers and IP addresses."""

from hybrid_tts.text.english import numbers
from hybrid_tts.text.english.rules.rule import DIGITS, Match, Reading, Rule, follows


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


def _named(match: Match) -> Reading:
    return _version(match) if follows(match, "version|python|ios|macos|ubuntu|release") else None


RULES = (
    Rule(DIGITS, r"((?:\d{1,3}\.){3}\d{1,3})(?!\.?\d)(?::(\d{1,5}))?", _ip_address),
    Rule("vV", r"(?<!\w)(?:v|V(?=\d{1,4}\.\d))(\d{1,9}+(?:\.(?:\d{1,9}+|x\b)){0,9})", _version),
    Rule(DIGITS, r"(\d{1,9}+(?:\.(?:\d{1,9}+|x\b)){2,9}|\d{1,9}\.x\b)", _version),
    Rule(DIGITS, r"(\d{1,3}\.\d{1,3}+)", _named),
)
