"""The part of CSS that decides which words are seen. tinycss2 parses it."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import tinycss2
from selectolax.lexbor import LexborHTMLParser

from hybrid_tts.documents.document import too_deep
from hybrid_tts.documents.numbering import numeral
from hybrid_tts.documents.selectors import CALL_STEPS, Budget, Page, split_at_commas

Style = dict[str, str]
_PROPERTIES = {
    "display", "visibility", "opacity", "font-size", "font-family", "font", "float", "position",
    "left", "top", "clip", "clip-path", "vertical-align", "list-style-type", "content",
    "counter-reset", "counter-increment", "color", "background-clip", "-webkit-background-clip",
    "width", "height", "max-height", "overflow", "text-indent", "transition", "animation",
    "padding", "padding-top", "padding-bottom",
}  # fmt: skip
_SCREEN_PIXELS = 1280
_WIDTH = re.compile(r"\( ?(min|max)-(?:device-)?width ?: ?(\d{1,5}(?:\.\d{1,9})?)(px|r?em) ?\)")
_PSEUDO_ELEMENTS = ("before", "after", "marker")
_ZERO = re.compile(r"0(?:\.0+)?(?:px|pt|r?em|%)?")
_SHIFT = re.compile(r"(-?\d{0,4}\.?\d{1,9})(r?em|ex|px|pt|%)")
_EMS = {"em": 1, "rem": 1, "ex": 0.5, "px": 1 / 16, "pt": 1 / 12, "%": 0.01}
_SMALL = re.compile(r"(?:x+-)?small(?:er)?|0?\.[0-8]\d*r?em|[1-8]\d(?:\.\d+)?%|(?:\d|1[01])p[xt]")
_FAR_OFF = re.compile(r"-\d{3,9}(?:px|r?em|pt)")
_LIST_TYPE = re.compile(r"none|disc|circle|square|decimal|(?:lower|upper)-[a-z]+")


@dataclass(frozen=True, eq=False)
class Rule:
    selector: list[Any]  # of tokens
    part: str  # a pseudo-element, or "" for the element itself
    specificity: tuple[int, int, int]
    classes: frozenset[str]  # a page that lacks one cannot match; each starts with its dot
    declarations: tuple[tuple[str, str, bool], ...]  # name, value, whether important


def is_for_screen(media: str) -> bool:
    """Whether a media query holds in a desktop's window."""

    def holds(term: str) -> bool:
        if width := _WIDTH.fullmatch(term):
            pixels = float(width[2]) * (1 if width[3] == "px" else 16)
            return (pixels <= _SCREEN_PIXELS) == (width[1] == "min")
        return term in ("", "all", "screen")

    queries = (" ".join(each.split()).removeprefix("only ") for each in media.lower().split(","))
    return any(
        all(map(holds, query.removeprefix("not ").split(" and "))) != query.startswith("not ")
        for query in queries
    )


def _written(tokens: Iterable[Any]) -> str:
    try:
        return str(tinycss2.serialize(tokens)).strip()
    except RecursionError:
        raise too_deep() from None


def _declarations(content: Any) -> Iterator[tuple[str, str, bool]]:
    for each in tinycss2.parse_blocks_contents(content, skip_comments=True):
        if each.type != "declaration":
            continue
        if (name := each.lower_name) in _PROPERTIES:
            value = _written(each.value)
            yield name, value if name == "content" else value.lower(), each.important
        elif name == "list-style" and (kind := _LIST_TYPE.search(_written(each.value).lower())):
            yield "list-style-type", kind[0], each.important


def _rule(tokens: list[Any], declarations: tuple[tuple[str, str, bool], ...]) -> Rule:
    ids = others = tags = 0
    classes = set()
    for before, token in zip([None, *tokens], tokens, strict=False):
        if token.type == "hash":
            ids += 1
        elif token.type == "ident" and before not in (".", ":"):
            tags += 1
        elif token.type in ("ident", "[] block", "function"):
            others += 1
            if before == "." and token.type == "ident":
                classes.add(f".{token.value}")
    _written(tokens)  # refuses what is nested too deeply
    while tokens and tokens[-1].type == "whitespace":
        tokens.pop()
    part = getattr(tokens[-1], "lower_value", "") if tokens[-2:-1] == [":"] else ""
    if part in _PSEUDO_ELEMENTS:
        tokens.pop()  # the colons that are left match any element
    else:
        part = ""
    return Rule(tokens, part, (ids, others, tags), frozenset(classes), declarations)


def read_rules(
    sheet: Any, imported: Callable[[str], list[Rule]] = lambda _: [], depth: int = 0
) -> list[Rule]:
    """`sheet` is text or tokens. `imported` gives the rules of the sheet at an address."""
    rules: list[Rule] = []
    for rule in tinycss2.parse_stylesheet(sheet, skip_comments=True, skip_whitespace=True):
        if rule.type == "qualified-rule" and (declared := tuple(_declarations(rule.content))):
            rules += (_rule(tokens, declared) for tokens in split_at_commas(rule.prelude))
        elif rule.type == "at-rule" and depth < 10:
            keyword, condition = rule.lower_at_keyword, _written(rule.prelude)
            link = re.match(r"""(?:url\(\s*+)?["']?([^"')]++)["']?\s*+\)?""", condition)
            if keyword == "import" and link and is_for_screen(condition[link.end() :]):
                rules += imported(link[1])
            elif rule.content and (
                keyword == "layer"
                or (keyword == "supports" and not condition.startswith("not"))
                or (keyword == "media" and is_for_screen(condition))
            ):
                rules += read_rules(rule.content, imported, depth + 1)
    return rules


class Styles:
    """The cascade for one page, without inheritance."""

    def __init__(self, tree: LexborHTMLParser, rules: list[Rule], budget: Budget) -> None:
        self._declared: dict[tuple[int, str], tuple[Style, Style]] = {}  # normal and important
        page = Page(tree, budget) if rules else None
        budget.spend(CALL_STEPS // 2 * len(rules))
        for rule in sorted(rules, key=lambda rule: rule.specificity):
            if page and rule.classes <= page.named.keys():
                nodes = page.matching(rule.selector)
                budget.spend(CALL_STEPS * len(nodes) * (1 + len(rule.declarations)))
                for node in nodes:
                    self._declare(node, rule.part, rule.declarations)
        for node in tree.css("[style]"):
            self._declare(node, "", _declarations(node.attributes["style"] or ""))

    def _declare(self, node: Any, part: str, values: Iterable[tuple[str, str, bool]]) -> None:
        styles = self._declared.setdefault((node.mem_id, part), ({}, {}))
        for name, value, is_important in values:
            styles[is_important][name] = value

    def of(self, node: Any, part: str = "") -> Style:
        normal, important = self._declared.get((node.mem_id, part), ({}, {}))
        return normal | important


def is_zero(style: Style, key: str) -> bool:
    return bool(_ZERO.fullmatch(style.get(key, "")))


def is_hidden(style: Style) -> bool:
    """With all that it holds. What a child can undo, such as `visibility`, is apart."""
    if style.get("display") == "none" or re.match(r"-(?:999|\d{4})", style.get("text-indent", "")):
        return True
    sizes = ("height", "max-height", "width")
    is_padded = any(key.startswith("padding") and not is_zero(style, key) for key in style)
    if (
        style.get("overflow") == "hidden"
        and not is_padded
        and any(is_zero(style, key) or style.get(key) == "1px" for key in sizes)
    ):
        return True
    return style.get("position") in ("absolute", "fixed") and bool(
        any(_FAR_OFF.fullmatch(style.get(side, "")) for side in ("left", "top"))
        or re.fullmatch(r"rect\((?:[01](?:px)?[, ]*+){4}\)", style.get("clip", ""))
        or style.get("clip-path") in ("inset(50%)", "inset(100%)")
    )


def veils(style: Style, outer: frozenset[str]) -> frozenset[str]:
    """The inherited properties that keep an element's own text from being seen."""
    own = {}
    if style.get("visibility") in ("visible", "hidden", "collapse"):
        own["visibility"] = style["visibility"] != "visible"
    size, is_none = style.get("font-size") or style.get("font"), is_zero(style, "font-size")
    if size and (is_none or not re.fullmatch(r"[\d.]++(?:em|%)", size)):
        own["font-size"] = is_none
    if style.get("color", "inherit") != "inherit":
        is_filled = "text" in (style.get("background-clip"), style.get("-webkit-background-clip"))
        own["color"] = style["color"] == "transparent" and not is_filled
    return outer.difference(own).union(key for key, is_on in own.items() if is_on)


def script_of(style: Style) -> str:
    """For an inline element: "sup" if it is raised, and "sub" if it is lowered."""
    align, ems = style.get("vertical-align", ""), 0.0
    if align in ("super", "sub"):
        return align[:3]
    if not _SMALL.fullmatch(style.get("font-size", "")) or "float" in style:
        return ""
    if shift := _SHIFT.fullmatch(align):
        ems = float(shift[1]) * _EMS[shift[2]]
    elif style.get("position") == "relative" and (shift := _SHIFT.fullmatch(style.get("top", ""))):
        ems = -float(shift[1]) * _EMS[shift[2]]
    return "sup" if ems >= 0.15 or align in ("top", "text-top") else "sub" * (ems <= -0.1)


class Counters:
    """CSS counters, and the text that `content` makes of them, such as a clause's number."""

    def __init__(self) -> None:
        self._open: dict[str, list[list[int]]] = defaultdict(list)  # depth and value of each
        self._made: list[tuple[int, str]] = []

    def enter(self, style: Style, depth: int) -> None:
        while self._made and self._made[-1][0] > depth:
            self._open[self._made.pop()[1]].pop()
        for key, default in (("counter-reset", 0), ("counter-increment", 1)):
            for name, number in re.findall(r"([a-z_][\w-]*+)(?: (-?\d{1,9}))?", style.get(key, "")):
                counters, value = self._open[name], int(number or default)
                if not counters or (not default and counters[-1][0] < depth):
                    counters.append([depth, 0])
                    self._made.append((depth, name))
                counters[-1][1] = value + default * counters[-1][1]

    def text(self, content: str, attributes: dict[str, str | None], item: int) -> str:
        """`item` is the number of the list item, which is a counter of its own."""
        pieces = []
        for token in tinycss2.parse_component_value_list(content):
            if token == "/":  # what follows is not shown
                break
            if token.type == "string":
                pieces.append(token.value)
            elif token.type == "function":
                names = [each.lower_value for each in token.arguments if each.type == "ident"]
                joint = "".join(each.value for each in token.arguments if each.type == "string")
                if names and token.lower_name == "attr":
                    pieces.append(attributes.get(names[0]) or "")
                elif names and token.lower_name in ("counter", "counters"):
                    values = [value for _, value in self._open[names[0]]]
                    values = values or [item * (names[0] == "list-item")]
                    shown = values if token.lower_name == "counters" else values[-1:]
                    pieces.append(joint.join(numeral(v, "".join(names[1:])) for v in shown))
        return "".join(pieces)
