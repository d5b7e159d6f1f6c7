"""Spanish numbers: "uno" and the hundreds agree with their noun."""

import re

from hybrid_tts.text.espeak.readings.figures import is_temperature
from hybrid_tts.text.espeak.readings.numbers import ROMAN, Noun, NumberReader
from hybrid_tts.text.espeak.readings.rules import END, Match, Rule, word_after, word_before
from hybrid_tts.text.roman import roman_value

_FEMININE = re.compile(
    r"(?!(?:día|mapa|\w+[ea]ma|idioma|planeta)s?$)"
    r"(?:.*(?:as?|ión|iones|dad|dades)|vez|veces|mujer(?:es)?|(?:noche|calle|parte|foto|mano)s?)"
)
_NOT_NOUNS = {
    "de", "del", "a", "al", "y", "o", "en", "por", "para", "con", "es", "la", "las", "el", "los",
    "se", "que", "más", "menos", "era", "está", "fue", "ha", "había", "hasta", "una", "ya",
}  # fmt: skip
_MEASURE = re.compile("kil|gram|litro|metro|tonelada|segundo|grado|mill|euro")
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

    def noun_of(self, word: str) -> Noun | None:
        forms = (re.sub("(?<=[aeiou][lnr])es$|s$", "", word), word)
        gender = "f" if _FEMININE.fullmatch(word) else "m"
        return None if word in _NOT_NOUNS else Noun(gender, forms, "unit")

    def date(self, day: int, month: int, match: Match) -> str:
        return f"{self.spell(day)} de {self.months[month - 1]}"

    def date_year(self, number: int) -> str:
        return f"de {self.spell(number)}"

    def time(self, hour: int, minute: int, match: Match) -> str:
        minutes = f"y {self.spell(minute)}" if minute <= 30 else self.spell(minute)
        return f"{self.spell(hour, 'cardinal-feminine')} {minutes if minute else 'en punto'}"

    def _roman(self, match: Match) -> str | None:
        number, before = roman_value(match["roman"]), word_before(match)
        name = self.name_before(match)
        if before in ("siglo", "siglos") or (name and number > 10):
            return self.spell(number)
        if before in ("el", "del", "al", "la") and word_after(match).istitle():  # "la II Guerra"
            return self.spell(
                number, f"ordinal-{'feminine' if before == 'la' else 'masculine-adjective'}"
            )
        gender = "feminine" if name.endswith(("a", "el")) else "masculine"
        return self.spell(number, f"ordinal-{gender}") if name else None

    def _suffixed(self, match: Match) -> str | None:
        is_degrees = match[0][-1] == "º" and is_temperature(int(match[1]), match)
        return None if is_degrees else self.ordinal(int(match[1]), match)

    def is_thousands(self, match: Match) -> bool:
        """Much of America writes "2,500 personas". Only a measure's decimal would end in 0."""
        if not re.fullmatch(r"\D*[1-9]\d{0,2},\d\d0\D*", match[0]):
            return False
        parts, after = match.groupdict(), word_after(match)
        if parts.get("noun") or parts.get("scale"):
            return not parts.get("scale") and parts["noun"] in ("$", "USD", "US$")
        return after not in ("", *_NOT_NOUNS) and not _MEASURE.match(after)

    def own_rules(self) -> list[Rule]:
        return [
            (r"(\d{1,3})'(\d\d?)(?![\d'\"])", lambda m: self.decimal(int(m[1]), m[2], m)),
            (rf"(\d{{1,4}})\.?(?:º(?! ?[CF]\b)|ª|(?:er|[rdt][oa]){END})", self._suffixed),
            (r"(?<!\w)s\.(?= [IVX]{1,5}\b)", lambda _: "siglo"),
            (rf"(?<!\w){ROMAN}{END}", self._roman),
        ]
