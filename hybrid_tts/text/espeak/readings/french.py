"""French numbers: "un" agrees with its noun, and only the first of a month is an ordinal."""

import re

from hybrid_tts.text.espeak.readings.numbers import (
    END,
    HOUR,
    MINUTE,
    ROMAN,
    Match,
    Noun,
    NumberReader,
    Rule,
    word_after,
    words_before,
)
from hybrid_tts.text.roman import roman_value

_FEMININE = re.compile(
    r"(?:.*(?:tion|sion|aison|ette|elle|ance|ence|ure|ille|ée|ie|ité|ine|ière|ise|sse|onne|ute|nde)"
    r"|fois|nuit|femme|page|place|chambre|pomme|table|porte|lettre|part|voix|chose)s?"
)
_PARTS = {2: "demi", 3: "tiers", 4: "quart"}


class French(NumberReader):
    point, comma, minus, plus, to = "point", "virgule", "moins", "plus", "à"
    clock_words = "heures?|h"

    def cardinal(self, number: int, match: Match, gender: str = "") -> str:
        after = word_after(match).lower()
        if number == 1 and not gender and after in self.months:
            return "premier"
        is_feminine = gender == "f" if gender else _FEMININE.fullmatch(after)
        return self.spell(number, "cardinal-feminine" if is_feminine else "cardinal-masculine")

    def year(self, number: int) -> str:
        return self.spell(number)

    def ordinal(self, number: int, match: Match) -> str:
        is_feminine = match[0].endswith(("re", "res"))
        return self.spell(number, "ordinal-feminine" if is_feminine else "ordinal-masculine")

    def noun_form(self, noun: Noun, number: int, is_decimal: bool, match: Match) -> str:
        return noun.forms[0 if number < 2 else -1]

    def after_scale(self, noun: Noun) -> str:
        return ("d'" if noun.forms[-1][0] in "aeiouh" else "de ") + noun.forms[-1]

    def fraction(self, top: int, bottom: int) -> str:
        part = _PARTS.get(bottom) or self.spell(bottom, "ordinal-masculine")
        return f"{self.spell(top)} {part}{'s' * (top > 1 and bottom != 3)}"

    def date(self, day: int, month: int, match: Match) -> str:
        return f"{'premier' if day == 1 else self.spell(day)} {self.months[month - 1]}"

    def time(self, hour: int, minute: int, match: Match) -> str:
        minutes = self.spell(minute, "cardinal-feminine") * bool(minute)
        return f"{self.spell(hour, 'cardinal-feminine')} heure{'s' * (hour > 1)} {minutes}"

    def _ruler(self, match: Match) -> str | None:
        is_name = words_before(match)[0].istitle() and len(match[0]) > 1
        return self.spell(roman_value(match["roman"])) if is_name else None

    def own_rules(self) -> list[Rule]:
        nth = rf"(?:ers?|res?|ères?|[èe]mes?|es?|ᵉʳ?){END}"
        return [
            (rf"{HOUR} ?h(?: ?{MINUTE})?{END}", self.read_time),
            (rf"(\d{{1,6}}){nth}", lambda match: self.ordinal(int(match[1]), match)),
            (
                rf"(?<!\w)(?!Ve?rs?\b|Ver|Vie|Ire){ROMAN}{nth}",
                lambda match: self.ordinal(roman_value(match["roman"]), match),
            ),
            (rf"(?<!\w){ROMAN}{END}", self._ruler),
        ]
