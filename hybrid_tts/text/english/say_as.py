"""English for SSML's say-as and phoneme. Content that does not fit raises ValueError."""

import re
import unicodedata

from hybrid_tts.text.annotated import Token, token_with_phones
from hybrid_tts.text.english import numbers
from hybrid_tts.text.english.lexicon import table
from hybrid_tts.text.english.normalise import AMERICAN, normalise
from hybrid_tts.text.english.notation import Notation
from hybrid_tts.text.english.rules.dates import MONTHS
from hybrid_tts.text.markup.element import SPELLED, Element, x_sampa_to_ipa
from hybrid_tts.text.roman import roman_value

# Kinds that the normaliser recognises without being told.
_READ_AS_PLAIN = ("currency", "address", "url", "email", "name")
_SIGNS = {
    ".": "dot", "-": "dash", "_": "underscore", "/": "slash", "\\": "backslash", ",": "comma",
    ":": "colon", ";": "semicolon", "!": "exclamation mark", "?": "question mark", "#": "hash",
    "*": "star", "'": "apostrophe", '"': "quote", "$": "dollar", "(": "open bracket",
    ")": "close bracket", "[": "open square bracket", "]": "close square bracket",
    "{": "open brace", "}": "close brace", "<": "less than", ">": "greater than", "=": "equals",
    "^": "caret", "`": "back tick", "|": "vertical bar", "~": "tilde", "’": "apostrophe",
    "‘": "open quote", "“": "open quote", "”": "close quote", "£": "pound", "€": "euro",
}  # fmt: skip
_NUMBER = re.compile(r"([-−+]?)(\d[\d,]*(?:\.\d+)?|\.\d+)(?:st|nd|rd|th|\.)?")
_FRACTION = re.compile(r"([-−])? ?(?:(\d{1,9})(?: ?\+ ?|[ -]++))?(\d{1,9}) ?[/⁄] ?(\d{1,9})")
_TIME = re.compile(r"(\d\d?)(?:[:.h]?([0-5]\d))?(?::([0-5]\d))? ?(?:([ap])\.? ?m?\.?)?")


def _name(character: str) -> str:
    """Text that names a character: ours, the normaliser's reading, or else Unicode's name."""
    if character in _SIGNS or not character.isprintable() or character.isspace():
        return _SIGNS.get(character, "")
    is_read = not character.isalpha() and any(AMERICAN.tokens(character, warns=False))
    name = unicodedata.name(character, "").lower()
    return character if is_read else re.sub(r"latin |(small|capital) letter |variation.*", "", name)


def _spell(text: str) -> tuple[Token, ...]:
    """An accent is named only on a letter that stands alone."""
    tokens, is_alone = [], len(text.strip()) == 1
    keeps_form = is_alone and not text.strip().isalnum()  # "…" is not three dots
    for character in (text if keeps_form else unicodedata.normalize("NFKD", text)).lower():
        if "a" <= character <= "z":
            tokens.append(Token(character, (0, 0), character.upper(), is_letter=True))
        elif is_alone or not unicodedata.combining(character):
            names = normalise(_name(character).removeprefix("combining "))
            tokens += [Token(name.text, (0, 0), name.text) for name in names]
    return tuple(tokens)


def _number(text: str, *, is_ordinal: bool) -> list[str]:
    if re.fullmatch("[ivxlcdm]{1,15}", text):
        text = str(roman_value(text))
    match = _NUMBER.fullmatch(text)
    if not match:
        raise ValueError(text)
    sign = ["plus" if match[1] == "+" else "minus"] if match[1] else []
    written = re.sub(r"^0+(?=\d)", "", match[2])
    return sign + (numbers.ordinal(written) if is_ordinal else numbers.decimal(written))


def _digits(text: str) -> str:
    """Digit by digit, with a pause between groups."""
    if not re.search(r"\d", text):
        raise ValueError(text)
    text = re.sub(r"(?<=\d)[-.()/ ]+(?=\d)", ", ", text).replace("(", "").replace("+", "plus ")
    return re.sub(r"\d+", lambda run: " " + " ".join(numbers.digits(run[0])) + " ", text)


def _date(text: str, order: str, day_first: bool) -> str:
    fields = re.findall(r"\d+|[a-z]{3,}", text)
    order = "".join(dict.fromkeys(re.sub("[^dmy]", "", order)))
    if len(fields) == 1 and len(fields[0]) == 8 and fields[0].isdigit():
        order = order or "ymd"
        pattern = "".join(r"(\d{4})" if part == "y" else r"(\d\d)" for part in order)
        fields = list(match.groups()) if (match := re.fullmatch(pattern, fields[0])) else []
    if not order and fields:
        is_year_first = len(fields[0]) == 4 and fields[0].isdigit()
        is_day_first = fields[0].isdigit() and (int(fields[0]) > 12 or day_first)
        order = ("ymd" if is_year_first else "dmy" if is_day_first else "mdy")[: len(fields)]
        order = "my" if order in ("md", "dm") and len(fields[1]) == 4 else order
    parts = dict(zip(order, fields, strict=True))
    words = []
    if month := parts.get("m"):
        names = [name for n, name in enumerate(MONTHS, 1) if month.lstrip("0") == str(n)]
        words += names or [name for name in MONTHS if name.startswith(month)]
    if not parts or (month and not words) or not 1 <= int(parts.get("d", 1)) <= 31:
        raise ValueError(text)
    if "d" in parts:
        nth = numbers.ordinal(str(int(parts["d"])))
        words = ["the", *nth, "of", *words] if day_first and words else words + nth
    if "y" in parts:
        year = int(parts["y"])
        words += numbers.year(year) if year >= 100 else numbers.two_digits(year)
    return " ".join(words)


def _time(text: str) -> str:
    if lapse := re.fullmatch(r"(\d{1,3})' ?(\d\d?)\"", text):
        return " ".join(
            [
                *numbers.counted(int(lapse[1]), "minute"),
                "and",
                *numbers.counted(int(lapse[2]), "second"),
            ]
        )
    match = _TIME.fullmatch(text)
    if not match or int(match[1]) > 24:
        raise ValueError(text)
    clock = f"{int(match[1])}:{match[2] or '00'}" + (f" {match[4]}m" if match[4] else "")
    seconds = int(match[3] or 0)
    return " ".join([clock, "and", *numbers.counted(seconds, "second")]) if seconds else clock


def _fraction(text: str) -> str:
    """Always a fraction, where plain text might be a date or a score. "3+1/2" is a mixed number."""
    text = unicodedata.normalize("NFKC", re.sub("(?=[¼-¾⅐-⅞])", " ", text)).strip()
    match = _FRACTION.fullmatch(text)
    if not match:
        raise ValueError(text)
    sign, whole, top, bottom = match.groups()
    if int(bottom) < 2:
        raise ValueError(text)
    return " ".join(["minus"] * bool(sign) + numbers.mixed_number(whole, int(top), int(bottom)))


def _measure(written: str) -> str:
    """The unit agrees with the number: "10 foot" is "ten feet". Others are read as plain text."""
    match = re.fullmatch(r"([-−+]?[\d.,/+ ¼-¾⅐-⅞]++)(\D.*)", written.strip())
    if not match:
        return written
    amount, unit = match[1].strip(), match[2].rstrip(".")
    units = table("units")
    names = units.get(unit) or next((row for row in units.values() if row[0] == unit.lower()), None)
    is_fraction = not _NUMBER.fullmatch(amount)
    words = _fraction(amount) if is_fraction else " ".join(_number(amount, is_ordinal=False))
    if not names:
        return f"{words} {unit}" if is_fraction else written
    is_one = amount.lstrip("-−+") == "1" or (is_fraction and " and " not in words)
    return f"{words} {names[0] if is_one else (names[1:] or [names[0] + 's'])[0]}"


def _duration(text: str, form: str) -> str:
    """`form` names the fields, as "h:m" or "ms"."""
    counts = text.split(":")
    fields = dict.fromkeys(re.sub("[^hms]", "", form) or "hms"[: len(counts)])
    if not all(re.fullmatch(r"\d{1,9}(?:\.\d{1,9})?", count, re.ASCII) for count in counts):
        raise ValueError(text)
    units = [{"h": "hour", "m": "minute", "s": "second"}[field] for field in fields]
    parts = [" ".join(numbers.counted(*part)) for part in zip(counts, units, strict=True)]
    *parts, last = [
        part for part, count in zip(parts, counts, strict=True) if float(count)
    ] or parts[-1:]
    return " ".join([*parts, "and", last]) if parts else last


def _say_as(kind: str, form: str, written: str, day_first: bool) -> str:
    """Text that the normaliser will read in the way that is asked for."""
    text = " ".join(written.lower().split())
    match kind:
        case "cardinal" | "number" | "ordinal":
            return " ".join(_number(text, is_ordinal=kind == "ordinal"))
        case "telephone" if text.isdigit() and len(text) in (7, 10):
            return _digits(f"{text[:-7]} {text[-7:-4]} {text[-4:]}")
        case "digits" | "number_digit" | "telephone":
            return _digits(text)
        case "date":
            return _date(text, form, day_first)
        case "time":
            return _time(text)
        case "fraction":
            return _fraction(text)
        case "unit" | "measure":
            return _measure(written)
        case "duration":
            return _duration(text, form) if ":" in text else written
    if kind not in _READ_AS_PLAIN:
        raise ValueError(kind)
    return written


def element_reading(
    element: Element, written: str, notation: Notation, *, day_first: bool
) -> str | tuple[Token, ...]:
    if element.name == "say-as":
        if element.kind in SPELLED:
            return _spell(written)
        return _say_as(element.kind, element.keyword("format"), written, day_first)
    alphabet, value = element.keyword("alphabet"), element.attributes["ph"]
    if "arpabet" in alphabet or (not alphabet and value.isascii() and " " in value.strip()):
        return (token_with_phones(written, notation.read_arpabet(value)),)
    if alphabet in ("x-sampa", "xsampa"):
        return (token_with_phones(written, notation.read_ipa(x_sampa_to_ipa(value))),)
    if alphabet not in ("", "ipa"):
        raise ValueError(alphabet)
    return (token_with_phones(written, notation.read_ipa(value)),)
