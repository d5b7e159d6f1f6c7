"""Spanish numbers: "uno" and the hundreds agree with their noun."""

import re

from hybrid_tts.text.espeak.readings.numbers import (
    END,
    ROMAN,
    Match,
    Noun,
    NumberReader,
    Rule,
    word_after,
    word_before,
    words_before,
)
from hybrid_tts.text.roman import roman_value

_FEMININE = re.compile(
    r"(?!(?:día|mapa|\w+[ea]ma|idioma|planeta)s?$)"
    r"(?:.*(?:as?|ión|iones|dad|dades)|vez|veces|mujer(?:es)?|(?:noche|calle|parte|foto|mano)s?)"
)
_NOT_NOUNS = {
    "de", "del", "a", "al", "y", "o", "en", "por", "para", "con", "es", "la", "las", "el", "los",
    "se", "que", "más", "menos", "era", "está", "fue", "ha", "había", "hasta", "una", "ya",
}  # fmt: skip
_PARTS = {2: "medio", 3: "tercio"}


class Spanish(NumberReader):
    point, comma, minus, plus, to = "punto", "coma", "menos", "más", "a"
    clock_words = "horas|hrs|h"

    def __init__(self, code: str) -> None:
        super().__init__(code)
        if code == "es-419":
            self.group_marks, self.decimal_mark, self.comma = ", ", ".", "punto"
            self.nouns["$"] = Noun("m", ("peso", "pesos"), "money")

    def cardinal(self, number: int, match: Match, gender: str = "") -> str:
        after = word_after(match).lower()
        is_year = 1000 < number < 2100 and word_before(match) in ("en", "de", "año", "desde")
        if not gender and word_before(match) in ("la", "las") and number <= 24:
            gender = "f"
        elif not gender and after and after not in _NOT_NOUNS and not is_year:
            gender = "f" if _FEMININE.fullmatch(after) else "m"
        rules = {"f": "cardinal-feminine", "m": "cardinal-masculine"}.get(gender, "numbering")
        return self.spell(number, rules)

    def ordinal(self, number: int, match: Match) -> str:
        if match[0].endswith(("ª", "a")):
            return self.spell(number, "ordinal-feminine")
        is_short = match[0].endswith("er") or word_after(match) not in ("", *_NOT_NOUNS)
        return self.spell(number, "ordinal-masculine" + "-adjective" * is_short)

    def after_scale(self, noun: Noun) -> str:
        return f"de {noun.forms[-1]}"

    def cents(self, number: int, currency: Noun, match: Match) -> str:
        return f"con {self.spell(number)}"

    def fraction(self, top: int, bottom: int) -> str:
        part = _PARTS.get(bottom) or self.spell(bottom, "ordinal-masculine")
        return f"{self.spell(top, 'cardinal-masculine')} {part}{'s' * (top > 1)}"

    def date(self, day: int, month: int, match: Match) -> str:
        return f"{self.spell(day)} de {self.months[month - 1]}"

    def date_year(self, number: int) -> str:
        return f"de {self.spell(number)}"

    def time(self, hour: int, minute: int, match: Match) -> str:
        minutes = f"y {self.spell(minute)}" if minute <= 30 else self.spell(minute)
        return f"{self.spell(hour, 'cardinal-feminine')} {minutes if minute else 'en punto'}"

    def _roman(self, match: Match) -> str | None:
        number, before = roman_value(match["roman"]), words_before(match)[0]
        if before.lower() in ("siglo", "siglos") or (before.istitle() and number > 10):
            return self.spell(number)
        gender = "feminine" if before.endswith(("a", "el")) else "masculine"
        return self.spell(number, f"ordinal-{gender}") if before.istitle() else None

    def own_rules(self) -> list[Rule]:
        return [
            (
                rf"(\d{{1,4}})\.?(?:º(?! ?[CF]\b)|ª|(?:er|[rdt][oa]){END})",
                lambda match: self.ordinal(int(match[1]), match),
            ),
            (rf"(?<!\w){ROMAN}{END}", self._roman),
        ]
