"""Dutch numbers. Most units stay singular after a number."""

import re

from hybrid_tts.text.espeak.readings.numbers import ROMAN, Noun, NumberReader
from hybrid_tts.text.espeak.readings.rules import END, Match, Rule
from hybrid_tts.text.roman import roman_value

_SEAM = re.compile(r"\B(?=honderd|duizend)|(?<=honderd)(?!en\b|ste)(?=\w{3})")
_NOT_NAMES = ("Het", "Een", "Van", "Met", "Via", "Meneer", "Mevrouw", "Vitamine")


class Dutch(NumberReader):
    per, time_words = "per", "om|vanaf|tot|rond"
    clock_words = "uur|u"

    def spell(self, number: int, rules: str = "numbering") -> str:
        """Without its accents, "een" is the article."""
        words = super().spell(number, rules).replace("duizend", "duizend ").strip()
        return " ".join("één" if word == "een" else word for word in words.split())

    def respell(self, word: str) -> str:
        """eSpeak NG misreads the seams of a long numeral."""
        return _SEAM.sub(" ", word)

    def year(self, number: int) -> str:
        if not 1100 <= number < 2000:
            return self.spell(number)
        hundreds, rest = divmod(number, 100)
        return f"{self.spell(hundreds)}honderd{self.spell(rest) * bool(rest)}"

    def cardinal(self, number: int, match: Match, gender: str = "") -> str:
        return self.year(number) if match[0].isdigit() else self.spell(number)

    def ordinal(self, number: int, match: Match) -> str:
        return self.spell(number, "ordinal")

    def fraction(self, top: int, bottom: int) -> str:
        return "een half" if bottom == 2 else f"{self.spell(top)} {self.spell(bottom, 'ordinal')}"

    def mixed(self, whole: int, top: int, bottom: int, noun: Noun | None, match: Match) -> str:
        words = f"{self.spell(whole)} en {self.fraction(top, bottom)}"
        return (
            f"{'anderhalf' if (whole, bottom) == (1, 2) else words} {noun.forms[0] if noun else ''}"
        )

    def _ruler(self, match: Match) -> str | None:
        is_name = self.name_before(match) not in ("", *_NOT_NAMES)
        return f"de {self.ordinal(roman_value(match['roman']), match)}" if is_name else None

    def time(self, hour: int, minute: int, match: Match) -> str:
        return f"{self.spell(hour)} uur {self.spell(minute) * bool(minute)}"

    def own_rules(self) -> list[Rule]:
        return [
            (rf"(\d{{1,6}})(?:e|de|ste){END}", lambda match: self.ordinal(int(match[1]), match)),
            (r"(?P<hour>2[0-4]|[01]?\d)u(?P<minute>[0-5]\d)?" + END, self.read_time),
            (r"(?<!\w)'([stnk])(?=[ -])", lambda match: match[0]),
            (rf"(?<!\w)(?![IVX]\. [A-Z]){ROMAN}{END}(?!-)", self._ruler),
        ]
