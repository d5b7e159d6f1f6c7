"""Finding figures and the signs around them, in any language.

Every repeat in a rule has a limit, so the work at one place does not grow with the text.
"""

import re
import unicodedata
from collections.abc import Collection, Iterable
from decimal import Decimal
from functools import cached_property

from hybrid_tts.text.espeak.readings.figure_words import MAX_DIGITS, FigureWords
from hybrid_tts.text.espeak.readings.rules import (
    END,
    UNSPACED,
    Match,
    Read,
    Rule,
    alternatives,
    recent_words,
    text_before,
    word_after,
    word_before,
    words_around,
)
from hybrid_tts.text.espeak.words import has_name
from hybrid_tts.text.marks import is_minus, is_range

DAY, MONTH = r"(?P<day>3[01]|[12]\d|0?[1-9])", r"(?P<month>1[0-2]|0?[1-9])"
RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_FIGURE = re.compile(r"[\d¼-¾⅐-⅞]")
_REACH = 8  # characters from the start of a currency's sign to its first digit
TELEPHONE = (
    r"(?:\+\d{1,3}|\(0\d{1,4}\)|0\d{1,4}(?=[-/ ])|8(?= ?\(\d{3}\)|[ -]\d{3}[ -]\d{3}[ -]\d\d\b))"
    r"(?:(?: ?[-/–] ?| ?\(|\) ?| )?\d{1,12}+){1,7}+(?![.,:]?\d)"
    r"|0\d(?:\.\d\d){4}(?!\d)|(?:\(\d{3}\) ?|\d{3}-)?\d{3}-\d\d-\d\d(?!\d)"
    r"|(?:\(\d{3}\) ?|\d{3}-)\d{3}-\d{4}(?!\d)|\d{3}-\d{3}-\d{3}(?!\d)"
    r"|(?:\d{2,3} \d{3}|[6-9]\d\d \d\d) \d\d \d\d(?!\d)|\d{3}[- ]0\d{3}(?!\d)"
)
_SIGNED_AMOUNT = re.compile(r"\+(?:\d{1,3}(?: \d{3}){1,2}(?<=00)|\d{1,9})")
_FRACTION = r"(?P<part>\d/\d\d?(?![\d/])|\d{1,3}⁄\d{1,3}(?!\d)|[¼-¾⅐-⅞])"
_ARTICLES = ("il", "al", "del", "nel", "dal", "sul", "un", "o", "no", "do", "ao", "el")
_PLACINGS = ("quedó", "terminó", "acabó", "puesto", "ficou", "terminou", "em", "arrivato")
# Near one of these, in many languages, 1:10 is no time.
_RATIO_WORDS = (
    "scala", "escala", "skala*", "skali", "målestok*", "měřítk*", "mierk*", "mittakaava*", "ölçe*",
    "масштаб*", "propor*", "rapporto", "stosunk*", "poměr*", "pomer*", "förhålland*", "dilui*",
)  # fmt: skip
_TELEPHONE_WORD = re.compile(
    r"(?i)\b(?:tel|tlf|fax|puh|тел|τηλ)\b|tel[eé]f|телефон|τηλέφ|puhelin|电话|電話|手机|전화|फ़?ोन|هاتف"
)
# "3." is "third"
_ORDINAL_STOP = (
    "da", "nb", "fi", "tr", "hr", "sr", "hu", "lb", "cs", "sk", "pl", "sl", "bs", "et", "lv", "is",
    "eu",
)  # fmt: skip


def _joins_amounts(dash: Match) -> bool:
    text, at = dash.string, dash.start()
    if not _FIGURE.search(text, at, at + 4):
        return False
    return is_range(text, at) or bool(re.fullmatch(rf"\d[{UNSPACED}]", text[max(at - 2, 0) : at]))


def is_temperature(number: int, match: Match) -> bool:
    """For "25º", which is typed for degrees as often as for an ordinal."""
    is_signed = match.string.endswith(("-", "−", "–", "+"), 0, match.start())
    is_alone = len(word_after(match)) < 3 and word_before(match) not in _ARTICLES + _PLACINGS
    return "." not in match[0] and (is_signed or (number > 10 and is_alone))


class FigureReader(FigureWords):
    time_words = ""  # a pattern of what may come before a time
    ratios: Collection[str] = _RATIO_WORDS  # near one, 1:10 is no time; * is any ending
    telephones: Collection[str] = ()  # soon after one, a long number is a telephone's

    def own_rules(self) -> list[Rule]:
        """Tried after dates in figures, and before all else."""
        return []

    # The forms.

    def read_amount(self, match: Match) -> str | None:
        parts = match.groupdict()
        figures, fraction = re.sub(r"\D", "", match["whole"]), match["fraction"] or ""
        form = (parts.get("noun") or "").replace(" ", "_")
        if form in self.cldr.currencies and not fraction.strip("0"):
            fraction = ""
        if len(figures) > MAX_DIGITS:
            return None
        whole = int(figures)
        words = self.decimal(whole, fraction, match) if fraction else self.cardinal(whole, match)
        scale = parts.get("scale") or ""
        count = Decimal(1_000_000 if scale else f"{whole}.{fraction}")
        return words and self._with_unit(f"{words} {scale}", form, count)

    def _priced(self, match: Match) -> str | None:
        words = self.read_amount(match)
        return f"{self.minus} {words}" if words and match["sign"] else words

    def read_telephone(self, match: Match) -> str | None:
        groups = re.findall(r"\d+", match[0])
        if sum(map(len, groups)) < 7 or _SIGNED_AMOUNT.fullmatch(match[0]):
            return None
        plus = self.signs.get("+", "+") if match[0][0] == "+" else ""
        return f"{plus} {' , '.join(map(self.telephone_group, groups))}"

    def _named_telephone(self, match: Match) -> str | None:
        words = recent_words(match)
        is_named = _TELEPHONE_WORD.search(" ".join(words)) or any(
            w in self.telephones for w in words
        )
        return self.read_telephone(match) if is_named and not match[0].endswith("000") else None

    def is_ratio(self, match: Match) -> bool:
        words = words_around(match) if match[0].startswith("1:") else recent_words(match)
        pattern = "|".join(self.ratios).replace("*", r"\w*")
        is_time = self.time_words and re.fullmatch(self.time_words, word_before(match))
        return not is_time and any(re.fullmatch(pattern, word.lower()) for word in words)

    def _ratio(self, match: Match) -> str | None:
        if ":" not in self.signs or not self.is_ratio(match):
            return None
        return self.ratio(int(match[1]), int(re.sub(r"\D", "", match[2])))

    def read_fraction(self, match: Match) -> str | None:
        """A decimal has the same value and needs no grammar, so "1½" is read as "1.5"."""
        top, bottom = map(int, re.split("[/⁄]", unicodedata.normalize("NFKC", match["part"])))
        whole, part, noun = match["units"], match["part"], match["noun"] or ""
        if not 0 < top < bottom:
            return None
        if not (whole or noun):
            if len(part) > 1:  # it may be a date
                return self.fraction(top, bottom)
            if has_name(part, self.code):
                return part
        if not 1000 * top % bottom:
            decimal = f"{whole or 0}.{1000 * top // bottom:03}".rstrip("0") + noun
            amount = re.match(r"(?P<whole>\d+)\.(?P<fraction>\d+)(?P<noun>.*)", decimal)
            if amount and (words := self.read_amount(amount)):
                return words
        joint = self._sayable(self.cldr.conjunction) or "+"
        words = f"{self.spell(int(whole))} {joint} " if whole else ""
        return self._with_unit(words + self.fraction(top, bottom), noun, Decimal("0.5"))

    def _with_unit(self, words: str, form: str, count: Decimal) -> str:
        if not form:
            return words
        pattern = self.cldr.counted(self.measures[form.replace(" ", "_")], count)
        return pattern.lower().replace("{0}", f" {words} ")

    def rate(self, form: str) -> str:
        """The words for "/h", where they follow the amount."""
        before, _, after = self.cldr.per(form).partition("{0}")
        return "" if before else self._sayable(after.strip().lower())

    def _rate(self, match: Match) -> str:
        """After a number, a unit or money, or before a unit that is no other word."""
        is_amount = re.search(r"\d ?[^\d ]{0,20}\Z", text_before(match)) or len(match[1]) > 1
        return self.rate(match[1]) if is_amount else ""

    def _lone_rate(self, match: Match) -> str | None:
        """With no number: "in km/h"."""
        if match[0] in self.measures:
            return self._with_unit("", match[0], Decimal(5))
        rate = match[1] in self.measures and self.rate(match[2])
        return f"{self._with_unit('', match[1], Decimal(5))} {rate}" if rate else None

    def _joined(self, match: Match, word: str) -> str:
        return f" {word} ".join(map(self._as_written, re.findall(r"\d+", match[0])))

    def _date_in_figures(self, match: Match) -> str:
        return " , ".join(self.spell(int(part)) for part in re.split("[-/]", match[0]))

    def dotted(self, match: Match) -> str:
        """A version, an address or a date."""
        return self._joined(match, self.signs.get(".", ","))

    def _ordinal(self, match: Match) -> str:
        number, sign = int(match[1]), match[2].lstrip(".")
        if sign == "º" and is_temperature(number, match):
            return ""
        if sign in ("º", "ª") or (sign == "°" and self._is_ordinal_degree(number, match)):
            return self._sayable(self.cldr.ordinal(number, ("masculine", "feminine")[sign == "ª"]))
        if not sign and self.code in _ORDINAL_STOP and word_after(match).islower():
            return self._sayable(self.cldr.ordinal(number)) or self.spell(number)
        return self._sayable(self.cldr.suffixed_ordinal(number, match[0])) if sign else ""

    def _is_ordinal_degree(self, number: int, match: Match) -> bool:
        """Keyboards lack º, so "il 3° piano" is common."""
        is_before_noun = number > 0 and len(word_after(match)) > 2
        return self.code[:2] in ("it", "pt") and is_before_noun and word_before(match) in _ARTICLES

    def _small_number(self, match: Match) -> str:
        """Raised or lowered."""
        written = unicodedata.normalize("NFKC", match[0])
        sign = {"−": self.minus, "+": self.signs.get("+", "+")}.get(written[0], "")
        return f"{sign} {self._as_written(written.lstrip('−+'))}"

    def _power(self, match: Match) -> str | None:
        """After a longer word, raised figures mark a footnote."""
        before = match.string[max(match.start() - 4, 0) : match.start()]
        if match[0][0] in RAISED and not re.search(r"(?:[\d)]|\b[^\W\d]{1,2})\Z", before):
            return self._small_number(match)
        return self.power(self._small_number(match))

    # The patterns.

    @cached_property
    def grouped(self) -> str:
        """A whole number in groups. The decimal mark parts groups where it cannot be decimal."""
        own = self.cldr.decimal_mark
        other = "." if own == "," else ","
        return (
            rf"(?:[1-9]\d{{0,2}}(?:(?P<mark>[{other}' ٬])\d{{3}}(?:(?P=mark)\d{{3}}){{0,4}}"
            rf"|(?:[{own}]\d{{3}}){{2,5}}|[{own}]\d{{3}}(?=[{other}]\d))"
            r"|[1-9]\d?(?:,\d\d){1,5},\d{3})(?!\d)"
        )

    @cached_property
    def number(self) -> str:
        return (
            rf"(?P<whole>{self.grouped}|\d{{1,200}}+)"
            r"(?:[,.٫](?P<fraction>\d{1,200}+)(?![.,]\d)|[,.:][-–—]{1,2}+(?! ?\d))?"
        )

    def unit_pattern(self, forms: Iterable[str]) -> str:
        # A stop after a unit is its own only where the sentence goes on.
        stop = r"(?:\.(?= ?[,;:)]| [^\W\dA-ZÀ-ÞА-Я]))?"
        return rf"(?: ?(?P<noun>{alternatives(forms)})(?:(?<=\W)(?!\d)|{END}(?!'|-(?!\d))){stop})"

    def amount_rules(
        self, nouns: Iterable[str], currencies: Iterable[str], scales: Iterable[str]
    ) -> list[Rule]:
        number, unit = self.number, self.unit_pattern(nouns)
        scale = rf"(?: ?(?P<scale>{alternatives(scales)}){END}(?:\.(?= \S))?)"
        first = [form for form in currencies if form == "kr" or not form.islower()]
        currency = rf"(?P<noun>{alternatives(form for form in first if len(form) < 4)})"
        return [
            (rf"{currency}(?:(?<=[a-z])\.)? ?(?P<sign>[-−–])?{number}{scale}?", self._priced),
            (rf"{number}{scale}{unit}", self.read_amount),
            (rf"{number}{unit}", self.read_amount),
        ]

    def plain_number_rules(self) -> list[Rule]:
        ungrouped = rf"(?!{self.grouped}(?![.]\d{{1,9}}[.]\d))"
        return [
            (rf"{ungrouped}\d{{1,9}}+(?:\.\d{{1,9}}+){{2,9}}(?!\d)", self.dotted),
            (
                rf"{ungrouped}\d{{1,9}}+(?:,\d{{1,9}}+){{2,99}}(?!\d)",
                lambda m: self._joined(m, ","),
            ),
            (r"0\d{1,200}+(?![.,]\d)", lambda match: self.digits(match[0])),
            (self.number, self.read_amount),
            (r"\d{1,200}+", lambda match: self._as_written(match[0])),
        ]

    def fraction_rule(self, nouns: Iterable[str]) -> Rule:
        whole = r"(?<![\d/])(?:(?P<units>\d{1,4}+) ?)?"
        return rf"{whole}{_FRACTION}{self.unit_pattern(nouns)}?", self.read_fraction

    def ratio_rule(self, first: str, unless: str = "(?!)") -> Rule:
        return rf"({first}):({self.grouped}|\d{{1,6}}+)(?![:.,]?\d|{unless})", self._ratio

    def telephone_rules(self) -> list[Rule]:
        return [
            (TELEPHONE, self.read_telephone),
            (r"\d{2,12}+(?:[ /-]\d{2,8}+){0,5}+(?![.,]\d)", self._named_telephone),
        ]

    def figure_rules(self) -> list[Rule]:
        """For a place with a figure at it or just after it."""
        currencies = self.measures.keys() & self.cldr.currencies.keys()
        date = r"\d{4}[-/]\d\d?[-/]\d\d?|\d\d?([-/])\d\d?\1(?:\d{4}|\d\d)"
        return [
            (rf"(?:{date})(?![-/]?\d)", self._date_in_figures),
            (r"0(\d)(?=:[0-5]\d)", lambda match: self.spell(int(match[1]))),  # an hour
            self.ratio_rule("1"),
            *self.own_rules(),
            *self.telephone_rules(),
            self.fraction_rule(self.measures),
            (rf"(\d{{1,6}}+)(\.?[ºª°](?! ?[CF]\b)|\.(?= )|:?[^\W\d]{{1,3}}+{END})", self._ordinal),
            *self.amount_rules(self.measures, currencies, self.cldr.scales),
            *self.plain_number_rules(),
        ]

    def word_rules(self) -> list[Rule]:
        """For a place with no figure near. They do not load CLDR until one matches."""
        return []

    def sign_rules(self) -> list[Rule]:
        """Other signs are read by their names, or named in a warning."""
        hyphen, last = r"(?<!\d-\d)(?<!\d-\d\d)-(?!\d{0,20}+-)", r"(?=[-−+]?(?:[1-9]|0[\d,.]\d))"
        free = rf"(?:(?<![\w)%‰°′″-])(?<!\d[.'€$£])(?<!\d [€$£])|(?<=[{UNSPACED}]))"
        prefix = r"[A-Z]{0,2}[$£¥₠-₿%] ?|(?:CHF|EUR|USD|GBP|Fr\.|kr\.?) ?"
        return [
            (rf"−|{free}(?:[-⁻]|(?<!\d )–)(?=(?:{prefix})?[\d¼-¾⅐-⅞])", self._minus),
            ("[-–—]", self._dash),
            (
                rf"(?<=[\d.%°€])(?:[–—~]|{hyphen}){last}|(?<=\d )[-–~](?= ?[-−]?\d)",
                self._range_word,
            ),
            (
                r"(?<=[\d°])(?:…|\.{2,3})(?=[-−+]\d)|(?<=[IVX])[-–](?=[IVX]{1,7}\b)",
                self._range_word,
            ),
            (r"(?<=\d)(?<!\b0)[xх](?=\d)|(?<=\d )[xх](?= \d)", lambda _: self.signs.get("×")),
            (r"(?:(?<=\d)|(?<=\d )):(?= ?[\d.,]{1,20}+ ?=)", lambda _: self.signs.get("÷")),
            (r"(?<![ /])/([^\W\d]{1,20}+)(?!\.\w)", self._rate),
            (r"(?<![\w/])([^\W\d]{1,3}+)/([^\W\d]{1,3}+)(?![\w/])", self._lone_rate),
            (rf"[⁻⁺]?[{RAISED}]{{1,15}}+", self._power),
            (r"₋?[₀-₉]{1,15}+", self._small_number),
            (r"(?<=\d):(?=\d)(?![0-5]\d(?!\d))|(?<=\d ):(?= \d)", lambda _: self.signs.get(":")),
        ]

    def _range_word(self, match: Match) -> str | None:
        return self.signs.get("–")

    def _dash(self, match: Match) -> str | None:
        if _joins_amounts(match):
            return self._range_word(match)
        return self.minus if is_minus(match.string, match.start()) else None

    def _minus(self, match: Match) -> str | None:
        return None if match[0] != "−" and _joins_amounts(match) else self.minus

    @cached_property
    def _near_figures(self) -> list[tuple[re.Pattern[str], Read]]:
        rules = (*self.figure_rules(), *self.sign_rules())
        return [(re.compile(pattern), read) for pattern, read in rules]

    @cached_property
    def _elsewhere(self) -> list[tuple[re.Pattern[str], Read]]:
        rules = (*self.word_rules(), *self.sign_rules())
        return [(re.compile(pattern), read) for pattern, read in rules]

    def read_at(self, text: str, start: int) -> tuple[str, int] | None:
        is_near = _FIGURE.search(text, start, start + _REACH)
        for pattern, read in self._near_figures if is_near else self._elsewhere:
            if (match := pattern.match(text, start)) and (words := read(match)) and words.strip():
                return words, match.end()
        return None
