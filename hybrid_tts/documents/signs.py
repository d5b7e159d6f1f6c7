"""What word processors show by a font, a position, a field or an equation, as Unicode's signs."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import Any, NamedTuple

from hybrid_tts.documents.verse import single_spaced
from hybrid_tts.text.markup.scripts import fraction, indexed, root, with_scripts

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
_SYMBOL_FIELD = re.compile(r'(?i)SYMBOL +(0x[\da-f]{1,4}|\d{1,5})\b(?:.*?\\f *"?([^"\\]*))?')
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


def paired(text: str) -> str:
    """These formats give a character past U+FFFF as two halves."""
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def joined(runs: Iterable[Run]) -> str:
    return single_spaced(paired(with_scripts(runs)))


def field_text(instruction: str, left_out: Counter[str]) -> str | None:
    """For the fields that Word draws from their instruction, and not from a stored result."""
    instruction = instruction.strip()[:_MAX_FIELD]
    if symbol := _SYMBOL_FIELD.match(instruction):
        code = int(symbol[1], 16 if "x" in symbol[1].lower() else 10)
        return in_font(chr(code), (symbol[2] or "").strip(), left_out)
    if instruction.upper().startswith(("LISTNUM", "AUTONUM")):
        left_out["automatic number"] += 1
    if instruction[:3].upper() != "EQ ":
        return None
    if terms := _FRACTION_FIELD.fullmatch(instruction):
        return f" {fraction(terms[1].strip(), terms[2].strip())} "
    ruby = _RUBY_FIELD.search(instruction)
    left_out["ruby annotation" if ruby else "equation"] += 1
    return ruby[1] if ruby else ""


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
    base, low, high = (parts.get(key, "") for key in ("e", "sub", "sup"))
    terms = [text.strip() for key, text in children if key in ("e", "mr", "oMath")]
    match name:
        case "f" if _option(element, "type", "") == "noBar":
            return f"{parts.get('num', '')}, {parts.get('den', '')}"
        case "f":
            return f" {fraction(parts.get('num', ''), parts.get('den', ''))} "
        case "sSup" | "sSub" | "sSubSup":
            return indexed(base, low, high)
        case "sPre":
            return f" {indexed('', low, high)}{base}"
        case "rad":
            return f" {root(base, parts.get('deg') or '2')} "
        case "d":
            inside = _option(element, "sepChr", "|").join(terms)
            return _option(element, "begChr", "(") + inside + _option(element, "endChr", ")")
        case "nary":
            return f" {indexed(_option(element, 'chr', '∫'), low, high)} {base} "
        case "acc":
            return base + _option(element, "chr", "\u0302")
        case "func" | "limLow" | "limUpp":
            return f" {' '.join(text for _, text in children)} "
        case "mr":
            return ", ".join(terms)
        case "m" | "eqArr" | "oMathPara":
            return "; ".join(terms)
    return "".join(text for _, text in children)
