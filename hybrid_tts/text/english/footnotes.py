"""Footnote marks, which are not read, told from indexes, lists and powers."""

import re
from collections.abc import Iterator

from hybrid_tts.text.english.lexicon import table
from hybrid_tts.text.markup.markdown import CODE
from hybrid_tts.text.offsets import Edit

_NUMBERS = r"[1-9]\d{0,2}(?: ?[-–,;] ?[1-9]\d{0,2}){0,20}"
_NOTE = (
    r"(?i:(?:note|nb|n|fn|footnote|ref|source|cite:?)\.? ?\d{1,3}|note [a-z]|edit"
    r"|[a-z ]{3,30} needed|(?:who|whom|by whom|when|where|which|why|according to whom)\?"
    r"|dubious(?: [-–] discuss)?|failed verification|(?:permanent )?dead link|original research\??)"
)
_RAISED = "[⁰¹²³⁴-⁹]"
_MARK = re.compile(
    rf"(?=[`\[【†‡⁽⁰¹²³⁴-⁹])(?:{CODE}"
    rf"|(?P<note>\[{_NOTE}\](?!\()|【[^【】†]{{1,20}}†[^【】]{{0,99}}】"
    rf"|⁽{_RAISED}{{1,3}}⁾|[†‡]++(?! ?\d))"
    rf"|(?P<brackets>(?:\[(?:{_NUMBERS}|[a-z]|[ivx]{{2,4}})\]"
    r"(?:\((?:http|#)[^()\s]{0,999}\))?)++(?![(\]]))"
    rf"|(?P<raised>{_RAISED}++(?:[,˒⁻–]{_RAISED}++)*+))"
)
_ARRAYS = {
    "arr", "array", "list", "lst", "vec", "vector", "args", "argv", "items", "data", "values",
    "nums", "row", "rows", "col", "cols", "matrix", "grid", "buf", "buffer", "dp", "xs", "tokens",
    "parts", "results", "stack", "queue", "tuple", "dict", "shape",
}  # fmt: skip
# After these, the brackets hold a list or name a source: "the interval [1, 5]", "as in [3]".
_NEEDS_VALUE = re.compile(
    r"(?:[=:+*∈(→]|\b(?:in|of|is|are|to|from|and|or|see|like|be|by|the|an?|as|with|list|array"
    r"|vector|interval|range|set|returns?|gives?|prints?|becomes?|press|option|references?)) \Z",
    re.IGNORECASE,
)
_HAS_POWER = {
    "sin", "cos", "tan", "log", "sec", "meter", "meters", "metre", "metres", "inch", "inches",
    "feet", "foot", "mile", "miles", "second", "seconds", "chi", "sigma", "mol", "mgh",
}  # fmt: skip
_SHORT_WORDS = ("it", "is", "so", "us", "me", "he", "we", "up", "on", "do", "go", "no", "to", "of")


def _is_bracketed_mark(match: re.Match[str], before: str, after: str) -> bool:
    if not before.strip() or (after[:1].isalpha() and match[0][1].isalpha()):
        return False  # the note itself, or an altered quotation: "[t]he"
    if before.endswith(" "):
        return not (_NEEDS_VALUE.search(before) or (match[0][1].isalpha() and before[-2] != "."))
    name = re.split(r"[^\w.]", before)[-1]
    is_noun = re.search(r"(?i)\b(?:the|these|those|this|our|their|its|of) (?:\w+ )?\w+\Z", before)
    is_variable = (name in _ARRAYS and not is_noun) or re.search(
        r"\A[A-Za-z]\Z|_|[a-z]\.[a-z]{2}|\A[a-z]+[A-Z\d]", name
    )
    is_index = is_variable or match[0][1:3] in ("i]", "j]", "k]") or re.match(r" ?[=+*\[]", after)
    return not is_index and before[-1] not in "=(["


def _is_raised_mark(match: re.Match[str], before: str, after: str) -> bool:
    if re.search(r"(?:[^\s\d][.,;:]|[\d)][.,;]|[!?\"”’'%\]])\Z|\b(?:1[5-9]|20)\d\d\Z", before):
        return not re.match(r"[A-Z][a-z]?\b(?! [a-z])", after)  # an isotope
    if before.endswith(")"):
        return bool(re.search(r"[a-z]{4}[^()]*\)\Z", before))
    word = re.split("[^A-Za-z]", before)[-1]
    if word in table("units") or word in _HAS_POWER or re.match(r" ?[=+×]| - ", after):
        return False
    return len(word) > 2 or word in _SHORT_WORDS or (len(word) == 2 and match[0] == "¹")


def footnote_edits(text: str) -> Iterator[Edit]:
    last_end = -9
    for match in _MARK.finditer(text):
        start, end = match.span()
        before, after = text[max(start - 30, 0) : start], text[end : end + 4]
        continues = start - last_end <= 2 and text[last_end:start] in ("", " ", ",", ", ", "-", "–")
        if match["code"] or not (
            match["note"]
            or continues
            or (_is_raised_mark if match["raised"] else _is_bracketed_mark)(match, before, after)
        ):
            continue
        start = last_end if continues else start - before.endswith(" ")
        last_end = end
        yield (start, end), " " * after[:1].isalnum()
