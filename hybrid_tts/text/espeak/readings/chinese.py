"""Mandarin and Cantonese numbers, in characters: eSpeak NG's own lack "ten thousand" and zeros."""

import re

from hybrid_tts.text.espeak.readings.figures import FigureReader
from hybrid_tts.text.espeak.readings.rules import Match, Rule

_MEASURE_WORDS = "个個位只隻本张張条條件次天周岁歲种種名人块塊倍台辆輛杯瓶家点點小分万萬亿億千"


class Chinese(FigureReader):
    def __init__(self, code: str) -> None:
        super().__init__(code)
        self._pair = "兩" if code == "yue" else "两"  # "two" when it counts

    def spell(self, number: int, rules: str = "numbering") -> str:
        words = self.cldr.spell(number).replace("〇", "零")
        return re.sub("^二(?=[千万萬亿億])", self._pair, words)

    def cardinal(self, number: int, match: Match, gender: str = "") -> str:
        text, start, end = match.string, match.start(), match.end()
        counts = match.groupdict().get("noun") or text[end : end + 1] in tuple(_MEASURE_WORDS)
        is_pair = number == 2 and counts and text[start - 1 : start] != "第"
        return self._pair if is_pair else self.spell(number)

    def decimal(self, whole: int, fraction: str, match: Match) -> str:
        return f"{self.spell(whole)} {self.decimal_word} {self.digits(fraction)}"

    def fraction(self, top: int, bottom: int) -> str:
        return f"{self.spell(bottom)} 分之 {self.spell(top)}"

    def power(self, exponent: str) -> str:
        return f"的 {exponent} 次方"

    def own_rules(self) -> list[Rule]:
        year, mobile = r"(?:1\d|20)\d\d(?= ?年|[-–~至到]\d{4} ?年)", r"1[3-9]\d{9}(?<!0000)(?!\d)"
        return [(f"{year}|{mobile}", lambda match: self.digits(match[0]))]
