"""English for LaTeX formulas, as text for the normaliser to read."""

import re
import unicodedata
from collections.abc import Iterator, Sequence

from hybrid_tts.text.english import numbers
from hybrid_tts.text.english.lexicon import is_word
from hybrid_tts.text.english.rules.symbols import STROKE, sign_name
from hybrid_tts.text.markup.latex import Node, formulas
from hybrid_tts.text.offsets import Edit

_FUNCTIONS = {
    "sin": "sine", "cos": "cosine", "tan": "tangent", "cot": "cotangent", "sec": "secant",
    "csc": "cosecant", "arcsin": "arc sine", "arccos": "arc cosine", "arctan": "arc tangent",
    "sinh": "hyperbolic sine", "cosh": "hyperbolic cosine", "tanh": "hyperbolic tangent",
    "log": "log", "ln": "natural log", "exp": "exponential", "det": "determinant", "max": "max",
    "min": "min", "gcd": "G C D", "Pr": "probability", "bmod": "mod", "pmod": "mod",
}  # fmt: skip
_SIGNS = {
    "-": "minus", "*": "times", "/": "over", "'": "prime", "!": "factorial", ":": "to",
    "…": "and so on", "|": "given", "∣": "given", ";": ",", "(": "", ")": "", "[": "", "]": "",
    "{": "", "}": "",
}  # fmt: skip
_ACCENTS = {"hat": "hat", "bar": "bar", "dot": "dot", "ddot": "double dot", "tilde": "tilde"}
_BIG_OPERATORS = ("∑", "∏", "∫", "∬", "∮", "lim")
_POWERS = {"2": "squared", "3": "cubed", "∘": "°", "′": "prime", "T": "transpose", "*": "star"}
_OPERATORS = ("+", "-", "−", "±", "/")


def _letters(letters: str) -> str:
    if letters in _FUNCTIONS:
        return _FUNCTIONS[letters]
    if len(letters) > 3 and is_word(letters.lower()):
        return letters
    # A capital keeps "a" from being the article; other capitals would be taken for initials.
    return " ".join(letters.lower()).replace("a", "A")


def _is_compound(node: Node) -> bool:
    return node.kind == "group" and any(part.text in _OPERATORS for part in node.arguments[1:])


def _argument(node: Node) -> str:
    """A pause marks where an argument of several terms ends."""
    return _words([node]) + " ," * _is_compound(node)


def _fraction(top: Node, bottom: Node) -> str:
    if re.fullmatch(r"\d\d?/\d\d?", f"{top.text}/{bottom.text}"):
        numerator, denominator = int(top.text), int(bottom.text)
        if 0 < numerator < denominator <= 10:
            return " ".join(numbers.fraction(numerator, denominator))
    return f"{_argument(top)} over {_argument(bottom)}"


def _root(radicand: Node, index: Node | None = None) -> str:
    degree = index.text if index else "2"
    if degree.isascii() and degree.isdigit():
        name = {"2": "square", "3": "cube"}.get(degree) or " ".join(numbers.ordinal(degree))
    else:
        name = "nth" if degree == "n" else _words([index or radicand])
    return f"the {name} root of {_argument(radicand)}"


def _command(node: Node, base: Node) -> str:
    name, arguments = node.text, node.arguments
    match name:
        case "frac":
            return "and " * (base.kind == arguments[0].kind == "number") + _fraction(*arguments)
        case "binom":
            return " choose ".join(map(_argument, arguments))
        case "sqrt":
            return _root(*arguments)
        case "vec":
            return f"vector {_words(arguments)}"
        case "not":
            return sign_name(arguments[0].text + STROKE) or f"not {_words(arguments)}"
        case "^":
            return _POWERS.get(arguments[0].text) or f"to the power of {_argument(arguments[0])}"
        case "_":
            return f"{'base' if base.text == 'log' else 'sub'} {_words(arguments)}"
    return f"{_words(arguments)} {_ACCENTS.get(name) or _FUNCTIONS.get(name, name)}"


def _big_operator(name: str, limits: dict[str, str]) -> str:
    low, high = limits.get("_"), limits.get("^")
    if name == "lim":
        return (
            f"the limit as {low.replace(' to ', ' approaches ', 1)} of" if low else "the limit of"
        )
    start = f"{'from' if high else 'over'} {low}" if low else ""
    return f"{sign_name(name).removesuffix(' of')} {start} {f'to {high}' if high else ''} of"


def _number(node: Node, before: Node, after: Node) -> str:
    """Digits stay beside a unit or currency. Elsewhere words keep "2m" from being meters."""
    if after.kind == "text" or before.text == "$":
        return node.text
    return " ".join(numbers.decimal(node.text))


def _bracket(nodes: Sequence[Node], index: int) -> str:
    """What an opening bracket says: "of" after a function, and "the quantity" before a sum."""
    before = nodes[index - 1] if index else Node("group")
    if before.text in _FUNCTIONS or before.text in ("f", "g", "h", "F", "P", "O", "'"):
        return "of"
    times = "times" if before.kind in ("number", "letters") or before.text == ")" else ""
    return f"{times} the quantity" if _is_sum(nodes[index + 1 :]) else times


def _is_sum(nodes: Sequence[Node]) -> bool:
    """Whether the nodes before the next bracket are terms that are added or subtracted."""
    inside = re.split("[()]", "".join(node.text[:1] for node in nodes[:30]))[0]
    return "," not in inside and any(sign in inside[1:] for sign in _OPERATORS)


def _pieces(nodes: Sequence[Node]) -> Iterator[str]:
    padded = [Node("group"), *nodes, Node("group")]
    bars = sum(node.text == "|" for node in nodes)
    in_bars, index = False, 0
    pauses: list[bool] = []  # for each open bracket, whether a pause closes it
    while index < len(nodes):
        before, node, after = padded[index : index + 3]
        index += 1
        if node.text in _BIG_OPERATORS:
            limits = {}
            while (limit := padded[index + 1]).text in ("_", "^") and limit.arguments:
                limits[limit.text] = _words(limit.arguments)
                index += 1
            yield _big_operator(node.text, limits)
        elif node.kind == "group":
            yield _words(node.arguments)
        elif node.kind == "command":
            yield _command(node, before)
        elif node.kind == "number":
            yield _number(node, before, after)
        elif node.kind == "letters":
            yield _letters(node.text)
        elif node.kind == "text":
            yield node.text
        elif node.text == "(":
            yield (words := _bracket(nodes, index - 1))
            pauses.append(words.endswith("quantity"))
        elif node.text == ")":
            yield "," if pauses and pauses.pop() else ""
        elif node.text == "|" and bars % 2 == 0:
            in_bars = not in_bars
            yield "the absolute value of" if in_bars else ""
        else:
            sign = unicodedata.normalize("NFKC", node.text) if node.text.isalpha() else node.text
            yield _SIGNS.get(sign, sign_name(sign) or sign)


def _words(nodes: Sequence[Node]) -> str:
    return " ".join(_pieces(nodes))


def _formula_text(formula: Node) -> str:
    text = re.sub(r"(?: ,)+", ",", " ".join(_words([formula]).split())).strip(", ")
    return re.sub(r"\bn to the power of t h\b", "nth", text).replace("$ ", "$")


def formula_edits(text: str) -> Iterator[Edit]:
    for (start, end), formula in formulas(text):
        words, following = _formula_text(formula), text[end : end + 2]
        if following.startswith(".") and words[-2:].strip() == "A":  # not an initial
            words = words[:-1] + "a"
        yield (start, end), " " + words + " " * (following[:1].isalnum() and following != "th")
