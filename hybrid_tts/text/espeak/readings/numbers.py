"""The written forms that European languages share. A subclass gives the words and the grammar."""

import re
import unicodedata
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from unicode_rbnf import RbnfEngine

from hybrid_tts.text.espeak.readings.reader import Reader

Match = re.Match[str]
Rule = tuple[str, Callable[[Match], str | None]]  # None leaves the text to later rules

DAY, MONTH = r"(?P<day>3[01]|[12]\d|0?[1-9])", r"(?P<month>1[0-2]|0?[1-9])"
HOUR, MINUTE = r"(?P<hour>2[0-4]|[01]?\d)", r"(?P<minute>[0-5]\d)"
_WORD_LISTS = ("months", "conjunctions")
ROMAN = r"(?P<roman>(?=[IVX])X{0,2}(?:IX|IV|V?I{0,3}))"
END = r"(?![^\W_])"
_MAX_DIGITS = 15  # a longer number is read digit by digit
_CURRENCIES = "€$£¥₽"
_WORD = re.compile(r"[^\W\d_]+")
_CONTEXT = 40


@dataclass(frozen=True)
class Noun:
    gender: str  # m, f or n
    forms: tuple[str, ...]  # the singular, and then what the language needs for other counts
    kind: str  # unit, money or scale


def words_before(match: Match, count: int = 1) -> list[str]:
    """The nearest first, as written; "" where punctuation or the text's start comes first."""
    clause = re.split("[.,;:!?(]", match.string[max(match.start() - _CONTEXT, 0) : match.start()])
    return [*reversed(clause[-1].split()), *[""] * count][:count]


def word_before(match: Match) -> str:
    return words_before(match)[0].lower()


def word_after(match: Match) -> str:
    following = match.string[match.end() : match.end() + _CONTEXT]
    return word[0] if following[:1] == " " and (word := _WORD.match(following, 1)) else ""


def _alternatives(forms: Mapping[str, object]) -> str:
    ordered = sorted(forms, key=len, reverse=True)
    return "|".join(re.escape(form).replace("_", " ?") for form in ordered)


class NumberReader(Reader):
    point, comma, minus, plus, to = "", "", "", "", ""
    clock_words = ""  # a pattern of what may follow a time, and is then part of it
    group_marks, decimal_mark = ".' ", ","

    def __init__(self, code: str) -> None:
        super().__init__(code)
        bare = code.partition("-")[0]
        self._engine = RbnfEngine.for_language(bare)
        self.nouns: dict[str, Noun] = {}
        self._abbreviations: dict[str, tuple[str, bool]] = {}
        self._read_table(Path(__file__).with_name("data") / f"{bare}.txt")

    def _read_table(self, path: Path) -> None:
        for line in path.read_text("utf-8").splitlines():
            kind, forms, *fields = line.split(" | ") if line[0] != "#" else ("", "")
            for form in forms.split():
                if kind in ("unit", "money", "scale"):
                    self.nouns[form] = Noun(fields[0], tuple(fields[1:]), kind)
                elif kind in ("short", "last"):
                    self._abbreviations[form] = (fields[0], kind == "last")
            if kind in _WORD_LISTS:
                setattr(self, kind, forms.split())

    def spell(self, number: int, rules: str = "numbering") -> str:
        """By one of Unicode CLDR's rule sets."""
        text = self._engine.format_number(number, ruleset_names=[f"spellout-{rules}"]).text
        return str(text).replace("\xad", "")

    def digits(self, written: str) -> str:
        return " ".join(self.spell(int(digit)) for digit in written)

    # The grammar. `match` gives the words either side.

    def cardinal(self, number: int, match: Match, gender: str = "") -> str:
        """`gender` is that of a unit which follows."""
        return self.spell(number)

    def ordinal(self, number: int, match: Match) -> str:
        raise NotImplementedError

    def year(self, number: int) -> str:
        return self.spell(number, "numbering-year")

    def decimal(self, whole: int, fraction: str, match: Match) -> str:
        zeros, rest = re.split("(?=[1-9]|$)", fraction, maxsplit=1)
        tail = self.spell(int(rest)) if 0 < len(rest) < 4 else self.digits(rest)
        return f"{self.spell(whole)} {self.comma} {self.digits(zeros)} {tail}"

    def noun_form(self, noun: Noun, number: int, is_decimal: bool, match: Match) -> str:
        return noun.forms[0 if number == 1 and not is_decimal else -1]

    def after_scale(self, noun: Noun) -> str:
        """A unit or currency after "million"."""
        return noun.forms[-1]

    def cents(self, number: int, currency: Noun, match: Match) -> str:
        return self.spell(number)

    def fraction(self, top: int, bottom: int) -> str:
        raise NotImplementedError

    def date(self, day: int, month: int, match: Match) -> str:
        return f"{self.spell(day)} {self.months[month - 1]}"

    def date_year(self, number: int) -> str:
        return self.year(number)

    def time(self, hour: int, minute: int, match: Match) -> str:
        raise NotImplementedError

    def own_rules(self) -> list[Rule]:
        """Tried after dates in figures, and before all else."""
        return []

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

    def _amount(self, match: Match) -> str | None:
        parts = match.groupdict()
        figures, fraction = re.sub(r"\D", "", match["whole"]), match["fraction"] or ""
        if len(figures) > _MAX_DIGITS:
            return self.digits(figures + fraction)
        whole, written = int(figures), (parts.get("scale"), parts.get("noun"))
        if nouns := [self.nouns[form.replace(" ", "_")] for form in written if form]:
            words = self.counted(whole, fraction, nouns[0], match)
            return " ".join([words, *map(self.after_scale, nouns[1:])])
        return self.decimal(whole, fraction, match) if fraction else self.cardinal(whole, match)

    def _dotted(self, match: Match) -> str:
        """A version, an address, or a decimal written in the English way."""
        parts = match[0].split(".")
        spoken = (self.digits(p) if p[0] == "0" else self.spell(int(p)) for p in parts)
        return f" {self.point} ".join(spoken)

    def _fraction(self, match: Match) -> str | None:
        top, _, bottom = unicodedata.normalize("NFKC", match[0]).replace("⁄", "/").partition("/")
        return self.fraction(int(top), int(bottom)) if 0 < int(top) < int(bottom) <= 10 else None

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
        return re.compile(rf"(?<![^\W_])(?:{_alternatives(forms)})(?:(?<=\W)|(?![^\W\d]|['-]))")

    @cached_property
    def _rules(self) -> list[tuple[re.Pattern[str], Callable[[Match], str | None]]]:
        def nouns(*kinds: str) -> str:
            return _alternatives({f: n for f, n in self.nouns.items() if n.kind in kinds})

        groups = rf"[1-9]\d{{0,2}}(?P<mark>[{self.group_marks}])\d{{3}}(?:(?P=mark)\d{{3}}){{0,4}}"
        number = (
            rf"(?P<whole>{groups}(?!\d)|\d{{1,200}}+)"
            rf"(?:[{self.decimal_mark}.](?P<fraction>\d{{1,20}}+)(?![.,]\d)|,[-–]{{1,2}})?"
        )
        # A stop after a unit is its own only where the sentence goes on.
        stop = r"(?:\.(?= ?[,;:)]| [^\W\dA-ZÀ-ÞА-Я]))?"
        scale = rf"(?: ?(?P<scale>{nouns('scale')}){END}(?:\.(?= \S))?)"
        unit = rf"(?: ?(?P<noun>{nouns('unit', 'money')})(?:(?<=\W)|{END}(?!['-])){stop})"
        dots = 2 if self.decimal_mark == "." else 1
        clock = rf" ?(?:{self.clock_words}){END}"
        rules: list[Rule] = [
            (rf"(?P<year>\d{{4}})-{MONTH}-{DAY}(?!\d)", self.read_date),
            (rf"{DAY}([./-]){MONTH}\2(?P<year>[12]\d{{3}}|\d\d)(?![./-]?\d)", self.read_date),
            (rf"{HOUR}:{MINUTE}(?::(?P<second>[0-5]\d))?(?!\d)(?:{clock})?", self.read_time),
            (rf"{HOUR}\.{MINUTE}{clock}", self.read_time),
            *self.own_rules(),
            (rf"(?P<noun>[{_CURRENCIES}]|EUR|USD|CHF) ?{number}{scale}?", self._amount),
            (rf"{number}{scale}{unit}?", self._amount),
            (rf"{number}{unit}", self._amount),
            (r"(?<![\d/])\d/\d\d?(?![\d/])|[¼-¾⅐-⅞]", self._fraction),
            (r"0\d{1,200}+", lambda match: self.digits(match[0])),
            (rf"(?!{groups}(?!\.?\d))\d{{1,9}}(?:\.\d{{1,9}}){{{dots},9}}(?!\d)", self._dotted),
            (number, self._amount),
            (rf"(?<![\w)%])(?<!\d )[-−–](?=[{_CURRENCIES}]?\d)", lambda _: self.minus),
            (r"\+(?= ?\d)", lambda _: self.plus),
            (r"(?<=[\d.])(?: ?– ?|(?<!\d-\d)(?<!\d-\d\d)-(?![\d]*-))(?=[1-9])", lambda _: self.to),
            (r"(?<=[a-z]{2})\.(?=[a-z]{2})", lambda _: self.point),
        ]  # fmt: skip
        return [(re.compile(pattern), read) for pattern, read in rules]

    def read_at(self, text: str, start: int) -> tuple[str, int] | None:
        is_word = text[start].isalpha() and text[start] not in "IVX"
        if not is_word or text.startswith(("EUR", "USD", "CHF"), start):
            for pattern, read in self._rules:
                if (match := pattern.match(text, start)) and (words := read(match)):
                    return words, match.end()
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
