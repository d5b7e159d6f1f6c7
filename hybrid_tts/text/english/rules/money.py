"""Amounts of money, with the currencies of data/currencies.txt."""

import re

from hybrid_tts.text.english import numbers
from hybrid_tts.text.english.lexicon import table
from hybrid_tts.text.english.rules.rule import (
    DIGITS,
    NUMBER,
    WHOLE,
    Match,
    Reading,
    Rule,
    follows,
    precedes,
)

_SCALES = {"k": "thousand", "m": "million", "b": "billion", "t": "trillion"}
_SIGNS = "$£€¥₹₩₽₿"
_CURRENCY = rf"(?:[A-Z]{{1,2}}\$|[{_SIGNS}¢]|[A-Z]{{3}}(?![A-Za-z]))"
_SCALE = r"(?P<scale>[ -](?i:thousand|million|billion|trillion|bn|mn)\b|(?i:bn|mn|mm|tn|[kmbt])\b)?"
_AMOUNT = rf"(?P<amount>\d{{1,9}},\d\d(?![\d,])|{NUMBER})"


def _amount(amount: str, names: list[str], *, is_adjective: bool) -> list[str]:
    one, several, *small = names
    if is_adjective:
        several = one
    whole, _, fraction = amount.partition(".")
    if fraction and not (small and len(fraction) == 2):
        return numbers.decimal(amount) + several.split()
    count = int(fraction or 0)
    change = [*numbers.cardinal(count), small[count != 1 and not is_adjective]] if count else []
    if change and not whole.strip("0"):
        return change
    words = numbers.decimal(whole or "0") + (one if whole == "1" else several).split()
    return [*words, "and", *change] if change else words


def _money(match: Match) -> Reading:
    if not (names := table("currencies").get(match["currency"])):
        return None
    parts = match.groupdict()
    amount = re.sub(r",(?=\d\d\Z)", ".", parts["amount"])
    words = ["minus"] if parts.get("minus") else []
    if parts.get("low"):
        words += [*numbers.decimal(parts["low"]), "to"]
    is_adjective = follows(match, "an?") and precedes(match, " [a-z]")
    if scale := parts["scale"]:
        name = names[not is_adjective].split()
        return [*words, *numbers.decimal(amount), _SCALES[scale.strip(" -")[0].lower()], *name]
    return words + _amount(amount, names, is_adjective=is_adjective)


RULES = (
    Rule(
        _SIGNS + "ABCEGIJKU",
        rf"(?P<currency>{_CURRENCY}) ?(?P<minus>[-−])?"
        rf"(?:(?P<low>{WHOLE})[-–](?P=currency)?(?=\d))?{_AMOUNT}{_SCALE}(?: USD\b)?",
        _money,
    ),
    Rule(DIGITS, rf"{_AMOUNT}{_SCALE} ?(?P<currency>{_CURRENCY})(?!\d)", _money),
    Rule(_SIGNS + "¢", ".", lambda match: table("currencies")[match[0]][1].split()),
)
