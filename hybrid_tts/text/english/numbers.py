"""Numbers as American English words."""

_SMALL = [
    "zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten",
    "eleven", "twelve", "thirteen", "fourteen", "fifteen", "sixteen", "seventeen", "eighteen",
    "nineteen",
]  # fmt: skip
_TENS = ["twenty", "thirty", "forty", "fifty", "sixty", "seventy", "eighty", "ninety"]
_SCALES = {
    10**12: "trillion", 10**9: "billion", 10**6: "million", 1000: "thousand", 100: "hundred",
}  # fmt: skip
_IRREGULAR_ORDINALS = {
    "one": "first", "two": "second", "three": "third", "five": "fifth", "eight": "eighth",
    "nine": "ninth", "twelve": "twelfth",
}  # fmt: skip
_MAX_DIGITS = 15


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
    """Read "1,024.5" or ".5"; digit by digit after a leading zero or past the trillions."""
    whole, *fractions = written.replace(",", "").split(".")
    is_quantity = 0 < len(whole) <= _MAX_DIGITS and int(whole[0]) > 0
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


def counted(count: int, unit: str) -> list[str]:
    return [*cardinal(count), unit if count == 1 else unit + "s"]
