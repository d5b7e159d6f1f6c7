"""Spanish numbers: "uno" and the hundreds agree with their noun."""

import re

from hybrid_tts.text.espeak.readings.figures import (
    END,
    Match,
    Rule,
    word_after,
    word_before,
    words_before,
)
from hybrid_tts.text.espeak.readings.numbers import ROMAN, Noun, NumberReader
from hybrid_tts.text.roman import roman_value

_FEMININE = re.compile(
    r"(?!(?:día|mapa|\w+[ea]ma|idioma|planeta)s?$)"
    r"(?:.*(?:as?|ión|iones|dad|dades)|vez|veces|mujer(?:es)?|(?:noche|calle|parte|foto|mano)s?)"
)
_NOT_NOUNS = {
    "de", "del", "a", "al", "y", "o", "en", "por", "para", "con", "es", "la", "las", "el", "los",
    "se", "que", "más", "menos", "era", "está", "fue", "ha", "había", "hasta", "una", "ya",
}  # fmt: skip
_HUNDREDS = re.compile(r"ientos(?!.*ll[oó]n)")
_PARTS = {2: "medio", 3: "tercio"}


class Spanish(NumberReader):
    per, time_words = "por", "las?"
    clock_words = "horas|hrs|h"

    def __init__(self, code: str) -> None:
        super().__init__(code)
        if code == "es-419":
            self.own_nouns["$"] = Noun("m", ("peso", "pesos"), "money")
        self.decimal_word = "punto" if code == "es-419" else "coma"

    def cardinal(self, number: int, match: Match, gender: str = "") -> str:
        after = word_after(match).lower()
        is_year = 1000 < number < 2100 and word_before(match) in ("en", "de", "año", "desde")
        if not gender and word_before(match) in ("la", "las") and number <= 24:
            gender = "f"
        elif not gender and after and after not in _NOT_NOUNS and not is_year:
            gender = "f" if _FEMININE.fullmatch(after) else "m"
        rules = {"f": "cardinal-feminine", "m": "cardinal-masculine"}.get(gender, "numbering")
        words = self.spell(number, rules)
        # The hundreds of a thousand agree too, which CLDR leaves out. Those of a million do not.
        return _HUNDREDS.sub("ientas", words) if gender == "f" else words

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

    def mixed(self, whole: int, top: int, bottom: int, noun: Noun | None, match: Match) -> str:
        half = "media" if noun and noun.gender == "f" else "medio"
        part = half if bottom == 2 else self.fraction(top, bottom)
        return f"{self.counted(whole, '', noun, match) if noun else self.spell(whole)} y {part}"

    def _and_a_half(self, match: Match) -> str | None:
        """The noun comes between: "una taza y media"."""
        forms = (re.sub("(?<=[aeiou][lnr])es$|s$", "", match[2]), match[2])
        noun = Noun("f" if _FEMININE.fullmatch(match[2]) else "m", forms, "unit")
        return None if match[2] in _NOT_NOUNS else self.mixed(int(match[1]), 1, 2, noun, match)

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
            (r"(\d{1,3})(?: 1[/⁄]2| ?½) ([a-zá-ü]{4,20}+)\b", self._and_a_half),
            (
                rf"(\d{{1,4}})\.?(?:º(?! ?[CF]\b)|ª|(?:er|[rdt][oa]){END})",
                lambda match: self.ordinal(int(match[1]), match),
            ),
            (rf"(?<!\w){ROMAN}{END}", self._roman),
        ]
