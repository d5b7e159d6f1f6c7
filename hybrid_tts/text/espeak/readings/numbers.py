"""The written forms that European languages share. A subclass gives the words and the grammar."""

import re
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from pathlib import Path

from hybrid_tts.text.espeak.readings.figures import (
    DAY,
    END,
    MAX_DIGITS,
    MONTH,
    TELEPHONE,
    FigureReader,
    Match,
    Rule,
    alternatives,
    word_before,
    words_before,
)
from hybrid_tts.text.roman import roman_value

HOUR, MINUTE = r"(?P<hour>2[0-4]|[01]?\d)", r"(?P<minute>[0-5]\d)"
_WORD_LISTS = ("months", "conjunctions", "labels", "ratios", "telephones")
ROMAN = r"(?P<roman>(?=[IVX])X{0,2}(?:IX|IV|V?I{0,3}))"
_ANY_ROMAN = r"(?P<roman>(?=[IVX]|[LC][IVXLC])C{0,3}(?:XC|XL|L?X{0,3})(?:IX|IV|V?I{0,3}))"
_FRACTION = r"(?P<part>\d/\d\d?(?![\d/])|\d{1,3}⁄\d{1,3}(?!\d)|[¼-¾⅐-⅞])"


@dataclass(frozen=True)
class Noun:
    gender: str  # m, f or n
    forms: tuple[str, ...]  # the singular, and then what the language needs for other counts
    kind: str  # unit, money or scale


class NumberReader(FigureReader):
    per = ""  # between two units
    clock_words = ""  # a pattern of what may follow a time, and is then part of it
    time_words = ""  # a pattern of what may come before one
    counts: tuple[int, ...] = (1, 2)  # a number for each of a noun's forms
    labels: Collection[str] = ()  # a Roman numeral after one is a plain number
    ratios: Collection[str] = ()  # soon after one, 1:10 is no time
    telephones: Collection[str] = ()  # soon after one, a long number is a telephone's

    def __init__(self, code: str) -> None:
        super().__init__(code)
        self.own_nouns: dict[str, Noun] = {}
        self._abbreviations: dict[str, tuple[str, bool]] = {}
        self._read_table(Path(__file__).with_name("data") / f"{code.partition('-')[0]}.txt")

    def _read_table(self, path: Path) -> None:
        for line in path.read_text("utf-8").splitlines():
            kind, forms, *fields = line.split(" | ") if line[0] != "#" else ("", "")
            for form in forms.split():
                if kind in ("unit", "money", "scale"):
                    self.own_nouns[form] = Noun(fields[0], tuple(fields[1:]), kind)
                elif kind in ("short", "last"):
                    self._abbreviations[form] = (fields[0], kind == "last")
            if kind in _WORD_LISTS:
                setattr(self, kind, forms.split())

    @cached_property
    def nouns(self) -> dict[str, Noun]:
        """The table's, which have a gender, and then CLDR's."""
        found = {}
        for form, patterns in self.measures.items():
            named = (self.cldr.counted(patterns, Decimal(count)) for count in self.counts)
            forms = tuple(pattern.replace("{0}", "").strip() for pattern in named)
            found[form] = Noun("m", forms, "money" if form in self.cldr.currencies else "unit")
        return found | self.own_nouns

    def spell(self, number: int, rules: str = "numbering") -> str:
        """By one of Unicode CLDR's rule sets."""
        return self.cldr.spell(number, rules) or self.cldr.spell(number)

    # The grammar. `match` gives the words either side.

    def ordinal(self, number: int, match: Match) -> str:
        raise NotImplementedError

    def year(self, number: int) -> str:
        return self.spell(number, "numbering-year")

    def noun_form(self, noun: Noun, number: int, is_decimal: bool, match: Match) -> str:
        return noun.forms[0 if number == 1 and not is_decimal else -1]

    def after_scale(self, noun: Noun) -> str:
        """A unit or currency after "million"."""
        return noun.forms[-1]

    def cents(self, number: int, currency: Noun, match: Match) -> str:
        return self.spell(number)

    def fraction(self, top: int, bottom: int) -> str:
        raise NotImplementedError

    def mixed(self, whole: int, top: int, bottom: int, noun: Noun | None, match: Match) -> str:
        """A whole number and a fraction, with their unit if they have one."""
        raise NotImplementedError

    def date(self, day: int, month: int, match: Match) -> str:
        return f"{self.spell(day)} {self.months[month - 1]}"

    def date_year(self, number: int) -> str:
        return self.year(number)

    def time(self, hour: int, minute: int, match: Match) -> str:
        raise NotImplementedError

    # The forms.

    def read_date(self, match: Match) -> str:
        words = self.date(int(match["day"]), int(match["month"]), match)
        if year := match.groupdict().get("year"):
            century = 0 if len(year) == 4 else 2000 if int(year) < 50 else 1900
            return f"{words} {self.date_year(century + int(year))}"
        return words

    def read_time(self, match: Match) -> str:
        words = self.time(int(match["hour"]), int(match["minute"] or 0), match)
        seconds = int(match.groupdict().get("second") or 0)
        return f"{words} {self.counted(seconds, '', self.nouns['s'], match)}" if seconds else words

    def counted(self, whole: int, fraction: str, noun: Noun, match: Match) -> str:
        if noun.kind == "money" and len(fraction) == 2:
            cents = self.cents(int(fraction), noun, match) if int(fraction) else ""
            return f"{self.counted(whole, '', noun, match)} {cents}"
        if fraction:
            return (
                f"{self.decimal(whole, fraction, match)} {self.noun_form(noun, whole, True, match)}"
            )
        is_round = whole and not whole % 1_000_000
        form = self.after_scale(noun) if is_round else self.noun_form(noun, whole, False, match)
        return f"{self.cardinal(whole, match, noun.gender)} {form}"

    def read_amount(self, match: Match) -> str | None:
        parts = match.groupdict()
        figures, fraction = re.sub(r"\D", "", match["whole"]), match["fraction"] or ""
        if len(figures) > MAX_DIGITS:
            return None
        whole, written = int(figures), (parts.get("scale"), parts.get("noun"))
        if nouns := [self.nouns[form.replace(" ", "_")] for form in written if form]:
            words = self.counted(whole, fraction, nouns[0], match)
            return " ".join([words, *map(self.after_scale, nouns[1:])])
        return self.decimal(whole, fraction, match) if fraction else self.cardinal(whole, match)

    def _fraction(self, match: Match) -> str | None:
        top, bottom = map(int, re.split("[/⁄]", unicodedata.normalize("NFKC", match["part"])))
        if not 0 < top < bottom <= (10 if "/" in match["part"] and not match["units"] else 100):
            return None
        noun = self.nouns[match["noun"].replace(" ", "_")] if match["noun"] else None
        if match["units"]:
            return self.mixed(int(match["units"]), top, bottom, noun, match)
        return f"{self.fraction(top, bottom)} {self.part_of(noun) if noun else ''}"

    def part_of(self, noun: Noun) -> str:
        """A unit after a fraction."""
        return noun.forms[0]

    def _follows(self, match: Match, words: Collection[str]) -> bool:
        before = match.string[max(match.start() - 40, 0) : match.start()].lower()
        return any(word in words for word in re.findall(r"\w+", before)[-4:])

    def _ratio(self, match: Match) -> str | None:
        if re.fullmatch(self.time_words, word_before(match)) or not self._follows(
            match, self.ratios
        ):
            return None
        return self.ratio(int(match[1]), int(re.sub(r"\D", "", match[2])))

    def ratio(self, first: int, second: int) -> str:
        return f"{self.spell(first)} {self.signs[':']} {self.spell(second)}"

    def _named_telephone(self, match: Match) -> str | None:
        is_round = match[0].endswith("000")
        is_named = self._follows(match, self.telephones) and not is_round
        return self.read_telephone(match) if is_named else None

    def _labelled(self, match: Match) -> str | None:
        """Also a numeral that is all of a heading."""
        is_heading = re.fullmatch(r"[IVX]{2,7}\.?", match.string)
        before, joint, label = (word.lower() for word in words_before(match, 3))
        is_second = before in self.conjunctions and label in self.labels and len(joint) < 6
        if is_heading or is_second or before in self.labels:
            return self.spell(roman_value(match["roman"]))
        return None

    def _per(self, match: Match) -> str | None:
        if not re.search(
            r"\d ?[^\d ]{1,5}\Z", match.string[max(match.start() - 7, 0) : match.start()]
        ):
            return None
        noun = self.nouns.get(match[1] or "")
        return f"{self.per} {noun.forms[0] if noun else match[1]}"

    def _abbreviation(self, match: Match) -> tuple[str, int]:
        written = match[0].replace(" ", "").lower()
        words, may_end = self._by_letters[written]
        following = match.string[match.end() : match.end() + 3].lstrip(' "»“”)')[:1]
        keeps_stop = written[-1] == "." and (not following or (may_end and following.isupper()))
        return words, match.end() - keeps_stop

    @cached_property
    def _by_letters(self) -> dict[str, tuple[str, bool]]:
        return {form.replace("_", "").lower(): row for form, row in self._abbreviations.items()}

    @cached_property
    def _abbreviation_pattern(self) -> re.Pattern[str]:
        """A lower-case form may also open a sentence, unless it would then be an initial."""
        forms = dict(self._abbreviations)
        forms |= {form[0].upper() + form[1:]: row for form, row in forms.items() if len(form) > 2}
        return re.compile(rf"(?<![^\W_])(?:{alternatives(forms)})(?:(?<=\W)|(?![^\W\d]|['-]))")

    def figure_rules(self) -> list[Rule]:
        def nouns(*kinds: str) -> list[str]:
            return [form for form, noun in self.nouns.items() if noun.kind in kinds]

        measures, scales = nouns("unit", "money"), nouns("scale")
        clock = rf" ?(?:{self.clock_words}){END}"
        dots = 2 if self.cldr.decimal_mark == "." else 1
        scale = rf" ?(?P<scale>{alternatives(scales)}){END}(?:\.(?= \S))?"
        fraction = rf"(?<![\d/])(?:(?P<units>\d{{1,4}}+) ?)?{_FRACTION}"
        return [
            (rf"(?P<year>\d{{4}})-{MONTH}-{DAY}(?!\d)", self.read_date),
            (rf"{DAY}([./-]){MONTH}\2(?P<year>[12]\d{{3}}|\d\d)(?![./-]?\d)", self.read_date),
            (rf"(\d{{1,3}}):({self.grouped}|\d{{1,6}}+)(?![:.,]?\d|{clock})", self._ratio),
            (rf"{HOUR}:{MINUTE}(?::(?P<second>[0-5]\d))?(?!\d|\.000)(?:{clock})?", self.read_time),
            (rf"{HOUR}\.{MINUTE}(?:{clock}|(?= ?[-–] ?\d\d?\.\d\d{clock}))", self.read_time),
            (TELEPHONE, self.read_telephone),
            (r"\d{2,12}+(?:[ /-]\d{2,8}+){0,5}+(?![.,]\d)", self._named_telephone),
            *self._label_rules(),
            *self.own_rules(),
            (rf"{fraction}{self.unit_pattern(measures)}?", self._fraction),
            *self.amount_rules(measures, nouns("money"), scales),
            (self.number + scale, self.read_amount),
            (rf"(?!{self.grouped})\d{{1,9}}+(?:\.\d{{1,9}}+){{{dots},9}}(?!\d)", self.dotted),
            *self.plain_number_rules(),
        ]

    def _label_rules(self) -> list[Rule]:
        return [(rf"(?<!\w){_ANY_ROMAN}{END}(?!')", self._labelled)]

    def word_rules(self) -> list[Rule]:
        return [*self._label_rules(), *self.own_rules()]

    def sign_rules(self) -> list[Rule]:
        return [
            *super().sign_rules(),
            (r"(?<=\d):(?=\d)", lambda _: self.signs[":"]),
            (r"(?<![\d ])/([^\W\d]{1,20}+)", self._per),
            (r"(?<=[a-z]{2})\.(?=[a-z]{2})", lambda _: self.signs["."]),
        ]

    def read_at(self, text: str, start: int) -> tuple[str, int] | None:
        if reading := super().read_at(text, start):
            return reading
        if match := self._abbreviation_pattern.match(text, start):
            return self._abbreviation(match)
        return None

    def say_as(self, kind: str, form: str, written: str) -> str:
        fields = re.findall(r"\d{1,9}", written)
        if kind == "ordinal" and (match := re.search(r"\d{1,9}", written)):
            return self.ordinal(int(match[0]), match)
        if kind in ("cardinal", "number") and written.strip() in fields:
            return self.spell(int(written))
        order = "".join(dict.fromkeys(re.sub("[^dmy]", "", form)))
        if kind == "date" and len(order) == len(fields) and {"d", "m"} <= set(order):
            parts = dict(zip(order, fields, strict=True))
            figures = ".".join(parts[each] for each in "dmy" if each in parts)
            if not (match := re.fullmatch(rf"{DAY}\.{MONTH}(?:\.(?P<year>\d+))?", figures)):
                raise ValueError(written)
            # As figures, a whole date agrees with the words before it.
            return figures if len(parts.get("y", "")) in (2, 4) else self.read_date(match)
        return super().say_as(kind, form, written)
