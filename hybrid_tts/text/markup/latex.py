"""LaTeX mathematics in plain text: where it is, and its structure."""

import re
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from html.entities import html5

from hybrid_tts.text.markup.markdown import CODE
from hybrid_tts.text.offsets import Span

_FORMULA = (  # compiled only for text that needs it
    rf"(?s)(?=[`$\\])(?:{CODE}|\$\$(?P<display>(?:\\.|[^$\\]){{1,4000}}+)\$\$(?!\$)"
    r"|(?<!\\)\\[(\[](?P<bracketed>(?:\\[^()\[\]]|[^\\]){1,4000}+)\\[)\]]"
    r"|(?<![\w$\\])\$(?P<inline>(?:\\.|[^$\\]){1,1000}+)\$(?=(?:th|s)?(?![\w$])))"
)
_TEXT = r"\\(?:text[a-z]{0,6}|mbox|mathrm|operatorname)\*?\s*+\{(?P<text>[^{}]*+)\}"
_TOKEN = re.compile(
    r"(?P<layout>\\(?:begin\{array\}|label|tag|color|[hv]space|phantom)\*?\{[^{}]*+\}"
    r"|\\(?:begin|end)\{[^{}]*+\}|\\(?:left|right)\.|\\[,;:! ]|[\s&~]"
    r"|\\(?:left|right|middle|[Bb]igg?[lr]?|q?quad|(?:display|text)style|(?:no)?limits|nonumber"
    r"|math(?:bf|it|bb|cal|sf|tt|scr|frak)|boldsymbol|bm|rm|bf|boxed|underbrace|hline)(?![A-Za-z]))"
    rf"|{_TEXT}|\\(?P<command>[A-Za-z]++|.)"
    r"|(?P<number>\d++(?:(?:,|\{,\}|\\,)\d{3}(?!\d))*+(?:\.\d++)?|\.\d++)"
    r"|(?P<letters>[A-Za-z]++)|(?P<sign>.)",
    re.DOTALL | re.ASCII,
)
_ARGUMENT_COUNTS = {
    "frac": 2, "binom": 2, "sqrt": 1, "hat": 1, "bar": 1, "vec": 1, "dot": 1, "ddot": 1, "tilde": 1,
    "not": 1, "^": 1, "_": 1,
}  # fmt: skip
_SYNONYMS = {
    "dfrac": "frac", "tfrac": "frac", "cfrac": "frac", "dbinom": "binom", "overline": "bar",
    "widehat": "hat", "widetilde": "tilde", "overrightarrow": "vec",
}  # fmt: skip
# Most commands for signs have the name of their HTML entity. These do not.
_SIGNS = {
    "cdot": "×", "circ": "∘", "infty": "∞", "neq": "≠", "to": "→", "gets": "←", "partial": "∂",
    "exists": "∃", "nexists": "∄", "neg": "¬", "lnot": "¬", "land": "∧", "lor": "∨", "implies": "⇒",
    "dots": "…", "ldots": "…", "cdots": "…", "degree": "°", "ast": "×", "star": "×", "mid": "∣",
    "iint": "∬", "varepsilon": "ε", "lvert": "|", "rvert": "|", "vert": "|", "colon": ":",
    "\\": ";", "|": "|", "{": "(", "}": ")", "langle": "(", "rangle": ")", "ell": "l",
}  # fmt: skip
_MAX_DEPTH = 50


@dataclass(frozen=True)
class Node:
    """`kind` is number, letters, sign, text, group or command.

    "^" and "_" are commands that follow their base. A root's index is its last argument.
    """

    kind: str
    text: str = ""
    arguments: tuple["Node", ...] = ()


def _is_formula(source: str, *, is_inline: bool) -> bool:
    """Whether the delimiters hold mathematics, and not the prose between two prices."""
    if not re.search(r"\w", source) or (is_inline and re.search(r"\n\s*\n", source)):
        return False
    bare = re.sub(rf"{_TEXT}|\\[A-Za-z]+", "\\\\", source)
    is_padded = source != source.strip()
    if re.search(r"\\|\^|_\{", bare):
        return not (is_inline and is_padded and re.search(r"[a-z]{3} [a-z]{2}", bare))
    if re.search(r"[A-Za-z]{2} [A-Za-z]{2}|\d,? (?!d[a-z]\b)[A-Za-z]{2}|[-/,(]\s*\Z", bare):
        return False
    if re.match(r"\d", bare) and re.search(r" (?!d[a-z]\b)[A-Za-z]{2}|[.!?] ", bare):
        return False
    if is_inline:
        return not is_padded or (source[0] == source[-1] and bool(re.search("[=<>+]|^ . $", bare)))
    return bool(re.search("[=<>+(]", bare)) or not re.search("[a-z]{3}| or ", bare)


def _sign(command: str) -> str | None:
    return _SIGNS.get(command) or (command if len(command) == 1 else html5.get(command + ";"))


def _group(tokens: deque[Node], closing: str, depth: int) -> Node:
    nodes = []
    while tokens and tokens[0] != Node("sign", closing):
        nodes.append(_node(tokens, depth + 1))
    if tokens:
        tokens.popleft()
    return nodes[0] if len(nodes) == 1 else Node("group", arguments=tuple(nodes))


def _argument(tokens: deque[Node], depth: int) -> Node:
    if not tokens:
        return Node("group")
    first = tokens[0]
    if first.kind == "letters" and first.text[1:]:
        tokens[0] = Node("letters", first.text[1:])
        return Node("letters", first.text[0])
    return _node(tokens, depth + 1)


def _node(tokens: deque[Node], depth: int) -> Node:
    node = tokens.popleft()
    if depth > _MAX_DEPTH:
        return node if node.kind != "command" else Node("text", node.text)
    if node == Node("sign", "{"):
        return _group(tokens, "}", depth)
    if node.kind != "command":
        return node
    index: tuple[Node, ...] = ()
    if node.text == "sqrt" and tokens and tokens[0] == Node("sign", "["):
        tokens.popleft()
        index = (_group(tokens, "]", depth),)
    if node.text == "frac" and tokens and re.fullmatch(r"\d\d", tokens[0].text):  # \frac12
        tokens.extendleft(Node("number", digit) for digit in reversed(tokens.popleft().text))
    arguments = [_argument(tokens, depth) for _ in range(_ARGUMENT_COUNTS.get(node.text, 0))]
    return Node("command", node.text, (*arguments, *index))


def _tokens(source: str) -> Iterator[Node]:
    for match in _TOKEN.finditer(source):
        kind = str(match.lastgroup)
        text = _SYNONYMS.get(match[kind], match[kind]) if kind == "command" else match[kind]
        if kind in ("command", "sign") and text in _ARGUMENT_COUNTS and match[0] != r"\_":
            yield Node("command", text)
        elif kind == "command":
            is_function = text in ("ln", "lg", "Pr", "Re", "Im", "sup", "deg", "cot", "dim")
            sign = None if is_function else _sign(text)
            yield Node("sign", sign) if sign else Node("command", text)
        elif kind != "layout":
            yield Node(kind, re.sub(r"[\\{}]", "", text) if kind == "number" else text)


def formulas(text: str) -> Iterator[tuple[Span, Node]]:
    r"""Each formula between $ $, $$ $$, \( \) or \[ \]. Malformed ones are parsed leniently."""
    if "$" not in text and "\\" not in text:
        return
    formula, position = re.compile(_FORMULA), 0
    while match := formula.search(text, position):
        position, kind = match.end(), str(match.lastgroup)
        if kind == "code":
            continue
        if _is_formula(match[kind], is_inline=kind == "inline"):
            yield match.span(), _group(deque(_tokens(match[kind])), "", 0)
        else:
            position = match.start(kind)
