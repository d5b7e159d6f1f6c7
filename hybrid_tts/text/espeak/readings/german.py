"""German numbers: ordinals take the case of the word before, and "ein" agrees with its noun."""

import re

from hybrid_tts.text.espeak.readings.figures import DAY, MONTH
from hybrid_tts.text.espeak.readings.numbers import ROMAN, Noun, NumberReader
from hybrid_tts.text.espeak.readings.rules import (
    END,
    Match,
    Rule,
    word_after,
    word_before,
    words_before,
)
from hybrid_tts.text.roman import roman_value

_DATIVE = {
    "mit",
    "nach",
    "von",
    "zu",
    "bei",
    "seit",
    "aus",
    "vor",
    "in",
    "an",
    "auf",
    "ab",
    "unter",
}
_TAKES_EN = {"am", "im", "vom", "zum", "zur", "beim", "dem", "den", "des", "jeden", "jedem"}
_TAKES_E = {"der", "die", "das", "ins", "ans", "aufs", "jede", "jeder", "jedes"}
_POSSESSIVE = re.compile(r"(?:[mdsk]?ein|ihr|unser|eur|dies)(e[mnrs]?)?")
_FEMININE = re.compile(r".*(?:e|ung|heit|keit|schaft|ion|tät|ik|in|nacht|person|mark|tür|stadt)")
_BEFORE_YEAR = {"jahr", "jahre", "jahres", "seit", "ab", "bis", "anno", "ende", "anfang"}
_NUMERAL = re.compile(
    r"(?i)(?:ein|zwei|drei|vier|fünf|sechs?|sieb(?:en)?|acht|neun|elf|zwölf|)(?:zehn|zig|ßig)?"
    r"(?:und(?=\w+[zß]ig)|hundert|tausend|zwanzigtausend)"
)
_SEAM = re.compile(
    r"\B(?=(?<!h)und\w+[zß]ig|hundert|tausend)|(?:(?<=[^h]und)|(?<=dert|send)(?=\w{4}|elf))"
)


class German(NumberReader):
    per, time_words = "pro", "um|ab|bis|gegen"
    clock_words = "Uhr|h"
    ordered_nouns = (
        "Jahrhundert",
        "Jahrhunderts",
        "Jh",
        "Klasse",
        "Platz",
        "Stock",
        "Mal",
        "Weltkrieg",
    )

    def respell(self, word: str) -> str:
        """eSpeak NG misreads the seams of a long numeral, and the short vowel of "vierzig"."""
        parts = _SEAM.sub(" ", word) if _NUMERAL.match(word) else word
        return re.sub("(?i)vier(?=zehn|zig|tel)", "firr", parts)

    def cardinal(self, number: int, match: Match, gender: str = "") -> str:
        before, after = words_before(match)[0], word_after(match)
        is_noun = after[:1].isupper()
        if not gender and 1100 <= number < 2000 and match[0].isdigit():
            is_year = before.lower() in _BEFORE_YEAR or before in self.months or not is_noun
            return self.year(number) if is_year else self.spell(number)
        is_label = before[:1].isupper() and before.lower() not in _DATIVE and after != "Uhr"
        if number != 1 or not (gender or (is_noun and not is_label)):
            return self.spell(number)
        if after == "Uhr":
            return "ein"
        is_feminine = gender == "f" if gender else bool(_FEMININE.fullmatch(after.lower()))
        is_dative = before.lower() in _DATIVE
        return (("ein", "einem"), ("eine", "einer"))[is_feminine][is_dative]

    def _ending(self, match: Match) -> str | None:
        """What an ordinal adds to its "-e", by the words before; None if they call for none."""
        before, earlier = (word.lower() for word in words_before(match, 2))
        if before in _TAKES_EN or (before == "der" and earlier in _DATIVE | {"während", "wegen"}):
            return "n"
        if before in _TAKES_E:
            return ""
        if possessive := _POSSESSIVE.fullmatch(before):
            return {None: "r", "e": ""}.get(possessive[1], "n")
        return None

    def ordinal(self, number: int, match: Match) -> str:
        ending = self._ending(match)
        if ending is None:
            is_dative = word_before(match) in _DATIVE | {"bis", "und", "oder"}
            is_feminine = _FEMININE.fullmatch(word_after(match).lower())
            is_range = match.string[match.start() - 1 : match.start()] in ("–", "-")
            ending = "n" if is_dative or is_range else "" if is_feminine else "r"
        return self.spell(number, "ordinal") + ending

    def decimal(self, whole: int, fraction: str, match: Match) -> str:
        return f"{self.spell(whole)} {self.decimal_word} {self.digits(fraction)}"

    def fraction(self, top: int, bottom: int) -> str:
        part = "halb" if bottom == 2 else self.spell(bottom, "ordinal") + "l"
        return f"{'ein' if top == 1 else self.spell(top)} {part}"

    def mixed(self, whole: int, top: int, bottom: int, noun: Noun | None, match: Match) -> str:
        units = "ein" if whole == 1 else self.spell(whole)
        part = "einhalb" if bottom == 2 else f" {self.fraction(top, bottom)}"
        return f"{units}{part} {noun.forms[-1] if noun else ''}"

    def date(self, day: int, month: int, match: Match) -> str:
        return f"{self.ordinal(day, match)} {self.months[month - 1]}"

    def time(self, hour: int, minute: int, match: Match) -> str:
        return f"{'ein' if hour == 1 else self.spell(hour)} Uhr {self.spell(minute) * bool(minute)}"

    def _with_stop(self, match: Match) -> str | None:
        """A stop after a number may end the sentence: "von Gleis 3. Der Zug ..."."""
        after = word_after(match)
        is_month = len(after) > 2 and any(month.startswith(after) for month in self.months)
        runs_on = after[:1].islower() or match.string[match.end() : match.end() + 1] in tuple(
            ",–-/"
        )
        is_called_for = self._ending(match) is not None and after.lower() not in _TAKES_E
        is_known = after in self.ordered_nouns
        if is_month or runs_on or is_known or (after and is_called_for):
            return self.ordinal(int(match[1]), match)
        return None

    def _ruler(self, match: Match) -> str | None:
        is_called_for, has_stop = self._ending(match) is not None, match[0][-1] == "."
        if is_called_for or not self.name_before(match):
            is_initial = len(match["roman"]) == 1 and not is_called_for  # "von I. Kant"
            is_ordinal = has_stop and word_after(match) and not is_initial
            return self.ordinal(roman_value(match["roman"]), match) if is_ordinal else None
        is_woman = word_before(match).endswith(("a", "beth"))
        return (
            f"{'die' if is_woman else 'der'} {self.spell(roman_value(match['roman']), 'ordinal')}"
        )

    def _with_suffix(self, match: Match) -> str:
        number = int(match[1])
        stem = self.year(number) if match[2].startswith("er") else self.spell(number)
        return (stem.removesuffix("s") if number == 1 else stem) + match[2]

    def own_rules(self) -> list[Rule]:
        date = rf"\.(?:(?:0?[1-9]|1[0-2])\.| ?(?:{'|'.join(month[:3] for month in self.months)}))"
        return [
            (
                rf"Fr\.(?= \d\d?(?:{date}|:\d| ?[-–] ?\d\d? Uhr|(?:\.\d\d)? Uhr))",
                lambda _: "Freitag",
            ),
            (rf"{DAY}\.{MONTH}(?:\.(?= [^A-Z]|,)|(?=\.(?!\d)))", self.read_date),
            (r"(\d{1,3})\.(?!\d|[-–](?!\w| \d))", self._with_stop),
            (rf"(?<!\w){ROMAN}(?:\.(?=.)|(?=\.))", self._ruler),
            (rf"(\d{{1,4}})-?(ern?|mal|fach\w{{0,2}}|jährig\w{{0,2}}){END}", self._with_suffix),
        ]
