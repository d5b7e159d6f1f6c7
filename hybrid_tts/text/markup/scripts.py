"""Raised and lowered text, and formulas, as signs that belong to no language."""

import re
from collections.abc import Iterable
from html import unescape
from itertools import groupby
from xml.etree.ElementTree import Element, SubElement

SCRIPTS = {
    "sup": str.maketrans("0123456789+-−–n", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁻ⁿ"),
    "sub": str.maketrans("0123456789+-−–naehijklmopstx", "₀₁₂₃₄₅₆₇₈₉₊₋₋₋ₙₐₑₕᵢⱼₖₗₘₒₚₛₜₓ"),
}
_INDEX = re.compile(r"[-−–+\dn]{1,9}", re.ASCII)
_NOTE_NUMBERS = re.compile(r"\d{1,3}(?:, ?\d{1,3}){1,20}")
_TERMS = re.compile(r"(?=.*[-−+/=\d])(?:[-−+/=()\d. ]|[^\W\d]{1,2}(?![^\W\d])){1,30}+")
RAISED_FRACTION = re.compile(r"(?<![⁰¹²³⁴-⁹])([⁰¹²³⁴-⁹]{1,6}) ?[/⁄∕] ?([₀-₉]{1,6})")
_LOOSE_POWER = re.compile(r"(?<=\d) (?=⁻)")
_LEVEL = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹₀₁₂₃₄₅₆₇₈₉", "0123456789" * 2)
_PIECE = re.compile(r"<(/?)(?:\w++:)?([\w-]++)([^<>]*+)>|<!--(?s:.*?)(?:-->|\Z)|([^<]++)")
_ATTRIBUTE = re.compile(r"""\s(open|close|separators|linethickness)=["']([^"']{0,20})["']""")
_UNSEEN = ("annotation", "annotation-xml", "mphantom", "none", "mprescripts")
_SIGNS = str.maketrans("-*∗⋅·/", "−××××⁄", "\u2061\u2062\u2063\u2064")
_ACCENTS = {"^": "\u0302", "ˆ": "\u0302", "¯": "\u0304", "‾": "\u0304", "→": "\u20d7"}
_MAX_DEPTH = 100


def _power(text: str) -> str:
    if _INDEX.fullmatch(tight := text.replace(" ", "")):
        return tight.translate(SCRIPTS["sup"])
    return f"^{text} " if text.isalnum() else f"^({text})"


def scripted(kind: str, text: str, before: str) -> str:
    """`kind` is sup or sub. The raised ends of "1st", "2e" and "Mr" stay as they are."""
    bare = text.strip()
    if not 0 < len(bare) <= 30:
        return text
    if kind == "sub":
        is_index = _INDEX.fullmatch(bare) or (len(bare) == 1 and ord(bare) in SCRIPTS[kind])
        return text.translate(SCRIPTS[kind]) if is_index else f" {text} "
    if _INDEX.fullmatch(bare) or _NOTE_NUMBERS.fullmatch(bare):
        return text.replace(", ", ",").translate(SCRIPTS[kind])
    is_power = re.fullmatch(r"(?:.?[\d)][b-df-np-z]|\W?[a-z][A-Za-np-z])", before[-2:] + bare)
    return _power(bare.replace("-", "−")) if is_power or _TERMS.fullmatch(bare) else text


def level_fraction(match: re.Match[str]) -> str:
    return f" {match[1]}⁄{match[2]}".translate(_LEVEL)


def with_level_fractions(text: str) -> str:
    """1¹/₂ becomes 1 1⁄2, which cannot be taken for a power."""
    return RAISED_FRACTION.sub(level_fraction, _LOOSE_POWER.sub("", text))


def with_scripts(runs: Iterable[tuple[str, str]]) -> str:
    """Each run is its text and "sup", "sub" or "". Neighbours at one height are taken together."""
    parts = [""]
    for kind, group in groupby((run for run in runs if run[0]), lambda run: run[1]):
        text = "".join(run[0] for run in group)
        parts.append(scripted(kind, text, parts[-1]) if kind else text)
    return with_level_fractions("".join(parts))


def _tree(markup: str) -> Element:
    """Leniently, since a page's MathML is seldom well-formed XML."""
    stack, too_deep = [Element("mrow")], 0
    for closes, name, attributes, text in _PIECE.findall(markup):
        if text.strip():
            SubElement(stack[-1], "text").text = unescape(text).strip()
        elif closes and too_deep:
            too_deep -= 1
        elif closes and len(stack) > 1:
            stack.pop()
        elif name and not closes:
            node = SubElement(stack[-1], name.lower(), dict(_ATTRIBUTE.findall(attributes)))
            if not attributes.endswith("/"):
                too_deep += len(stack) > _MAX_DEPTH
                stack += [node] * (not too_deep)
    return stack[0]


def _term(text: str) -> str:
    return f"({text})" if re.search(r"[ +=]|.[-−]", text) else text


def fraction(top: str, bottom: str) -> str:
    return f"{top}⁄{bottom}" if (top + bottom).isdecimal() else f"{_term(top)} ⁄ {_term(bottom)}"


def root(base: str, index: str = "2") -> str:
    sign = {"2": "√", "3": "∛", "4": "∜"}.get(index)
    return sign + _term(base) if sign else f"{_term(base)}^(1 ⁄ {_term(index)})"


def indexed(base: str, low: str, high: str) -> str:
    """Either index may be empty. The limits of a sum or an integral are a pair."""
    if low and high and base and not base.isalnum():
        return f"{base} ({low}, {high})"
    below = scripted("sub", low, base) if len(low) <= 30 else f" {low} "
    if not high:
        return base + below
    return base + below.rstrip() + (high if high in ("′", "″", "'", "°", "*") else _power(high))


def _linear(node: Element) -> str:
    if node.tag in _UNSEEN:
        return ""
    parts = [_linear(child).strip() for child in node]
    row = " ".join(filter(None, parts))
    match node.tag, parts:
        case "text", _:
            return node.text or ""
        case "mo", _:
            return row.translate(_SIGNS)
        case "mfrac", [top, bottom]:
            if re.fullmatch(r"0[a-z]*", node.get("linethickness", "")):
                return f"{top}, {bottom}"
            return fraction(top, bottom)
        case "msqrt", _:
            return root(row)
        case "mroot", [base, index]:
            return root(base, index)
        case "mover", [base, mark] if mark in _ACCENTS:
            return base + _ACCENTS[mark]
        case "msup" | "mover", [base, high]:
            return indexed(base, "", high)
        case "msub" | "munder", [base, low]:
            return indexed(base, low, "")
        case "msubsup" | "munderover" | "mmultiscripts", [base, low, high]:
            return indexed(base, low, high)
        case "mfenced", _:
            between = f"{node.get('separators', ',')[:1]} "
            return node.get("open", "(") + between.join(parts) + node.get("close", ")")
        case "mtable" | "mtr", _:
            return ("; " if node.tag == "mtable" else ", ").join(filter(None, parts))
        case "maction", [shown, *_]:
            return shown
    return row


def linear_mathml(markup: str) -> str:
    """A `math` element on one line: 1⁄2, 10³, √9. Spaces set it off, but for a bare power."""
    text = _linear(_tree(markup))
    return f"{text} " if re.match("[⁰¹²³⁴-⁻₀-₉]", text) else f" {text} "
