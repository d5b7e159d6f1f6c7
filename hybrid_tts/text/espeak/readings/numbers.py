"""The written forms that European languages share. A subclass gives the words and the grammar."""

import re
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from pathlib import Path

from hybrid_tts.text.espeak.readings.figure_words import MAX_DIGITS
from hybrid_tts.text.espeak.readings.figures import DAY, MONTH, FigureReader
from hybrid_tts.text.espeak.readings.rules import END, Match, Rule, alternatives, words_before
from hybrid_tts.text.identification import common_words
from hybrid_tts.text.roman import roman_value

HOUR, MINUTE = r"(?P<hour>2[0-4]|[01]?\d)", r"(?P<minute>[0-5]\d)"
_WORD_LISTS = ("months", "conjunctions", "labels", "ratios", "telephones")
ROMAN = r"(?P<roman>(?=[IVX])X{0,2}(?:IX|IV|V?I{0,3}))"
_ANY_ROMAN = r"(?P<roman>(?=[IVX]|[LC][IVXLC])C{0,3}(?:XC|XL|L?X{0,3})(?:IX|IV|V?I{0,3}))"
# Made of the three smallest letters, too long to be an acronym, or in a range.
_SURE_ROMAN = (
    r"(?P<roman>(?:(?=[IVX]{2}|[MDCLXVI]{5}|[IVX][-–][IVX]{1,7}\b)|(?<=[IVX][-–])(?=[IVX]))"
    r"(?!XXX\b)"
    r"M{0,3}(?:C[MD]|D?C{0,3})(?:X[CL]|L?X{0,3})(?:I[XV]|V?I{0,3}))"
)
# An X after any other word is a letter: "Malcolm X", "rayos X".
_TENTHS = ("kar", "carl", "charles", "pi", "pí", "leo", "léo", "lo", "lu", "al", "christian")


@dataclass(frozen=True)
class Noun:
    gender: str  # m, f or n
    forms: tuple[str, ...]  # the singular, and then what the language needs for other counts
    kind: str  # unit, money or scale


class NumberReader(FigureReader):
    per = ""  # between two units
    clock_words = ""  # a pattern of what may follow a time, and is then part of it
    ordered_nouns: Collection[str] = ()  # "3." before one is "third"
    counts: tuple[int, ...] = (1, 2)  # a number for each of a noun's forms
    labels: Collection[str] = ()  # a Roman numeral after one is a plain number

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

    def is_thousands(self, match: Match) -> bool:
        """Whether what looks like a number's decimal mark parts groups."""
        return False

    def noun_of(self, word: str) -> Noun | None:
        """The word as a noun, in a language that says "one cup and a half"."""
        return None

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
        if self.is_thousands(match):
            figures, fraction = figures + fraction, ""
        whole, written = int(figures), (parts.get("scale"), parts.get("noun"))
        if nouns := [self.nouns[form.replace(" ", "_")] for form in written if form]:
            words = self.counted(whole, fraction, nouns[0], match)
            return " ".join([words, *map(self.after_scale, nouns[1:])])
        return self.decimal(whole, fraction, match) if fraction else self.cardinal(whole, match)

    def read_fraction(self, match: Match) -> str | None:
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

    def _and_a_half(self, match: Match) -> str | None:
        noun = None if match[2] in self.nouns else self.noun_of(match[2])
        return self.mixed(int(match[1]), 1, 2, noun, match) if noun else None

    def _score(self, match: Match) -> str | None:
        """A range would rise."""
        first, second = int(match[1]), int(match[2])
        is_score = first >= second and self.is_ratio(match)
        return f"{self.spell(first)} , {self.spell(second)}" if is_score else None

    def name_before(self, match: Match) -> str:
        """The name of the ruler whom a Roman numeral numbers, if there is one."""
        name, numeral = words_before(match)[0], match["roman"]
        is_letter = numeral == "X" and not name.lower().startswith(_TENTHS)
        return name if name.istitle() and len(name) > 2 and not is_letter else ""

    def _labelled(self, match: Match) -> str | None:
        """Also a numeral that opens a heading."""
        heading = r"([IVX]{1,7})(?:\.?\Z|\. (\w{1,30}))"
        opening = None if match.start() else re.match(heading, match.string)
        title = opening and (opening[2] or "")
        # One letter is an initial, unless a word such as "the" follows.
        is_heading = (
            title is not None
            and title not in self.ordered_nouns
            and (len(match[0]) > 1 or title.lower() in common_words(self.code))
        )
        before, joint, label = (word.lower() for word in words_before(match, 3))
        is_second = before in self.conjunctions and label in self.labels and len(joint) < 6
        if is_heading or is_second or before in self.labels:
            return self.spell(roman_value(match["roman"]))
        return None

    def rate(self, form: str) -> str:
        noun = self.nouns.get(form)
        return f"{self.per} {noun.forms[0]}" if noun and noun.kind == "unit" else ""

    def _per(self, match: Match) -> str | None:
        """After an amount, before any word: "5 €/Person"."""
        before = match.string[max(match.start() - 7, 0) : match.start()]
        return self.per if re.search(r"\d ?[^\d ]{1,5}\Z", before) else None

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
        return [
            (rf"(?P<year>\d{{4}})-{MONTH}-{DAY}(?!\d)", self.read_date),
            (rf"{DAY}([./-]){MONTH}\2(?P<year>[12]\d{{3}}|\d\d)(?![./-]?\d)", self.read_date),
            self.ratio_rule(r"\d{1,3}", unless=clock),
            (r"(\d\d?)[-–](\d\d?)(?![-.,:]?\d)", self._score),
            (rf"{HOUR}:{MINUTE}(?::(?P<second>[0-5]\d))?(?!\d|\.000)(?:{clock})?", self.read_time),
            (rf"{HOUR}\.{MINUTE}(?:{clock}|(?= ?[-–] ?\d\d?\.\d\d{clock}))", self.read_time),
            *self.telephone_rules(),
            *self._label_rules(),
            *self.own_rules(),
            (r"(\d{1,3})(?: 1[/⁄]2| ?½) ([a-zà-ÿ]{2,20}+)\b(?!['-])", self._and_a_half),
            self.fraction_rule(measures),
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
            (r"(?<![\d ])/(?=[^\W\d])", self._per),
            (rf"(?<!\w){_SURE_ROMAN}(?![\w'])", lambda m: self.spell(roman_value(m["roman"]))),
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
