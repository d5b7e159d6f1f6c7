"""A language's words for figures and signs, from CLDR and eSpeak NG."""

import re
import unicodedata
from collections.abc import Mapping
from functools import cache, cached_property
from pathlib import Path

from hybrid_tts.text.espeak.readings.cldr import Cldr, Patterns
from hybrid_tts.text.espeak.readings.reader import Reader
from hybrid_tts.text.espeak.readings.rules import Match
from hybrid_tts.text.espeak.words import alone
from hybrid_tts.text.identification import own_scripts, script_of

MAX_DIGITS = 15  # a longer number is read digit by digit


@cache
def _sign_words() -> dict[str, dict[str, str]]:
    lines = (Path(__file__).with_name("data") / "signs.txt").read_text("utf-8").splitlines()
    (_, *signs), *rows = (line.split(" | ") for line in lines if line[0] != "#")
    return {
        code: {sign: word for sign, word in zip(signs, words, strict=True) if word != "?"}
        for codes, *words in rows
        for code in codes.split()
    }


class FigureWords(Reader):
    """Whole numbers stay in figures, which eSpeak NG reads. A subclass adds its grammar."""

    def __init__(self, code: str) -> None:
        super().__init__(code)
        self.cldr = Cldr(code)
        self.signs = dict(_sign_words().get(code.partition("-")[0], {}))

    def _sayable(self, words: str) -> str:
        """Or nothing: CLDR may give a sign back, or a script that eSpeak NG cannot read."""
        scripts = own_scripts(self.code) | {"LATIN"}
        letters = (each for each in words if unicodedata.category(each)[0] not in "MZC")
        is_plain = all(c in "-'’ʼ" or (c.isalpha() and script_of(c) in scripts) for c in letters)
        return words if is_plain else ""

    @cached_property
    def _own_digits(self) -> Mapping[int, int]:
        """In some languages eSpeak NG reads 0 to 9 in English, or not at all."""
        if "".join(alone("5", self.code)) in ("", "faɪ1v"):
            for script in sorted(own_scripts(self.code)):
                try:
                    zero = ord(unicodedata.lookup(f"{script} DIGIT ZERO"))
                except KeyError:
                    continue
                if alone(chr(zero + 5), self.code):
                    return {ord("0") + digit: zero + digit for digit in range(10)}
        return {}

    @cached_property
    def minus(self) -> str:
        return self._sayable(self.cldr.minus) or "−"  # eSpeak NG names this sign, if in English

    @cached_property
    def decimal_word(self) -> str:
        return self._sayable(self.cldr.decimal_word) or self.signs.get(".", "")

    @cached_property
    def measures(self) -> dict[str, Patterns]:
        """Units and currencies, by written form."""

        def is_sayable(pattern: str) -> bool:
            return bool(self._sayable(pattern.replace("{0}", " ").strip()))

        known = self.cldr.units | self.cldr.currencies
        if percent := self.signs.get("%"):
            known["%"] = {"other": percent}
        return {
            form: {count: pattern for count, pattern in patterns.items() if is_sayable(pattern)}
            for form, patterns in known.items()
            if is_sayable(patterns["other"])
        }

    def spell(self, number: int, rules: str = "numbering") -> str:
        figures = str(number).translate(self._own_digits)
        return figures if alone(figures, self.code) else self._sayable(self.cldr.spell(number))

    def digits(self, written: str) -> str:
        return " ".join(self.spell(int(digit)) for digit in written)

    def _as_written(self, figures: str) -> str:
        is_code = figures[0] == "0" or len(figures) > MAX_DIGITS
        return self.digits(figures) if is_code else self.spell(int(figures))

    def sign_name(self, sign: str) -> str:
        if sign == "&" and (word := self._sayable(self.cldr.conjunction)):
            return word
        return self.signs.get(sign, "") if sign != "%" else ""

    # The grammar. `match` gives the words either side.

    def cardinal(self, number: int, match: Match, gender: str = "") -> str:
        """`gender` is that of a unit which follows."""
        return self.spell(number)

    def decimal(self, whole: int, fraction: str, match: Match) -> str:
        """Nothing, if neither CLDR nor eSpeak NG has a word for the point."""
        if not self.decimal_word:
            forms = (f"{whole}{mark}{fraction}".translate(self._own_digits) for mark in ".,")
            return next((form for form in forms if self._says_mark(form)), "")
        zeros, rest = re.split("(?=[1-9]|$)", fraction, maxsplit=1)
        tail = self.spell(int(rest)) if 0 < len(rest) < 4 else self.digits(rest)
        return f"{self.spell(whole)} {self.decimal_word} {self.digits(zeros)} {tail}"

    def _says_mark(self, decimal: str) -> bool:
        two, five = ("2".translate(self._own_digits), "5".translate(self._own_digits))
        mark = "." if "." in decimal else ","
        return len(alone(two + mark + five, self.code)) > len(alone(f"{two} {five}", self.code)) + 1

    def power(self, exponent: str) -> str | None:
        return f"{self.signs['^']} {exponent}" if "^" in self.signs else None

    def fraction(self, top: int, bottom: int) -> str:
        return f"{self.spell(top)} {self.sign_name('/') or '/'} {self.spell(bottom)}"

    def ratio(self, first: int, second: int) -> str:
        return f"{self.spell(first)} {self.signs[':']} {self.spell(second)}"

    def telephone_group(self, figures: str) -> str:
        return self.digits(figures)
