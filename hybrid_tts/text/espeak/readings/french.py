"""French numbers: "un" agrees with its noun, and only the first of a month is an ordinal."""

import re

from hybrid_tts.text.espeak.readings.numbers import HOUR, MINUTE, ROMAN, Noun, NumberReader
from hybrid_tts.text.espeak.readings.rules import END, Match, Rule, recent_words, word_after
from hybrid_tts.text.roman import roman_value

_FEMININE = re.compile(
    r"(?:.*(?:tion|sion|aison|ette|elle|ance|ence|ure|ille|ée|ie|ité|ine|ière|ise|sse|onne|ute|nde)"
    r"|fois|nuit|femme|page|place|chambre|pomme|table|porte|lettre|part|voix|chose)s?"
)
# Both genders are written in "étudiant·e·s", "étudiant.e.s" and "étudiant(e)s".
_ENDING = "(?:e|[ltnsv]e|[eè]re|t?rice|euse|ale|elle|ive|enne|sse)"
_BOTH_GENDERS = (
    r"((?:[^\W\d_]|['-]){2,40}+)"
    rf"(?i:[·⋅•‧∙・][^\W\d]{{0,5}}es?(?:[·⋅•‧∙・.]s)?|\.{_ENDING}\.s|\.e|\({_ENDING}s?\)(?:s|\(s\))?)"
    r"(?!\w|\.\w)"
)
_NOT_NOUNS = {
    "pour", "dans", "avec", "sans", "puis", "mais", "de", "du", "des", "et", "ou", "en", "au",
    "aux", "le", "la", "les", "un", "une", "par", "sur", "est", "sont", "que", "qui", "plus",
    "moins",
}  # fmt: skip
_PARTS = {2: "demi", 3: "tiers", 4: "quart"}


class French(NumberReader):
    per, time_words = "par", "à|vers|dès"
    clock_words = "heures?|h"

    def is_ratio(self, match: Match) -> bool:
        is_dilution = match[0].startswith("1:") and any(
            w[:4] == "dilu" for w in recent_words(match)
        )
        return is_dilution or super().is_ratio(match)  # there, "à" leads to no time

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

    def mixed(self, whole: int, top: int, bottom: int, noun: Noun | None, match: Match) -> str:
        gender = noun.gender if noun else "m"
        name = self.noun_form(noun, whole, False, match) if noun else ""
        part = "demi" + "e" * (gender == "f") if bottom == 2 else self.fraction(top, bottom)
        return f"{self.cardinal(whole, match, gender)} {name} et {part}"

    def noun_of(self, word: str) -> Noun | None:
        gender = "f" if _FEMININE.fullmatch(word) else "m"
        return None if word in _NOT_NOUNS else Noun(gender, (word,), "unit")

    def telephone_group(self, figures: str) -> str:
        """In pairs, unless they are already in threes."""
        if len(figures) > 3:
            return " , ".join(map(self.telephone_group, re.findall("..?", figures)))
        return self.digits(figures) if figures[0] == "0" else self.spell(int(figures))

    def _first_gender(self, match: Match) -> str:
        word = match[1].lower()
        return word + "s" * (match[0].lower().rstrip(")")[-1] == "s" and word[-1] not in "sx")

    def date(self, day: int, month: int, match: Match) -> str:
        return f"{'premier' if day == 1 else self.spell(day)} {self.months[month - 1]}"

    def time(self, hour: int, minute: int, match: Match) -> str:
        minutes = self.spell(minute, "cardinal-feminine") * bool(minute)
        return f"{self.spell(hour, 'cardinal-feminine')} heure{'s' * (hour > 1)} {minutes}"

    def _ruler(self, match: Match) -> str | None:
        is_initial = len(match[0]) == 1 and match.string.startswith(". ", match.end())
        is_name = self.name_before(match) and not is_initial
        return self.spell(roman_value(match["roman"])) if is_name else None

    def own_rules(self) -> list[Rule]:
        nth = rf"(?:ers?|res?|ères?|[èe]mes?|es?|ᵉʳ?){END}"
        return [
            (rf"(?:2|II)(?:nd|d)(e?s?){END}", lambda match: f"second{match[1]}"),
            (_BOTH_GENDERS, self._first_gender),
            (r"(?i)(le)[·⋅•‧∙](la)\b", lambda match: f"{match[1]} ou {match[2]}".lower()),
            (rf"{HOUR} ?h(?: ?{MINUTE})?{END}", self.read_time),
            (rf"(\d{{1,6}}){nth}", lambda match: self.ordinal(int(match[1]), match)),
            (
                rf"(?<!\w)(?!Ve?rs?\b|Ver|Vie|Ire){ROMAN}{nth}",
                lambda match: self.ordinal(roman_value(match["roman"]), match),
            ),
            (rf"(?<!\w){ROMAN}{END}", self._ruler),
        ]
