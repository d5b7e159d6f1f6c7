"""Russian numbers, in the case that a preposition asks for; and stress marks."""

import re

from hybrid_tts.text.annotated import Phones
from hybrid_tts.text.espeak.readings.figures import DAY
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

_CASES = {
    word: case
    for case, words in (
        ("-genitive", "до от из с со около более менее больше меньше свыше после без для у"),
        ("-dative", "к ко"),
        ("-locative", "о об при"),
        ("-ablative", "между над перед"),  # CLDR's name for the instrumental
    )
    for word in words.split()
}
_BY_ENDING = (("ах", "-locative"), ("ях", "-locative"), ("ми", "-ablative"))
_GENDERS = {"m": "masculine", "f": "feminine", "n": "neuter"}
_SUFFIXES = {
    "й": "masculine", "я": "feminine", "е": "neuter", "го": "masculine-genitive",
    "му": "masculine-dative", "м": "masculine-locative", "ю": "feminine-accusative",
    "х": "plural-genitive", "ой": "feminine-genitive",
}  # fmt: skip
# After an ordinal: "год" and "век" show its case.
_PERIOD_CASES = {"": "", "а": "-genitive", "е": "-locative", "ом": "-ablative"}
_PERIOD_ENDINGS = {"": "", "-genitive": "а", "-dative": "у", "-ablative": "ом"}
_QUEENS = ("екатерин", "елизавет", "мари", "анн", "виктори", "изабелл", "маргарит", "клеопатр")
_NAME_CASES = {
    "masculine": (("genitive", "а я"), ("dative", "у ю"), ("locative", "е"), ("ablative", "ом ем")),
    "feminine": (("genitive", "ы и"), ("dative", "е"), ("accusative", "у ю"), ("ablative", "й")),
}
_NOUN_CASES = (
    ("masculine-locative", "ах е"), ("masculine-genitive", "ов ого"), ("feminine", "ия ая"),
    ("feminine-genitive", "ой ии"),
)  # fmt: skip
_PLACES = ("десят", "сот", "тысячн")
_VOWELS, _ACUTE = "аеёиоуыэюя", "\u0301"
_STRESSED = dict(zip(_VOWELS, "ɑeɵiouɨɛuɑ", strict=True))
_SYMBOLS = str.maketrans("yɭ", "ɨɫ")
_REDUCED = {"o": "ʌ", "ɑ": "a", "e": "i"}


def _plural(number: int) -> int:
    """0 for the forms of one, 1 for those of two to four, and 2 for the rest."""
    last = 0 if 10 < number % 100 < 20 else number % 10
    return 0 if last == 1 else 1 if 2 <= last <= 4 else 2


class Russian(NumberReader):
    per, time_words = "на", "в|до|с|к"
    clock_words = "ч"
    counts = (1, 2, 5)
    decimal_word = "запятая"

    def spell(self, number: int, rules: str = "numbering") -> str:
        return re.sub(r"^одн\w+ (?=тысяч)", "", super().spell(number, rules))

    def spelling(self, word: str) -> str:
        """A plus before a vowel marks its stress, as an acute accent after it does."""
        return re.sub(r"\+(.)", rf"\1{_ACUTE}", word)

    def mend(self, word: str, phones: Phones) -> Phones:
        """In the usual symbols, and with the stress that the spelling marks."""
        phones = tuple(phone.replace("ɭʲ", "lʲ").translate(_SYMBOLS) for phone in phones)
        letters = re.findall(f"[{_VOWELS}]{_ACUTE}?", word.lower())
        rows = [row for row, phone in enumerate(phones) if phone[-1] in "012"]
        if _ACUTE not in word or len(rows) != len(letters):
            return phones
        changed = list(phones)
        for row, letter in zip(rows, letters, strict=True):
            name, stress = phones[row][:-1], phones[row][-1]
            if _ACUTE in letter and stress != "1":
                changed[row] = _STRESSED[letter[0]] + "1"
            elif _ACUTE not in letter and stress == "1":
                changed[row] = _REDUCED.get(name, name) + "0"
        return tuple(changed)

    def cardinal(self, number: int, match: Match, gender: str = "") -> str:
        case = _CASES.get(word_before(match), "")
        if gender:  # the table has a unit's genitive alone
            case = case if case == "-genitive" else ""
        else:
            after, form = word_after(match).lower(), _plural(number)
            noun = after if len(after) > 3 else ""
            case = next((each for ending, each in _BY_ENDING if noun.endswith(ending)), case)
            feminine = ("ы", "и") if form or case else ("а", "я", "у", "ю")
            is_neuter = not (form or case) and noun.endswith(("о", "е"))
            gender = "f" if noun.endswith(feminine) else "n" if is_neuter else "m"
            if not (form or case) and noun.endswith(("у", "ю")):
                case = "-accusative"
        return self.spell(number, f"cardinal-{_GENDERS[gender]}{case}")

    def ordinal(self, number: int, match: Match) -> str:
        suffix = match.groupdict().get("suffix") or "й"
        rules = _SUFFIXES.get(suffix) or _SUFFIXES.get(suffix[-2:]) or _SUFFIXES[suffix[-1]]
        after = word_after(match).lower()
        if suffix == "е" and (after.startswith("год") or (number > 19 and not after)):
            rules = "plural"
        elif (
            suffix == "й"
            and word_before(match) in ("в", "на", *_CASES)
            and after[-1:] in tuple("еиы")
        ):
            rules = "feminine-genitive"
        return self.spell(number, f"ordinal-{rules}")

    def decimal(self, whole: int, fraction: str, match: Match) -> str:
        if len(fraction) > len(_PLACES):
            return super().decimal(whole, fraction, match)
        case = "-genitive" * (_CASES.get(word_before(match)) == "-genitive")
        parts = ((whole, "цел"), (int(fraction), _PLACES[len(fraction) - 1]))
        return " ".join(
            f"{self.spell(number, f'cardinal-feminine{case}')} "
            f"{stem}{'ых' if _plural(number) else 'ой' if case else 'ая'}"
            for number, stem in parts
        )

    def noun_form(self, noun: Noun, number: int, is_decimal: bool, match: Match) -> str:
        form = _plural(number)
        if _CASES.get(word_before(match)) == "-genitive":
            form = 2 if form else 1
        return noun.forms[1 if is_decimal else form]

    def cents(self, number: int, currency: Noun, match: Match) -> str:
        coin = self.nouns["коп" if currency == self.nouns["₽"] else "¢"]
        return self.counted(number, "", coin, match)

    def fraction(self, top: int, bottom: int) -> str:
        part = self.spell(bottom, "ordinal-feminine" if top == 1 else "ordinal-plural-genitive")
        return f"{self.spell(top, 'cardinal-feminine')} {part}"

    def part_of(self, noun: Noun) -> str:
        return noun.forms[1]

    def mixed(self, whole: int, top: int, bottom: int, noun: Noun | None, match: Match) -> str:
        gender = noun.gender if noun else "f" if word_after(match).endswith(("ы", "и")) else "m"
        part = self.part_of(noun) if noun else ""
        if bottom != 2:
            return f"{self.spell(whole, 'cardinal-feminine')} и {self.fraction(top, bottom)} {part}"
        if whole == 1:
            return f"{'полторы' if gender == 'f' else 'полтора'} {part}"
        name = self.noun_form(noun, whole, False, match) if noun else ""
        return f"{self.cardinal(whole, match, gender)} с половиной {name}"

    def ratio(self, first: int, second: int) -> str:
        return f"{self.spell(first)} к {self.spell(second, 'cardinal-masculine-dative')}"

    def telephone_group(self, figures: str) -> str:
        is_number = len(figures) <= 3 and figures[0] != "0"
        return self.spell(int(figures)) if is_number else self.digits(figures)

    def _colon(self, match: Match) -> str:
        first, second = int(match[1]), int(match[2])
        return (
            self.ratio(first, second) if second > 9 else f"{self.spell(first)} {self.spell(second)}"
        )

    def _range(self, match: Match) -> str:
        """The two ends are said side by side, as "до" would change their case and the noun's."""
        noun = self.nouns[match["noun"].replace(" ", "_")] if match["noun"] else None
        first, last = int(match[1]), int(match[2])
        end = self.counted(last, "", noun, match) if noun else self.cardinal(last, match)
        after = word_after(match).lower()
        gender = noun.gender if noun else "f" if last < 5 and after.endswith(("ы", "и")) else "m"
        until = "до" if word_before(match) in ("с", "со", "от") else ""
        return f"{self.cardinal(first, match, gender)} {until} {end}"

    def _years(self, match: Match) -> str:
        usual = "ах" if word_before(match) == "в" else "ов" if word_before(match) in _CASES else "ы"
        ending = match[3] or usual
        case = {"ах": "-locative", "ов": "-genitive"}.get(ending, "")
        first, last = (self.spell(int(match[i]), f"ordinal-masculine{case}") for i in (1, 2))
        return f"{first} {last} год{ending}"

    def _ruler(self, match: Match) -> str | None:
        """The numeral agrees with the name."""
        name = word_before(match)
        if not words_before(match)[0].istitle() or len(name) < 3 or name.isascii():
            return None
        gender = "feminine" if name.startswith(_QUEENS) else "masculine"
        cases = (case for case, ends in _NAME_CASES[gender] if name.endswith(tuple(ends.split())))
        case = next((f"-{each}" for each in cases), "")
        return self.spell(roman_value(match["roman"]), f"ordinal-{gender}{case}")

    def _before_noun(self, match: Match) -> str | None:
        """An ordinal, as in "XX съезд" and "в XIX–XX веках". One letter may be only a letter."""
        noun = match[2]
        if (len(noun) < 4 and noun != "вв") or (
            len(match[0]) == 1 and not noun.startswith(("век", "вв"))
        ):
            return None
        forms = (form for form, ends in _NOUN_CASES if noun.endswith(tuple(ends.split())))
        form = next(forms, "masculine")
        return self.spell(roman_value(match["roman"]), f"ordinal-{form}")

    def _telephone(self, match: Match) -> str:
        return " , ".join(map(self.telephone_group, match.groups()))

    def date(self, day: int, month: int, match: Match) -> str:
        before = word_before(match)
        is_named = before in ("сегодня", "завтра", "на", "по", "за", "было", "дата")
        case = _CASES.get(before, "" if is_named else "-genitive")
        return f"{self.spell(day, f'ordinal-neuter{case}')} {self.months[month - 1]}"

    def date_year(self, number: int) -> str:
        return f"{self.spell(number, 'ordinal-masculine-genitive')} года"

    def time(self, hour: int, minute: int, match: Match) -> str:
        if not minute:
            return self.counted(hour, "", self.nouns["ч"], match)
        minutes = self.cardinal(minute, match, "f")
        return f"{self.cardinal(hour, match, 'm')} {'ноль ' * (minute < 10)}{minutes}"

    def _named_date(self, match: Match) -> str:
        return self.date(int(match["day"]), self.months.index(match["name"].lower()) + 1, match)

    def _period(self, match: Match) -> str | None:
        """A year or a century, as in "в 2024 году", "1812 г." and "XIX века"."""
        before, ending, is_year = word_before(match), match["ending"], match["noun"][0] == "г"
        if ending is None:
            is_dated = before in self.months or (
                before[-1:] in ("е", "ю", "м") and before not in _CASES
            )
            usual = "-locative" if before in ("в", "во") else "-genitive" * is_dated
            case = _CASES.get(before, usual)
            ending = _PERIOD_ENDINGS.get(case, "у" if is_year else "е")
        else:
            case = _PERIOD_CASES.get(ending, "-dative" if before in ("к", "ко") else "-locative")
        number = int(match["year"]) if is_year else roman_value(match["roman"])
        noun = "год" if is_year else "век"
        return f"{self.spell(number, f'ordinal-masculine{case}')} {noun}{ending}"

    def own_rules(self) -> list[Rule]:
        def period(short: str, rest: str) -> str:
            stop = r"(?:\.(?= ?[,;:)]| [а-я]))?"
            return rf" ?(?P<noun>{short})(?:{rest}(?P<ending>а|у|е|ом|){END}|{END}{stop})"

        unit = self.unit_pattern(form for form in self.own_nouns if form != "г")
        suffixes = "ый|ий|ой|ая|ое|ого|ому|ом|ую|ых|го|му|[йяемюх]"
        return [
            (rf"{DAY}(?:-го)? (?P<name>(?i:{'|'.join(self.months)})){END}", self._named_date),
            (
                r"([12]\d{3}) ?[-–—] ?([12]\d{3}) (?:гг(?:\.(?= [а-я]|,))?|год(ах|ов|ы))",
                self._years,
            ),
            (r"(?P<year>[12]\d{3})" + period("г", "од"), self._period),
            (rf"(?<!\w){ROMAN}" + period("в", "ек"), self._period),
            (rf"(?<!\w){ROMAN}{END}", self._ruler),
            (rf"(?<!\w){ROMAN}(?=(?:[-–—][IVX]{{1,5}})? ([а-яё]{{2,20}}+))", self._before_noun),
            (r"([78])(9\d\d|800|49\d)(\d{3})(\d\d)(\d\d)(?<!0000)(?!\d)", self._telephone),
            (r"(\d{1,3}):(\d|\d{3,6}+)(?![:., ]?\d)", self._colon),
            (rf"(?<!-)([1-9]\d{{0,3}})[-–]([1-9]\d{{0,3}}+)(?![-., ]\d|\d|-){unit}?", self._range),
            (
                rf"(\d{{1,6}})-(?P<suffix>{suffixes}){END}",
                lambda match: self.ordinal(int(match[1]), match),
            ),
        ]
