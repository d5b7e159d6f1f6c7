"""What word processors show by a font, a position, a field or an equation, as Unicode's signs."""

import re
from collections import Counter
from collections.abc import Iterable
from itertools import groupby
from typing import Any, NamedTuple

from hybrid_tts.text.markup.scripts import with_level_fractions

_UNKNOWN = "\ufffd"
# Adobe's Symbol encoding. Its mu is the micro sign, and the pieces of tall brackets are unknown.
_SYMBOL = dict(
    enumerate(
        " !∀#∃%&∋()∗+,−./0123456789:;<=>?≅ΑΒΧΔΕΦΓΗΙϑΚΛΜΝΟΠΘΡΣΤΥςΩΞΨΖ[∴]⊥_"
        "‾αβχδεφγηιϕκλ\xb5νοπθρστυϖωξψζ{|}∼"
        + _UNKNOWN * 33
        + "€ϒ′≤⁄∞ƒ♣♦♥♠↔←↑→↓°±″≥×∝∂•÷≠≡≈…|—↵ℵℑℜ℘⊗⊕∅∩∪⊃⊇⊄⊂⊆∈∉∠∇®©™∏√⋅¬∧∨⇔⇐⇑⇒⇓◊⟨®©™∑"
        + _UNKNOWN * 11
        + "⟩∫",
        0x20,
    )
)
_WINGDINGS = {
    0x20: " ", 0x4A: "☺", 0x4C: "☹", 0x6C: "•", 0x6E: "•", 0x6F: "☐", 0x9F: "•", 0xA7: "•",
    0xA8: "☐", 0xD8: "•", 0xDF: "←", 0xE0: "→", 0xE7: "←", 0xE8: "→", 0xFB: "✗", 0xFC: "✓",
    0xFD: "☒", 0xFE: "☑",
}  # fmt: skip
_FONTS: dict[str, dict[int, str]] = {
    "symbol": _SYMBOL, "symbolmt": _SYMBOL, "symbol mt": _SYMBOL, "wingdings": _WINGDINGS,
    "wingdings 2": {}, "wingdings 3": {}, "webdings": {}, "zapfdingbats": {}, "mt extra": {},
}  # fmt: skip
_PLAIN = "0123456789+-−–=()n"
_SCRIPTS = {
    "sup": str.maketrans(_PLAIN, "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁻⁼⁽⁾ⁿ"),
    "sub": str.maketrans(_PLAIN, "₀₁₂₃₄₅₆₇₈₉₊₋₋₋₌₍₎ₙ"),
}
_SYMBOL_FIELD = re.compile(r'(?i)SYMBOL +(0x[\da-f]{1,4}|\d{1,5})\b(?:.*?\\f *"([^"]*)")?')
_RUBY_FIELD = re.compile(r"\\s\\up ?\d+\([^()]*\)[,;]([^()]*)\)")
_FRACTION_FIELD = re.compile(r"(?i)EQ +\\f ?\(([^(),;\\]*)[,;]([^(),;\\]*)\)")
_MAX_FIELD = 500


class Run(NamedTuple):
    text: str
    script: str = ""  # "sup" if it is raised, "sub" if it is lowered


def is_symbol_font(font: str) -> bool:
    return font.lower() in _FONTS


def in_font(text: str, font: str, left_out: Counter[str]) -> str:
    """A font of symbols has them at the codes of letters, or at those plus F000."""
    if (signs := _FONTS.get(font.lower())) is None:
        return text
    shown = "".join(
        signs.get(ord(each) & 0xFF, _UNKNOWN)
        if " " < each <= "\xff" or "\uf020" <= each <= "\uf0ff"
        else each
        for each in text
    )
    left_out["symbol"] += shown.count(_UNKNOWN)
    return shown.replace(_UNKNOWN, " ")


def scripted(text: str, script: str) -> str:
    """Raised letters stay as they are, since they end ordinals and abbreviations."""
    core = text.strip()
    if not script or not core:
        return text
    if set(core) <= set(_PLAIN + ", "):
        return text.translate(_SCRIPTS[script])
    if script == "sup" and (re.search(r"\d", core) or core[0] in "-−–"):
        return text.replace(core, f"^{_bracketed(core)}")
    return text


def paired(text: str) -> str:
    """These formats give a character past U+FFFF as two halves."""
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def joined(runs: Iterable[Run]) -> str:
    """An editor may split a run anywhere, so neighbours at one height are taken together."""
    text = "".join(
        scripted("".join(run.text for run in group), script)
        for script, group in groupby((run for run in runs if run.text), lambda run: run.script)
    )
    return " ".join(with_level_fractions(paired(text)).split())


def field_text(instruction: str, left_out: Counter[str]) -> str | None:
    """For the fields that Word draws from their instruction, and not from a stored result."""
    instruction = instruction.strip()[:_MAX_FIELD]
    if symbol := _SYMBOL_FIELD.match(instruction):
        code = int(symbol[1], 16 if "x" in symbol[1].lower() else 10)
        return in_font(chr(code), symbol[2] or "", left_out)
    if instruction[:3].upper() != "EQ ":
        return None
    if fraction := _FRACTION_FIELD.fullmatch(instruction):
        return _fraction(fraction[1].strip(), fraction[2].strip())
    ruby = _RUBY_FIELD.search(instruction)
    left_out["ruby annotation" if ruby else "equation"] += 1
    return ruby[1] if ruby else ""


def _bracketed(term: str) -> str:
    return term if re.fullmatch(r"[-−]?[\w.,]*", term) else f"({term})"


def _fraction(above: str, below: str) -> str:
    if above.isdecimal() and below.isdecimal():
        return f" {above}⁄{below} "
    return f" {_bracketed(above)} ÷ {_bracketed(below)} "


def _index(term: str, script: str) -> str:
    if set(term) <= set(_PLAIN):
        return term.translate(_SCRIPTS[script])
    if script == "sub":
        return f" {term} "
    return term if term in ("′", "″", "'", "°", "*") else f"^{_bracketed(term)} "


def local_name(element: Any) -> str:
    return str(element.tag).rpartition("}")[2]


def _option(element: Any, name: str, default: str) -> str:
    found = element.find(f"{{*}}{local_name(element)}Pr/{{*}}{name}")
    if found is None:
        return default
    return next((str(v) for key, v in found.attrib.items() if key.endswith("val")), "")


def equation_text(element: Any) -> str:
    """An element of Office Math, written on one line."""
    name = local_name(element)
    if name == "t":
        return str(element.text or "").replace("-", "−")
    if name.endswith("Pr") or name in ("del", "moveFrom"):
        return ""
    if name == "phant" and _option(element, "show", "on") in ("0", "off", "false"):
        return ""
    children = [(local_name(child), equation_text(child)) for child in element]
    parts = {key: text.strip() for key, text in children}
    base = parts.get("e", "")
    indices = _index(parts.get("sub", ""), "sub") + _index(parts.get("sup", ""), "sup")
    terms = [text.strip() for key, text in children if key in ("e", "mr", "oMath")]
    match name:
        case "f" if _option(element, "type", "") == "noBar":
            return f"{parts.get('num', '')}, {parts.get('den', '')}"
        case "f":
            return _fraction(parts.get("num", ""), parts.get("den", ""))
        case "sSup" | "sSub" | "sSubSup":
            return base + indices
        case "sPre":
            return f" {indices}{base}"
        case "rad":
            degree = parts.get("deg") or "2"
            sign = {"2": "√", "3": "∛", "4": "∜"}.get(degree) or f"{_index(degree, 'sup')}√"
            return f" {sign}{_bracketed(base)} "
        case "d":
            inside = _option(element, "sepChr", "|").join(terms)
            return _option(element, "begChr", "(") + inside + _option(element, "endChr", ")")
        case "nary":
            limits = " … ".join(filter(None, (parts.get("sub"), parts.get("sup"))))
            return f" {_option(element, 'chr', '∫')} {f'({limits}) ' if limits else ''}{base} "
        case "acc":
            return base + _option(element, "chr", "\u0302")
        case "func" | "limLow" | "limUpp":
            return f" {' '.join(text for _, text in children)} "
        case "mr":
            return ", ".join(terms)
        case "m" | "eqArr" | "oMathPara":
            return "; ".join(terms)
    return "".join(text for _, text in children)
