"""Polish days of the month, which are ordinals in the genitive. CLDR has no Polish ordinals."""

from hybrid_tts.text.espeak.readings.figures import DAY, FigureReader
from hybrid_tts.text.espeak.readings.rules import Match, Rule, word_after

_DAYS = (
    "", "pierwszego", "drugiego", "trzeciego", "czwartego", "piątego", "szóstego", "siódmego",
    "ósmego", "dziewiątego", "dziesiątego", "jedenastego", "dwunastego", "trzynastego",
    "czternastego", "piętnastego", "szesnastego", "siedemnastego", "osiemnastego",
    "dziewiętnastego",
)  # fmt: skip
_TENS = {2: "dwudziestego", 3: "trzydziestego"}


class Polish(FigureReader):
    def _day(self, match: Match) -> str | None:
        if word_after(match).lower() not in self.cldr.months:
            return None
        day = int(match["day"])
        return _DAYS[day] if day < 20 else f"{_TENS[day // 10]} {_DAYS[day % 10]}"

    def own_rules(self) -> list[Rule]:
        return [(rf"{DAY}(?:\.|-?go)?(?= )", self._day)]
