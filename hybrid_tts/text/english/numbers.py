"""Numbers as English words."""

from functools import cache

_SMALL = [
    "zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten",
    "eleven", "twelve", "thirteen", "fourteen", "fifteen", "sixteen", "seventeen", "eighteen",
    "nineteen",
]  # fmt: skip
_TENS = ["twenty", "thirty", "forty", "fifty", "sixty", "seventy", "eighty", "ninety"]
_LARGE = [
    "thousand", "million", "billion", "trillion", "quadrillion", "quintillion", "sextillion",
    "septillion", "octillion", "nonillion", "decillion",
]  # fmt: skip
_SCALES = {1000**n: _LARGE[n - 1] for n in range(len(_LARGE), 0, -1)} | {100: "hundred"}
_IRREGULAR_ORDINALS = {
    "one": "first", "two": "second", "three": "third", "five": "fifth", "eight": "eighth",
    "nine": "ninth", "twelve": "twelfth",
}  # fmt: skip
MAX_DIGITS = 3 * len(_LARGE) + 3


def cardinal(number: int) -> list[str]:
    for scale, name in _SCALES.items():
        if number >= scale:
            count, rest = divmod(number, scale)
            return [*cardinal(count), name, *(cardinal(rest) if rest else [])]
    if number < 20:
        return [_SMALL[number]]
    tens, rest = divmod(number, 10)
    return [_TENS[tens - 2], *(cardinal(rest) if rest else [])]


def digits(written: str) -> list[str]:
    return [_SMALL[int(digit)] for digit in written]


def decimal(written: str) -> list[str]:
    """Read "1,024.5" or ".5"; digit by digit after a leading zero or past MAX_DIGITS."""
    whole, *fractions = written.replace(",", "").split(".")
    is_quantity = 0 < len(whole) <= MAX_DIGITS and int(whole[0]) > 0
    words = cardinal(int(whole)) if is_quantity else digits(whole)
    for fraction in fractions:
        words += ["point", *digits(fraction)]
    return words


def ordinal(written: str) -> list[str]:
    *words, last = decimal(written)
    regular = last[:-1] + "ieth" if last.endswith("y") else last + "th"
    return [*words, _IRREGULAR_ORDINALS.get(last, regular)]


def two_digits(number: int) -> list[str]:
    """The end of a year or of a time, from "oh one" to "ninety nine"."""
    return ["oh", *cardinal(number)] if number < 10 else cardinal(number)


def year(number: int) -> list[str]:
    if number < 100 or number % 1000 < 10:
        return cardinal(number)
    century, rest = divmod(number, 100)
    return cardinal(century) + (two_digits(rest) if rest else ["hundred"])


def plural(words: list[str]) -> list[str]:
    *rest, last = words
    if last.endswith("y"):
        return [*rest, last[:-1] + "ies"]
    return [*rest, last + ("es" if last.endswith("x") else "s")]


def label(written: str) -> list[str]:
    """A number that names something, as of a room or a model: 747 is "seven forty seven"."""
    if len(written) > 4 or written[0] == "0":
        return digits(written)
    return year(int(written))


def fraction(numerator: int, denominator: int) -> list[str]:
    name = {2: ["half"], 4: ["quarter"]}.get(denominator) or ordinal(str(denominator))
    if len(name) == 2 and name[0] == "one":
        name = name[1:]
    if numerator != 1:
        name = ["halves"] if denominator == 2 else plural(name)
    return cardinal(numerator) + name


def counted(count: int | str, unit: str) -> list[str]:
    """Read "05" and "minute" as "five minutes"."""
    whole, _, fraction = str(count).partition(".")
    written = f"{int(whole)}.{fraction.rstrip('0')}".rstrip(".")
    return [*decimal(written), unit if written == "1" else unit + "s"]


def mixed_number(whole: str | None, numerator: int, denominator: int) -> list[str]:
    """A fraction, perhaps after a whole number: "two and a half"."""
    words = fraction(numerator, denominator)
    if whole and numerator == 1:
        words[0] = "an" if words[1][0] == "e" else "a"
    return [*decimal(whole), "and", *words] if whole else words


@cache
def _under_a_hundred() -> set[str]:
    return {word for n in range(1, 100) for word in (two_digits(n)[-1], ordinal(str(n))[-1])}


def with_and(words: list[str]) -> list[str]:
    """As the British count: "one hundred and five", "two thousand and ten"."""
    small, result = _under_a_hundred(), words[:1]
    for index, word in enumerate(words[1:], 1):
        before, rest = words[index - 1], words[index : index + 3]
        is_last_group = not {"hundred", "thousand", "million"} & set(rest)
        if word in small and (
            before == "hundred" or (before in ("thousand", "million", "billion") and is_last_group)
        ):
            result.append("and")
        result.append(word)
    return result
