"""A web page, or one file of an EPUB."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from html import escape
from typing import Any

from selectolax.lexbor import LexborHTMLParser

from hybrid_tts.documents.document import (
    MAX_NESTING,
    MONOSPACED,
    STRUCK,
    Block,
    Document,
    IsWord,
    by_headings,
    looks_like_code,
    too_deep,
    with_drop_capitals,
)
from hybrid_tts.documents.furniture import furniture_kind
from hybrid_tts.documents.numbering import numeral, spoken_label
from hybrid_tts.documents.selectors import Budget
from hybrid_tts.documents.styles import (
    Counters,
    Rule,
    Style,
    Styles,
    is_for_screen,
    is_hidden,
    is_zero,
    read_rules,
    script_of,
    veils,
)
from hybrid_tts.documents.verse import (
    LINE_BREAK,
    is_prose,
    is_verse,
    single_spaced,
    with_lines_joined,
    without_line_numbers,
)
from hybrid_tts.text.markup.html import BLOCK_TAGS
from hybrid_tts.text.markup.scripts import linear_mathml, scripted, with_level_fractions
from hybrid_tts.textio.decoding import decode_text

_UNSEEN = {
    "head", "script", "style", "template", "noscript", "rp", "title", "datalist", "noembed",
    "noframes", "desc", "defs", "metadata", "symbol",
}  # fmt: skip
_BLOCKS = (BLOCK_TAGS | {"text", "hgroup", "menu", "dialog"}) - {"br"}  # `text` is SVG's
_LIST_TYPES = {
    "1": "decimal", "a": "lower-alpha", "A": "upper-alpha", "i": "lower-roman", "I": "upper-roman",
}  # fmt: skip
_CODE_CLASS = re.compile(r"(?i)code|lang(?:uage)?-|highlight|listing|screen|prettyprint|brush:")
_SELF_CLOSED = re.compile(r"<(?!(?:br|hr|img|meta|link)\b)([\w:-]++)([^<>]*+)(?<=/)>")
_PREFIX = re.compile(r"<(/?)(?:m|mml|math|mathml|svg|x?html):")
_LITERAL = re.compile(
    r"(?is)<!--.*?(?:-->|\Z)|<(?P<raw>script|style)\b.*?(?:</(?P=raw)|\Z)"
    r"|<!\[CDATA\[(?P<text>.*?)(?:\]\]>|\Z)"
)
_TAG = re.compile(r"<(/?)(div|span|[biu]|em|strong|font|table|[uo]l|section|blockquote)\b", re.I)
_WHOLE_TAG = re.compile(r"<(/?)([\w:-]++)[^<>]*+(?<!/)>")
_NEED_NO_END = {"br", "li", "td", "th", "tr", "dd", "dt", "rt", "rp"}
_CHARSET = re.compile(rb"""(?i)(?:charset|encoding)\s*=\s*["']?([\w-]{3,20})""")


def decode_markup(content: bytes, name: str, language: str) -> str:
    """By the encoding that it declares, unless it is plainly UTF-8 or UTF-16."""
    if declared := _CHARSET.search(content[:2048]):
        encoding = re.sub("(?i)^(iso-8859-1|latin-?1|us-ascii)$", "cp1252", declared[1].decode())
        for each in ("utf-8-sig", encoding):
            with suppress(UnicodeError, LookupError):
                return content.decode(each)
    return decode_text(content, name, language=language)


def _without_cdata(match: re.Match[str]) -> str:
    if match["text"] is not None:
        return escape(match["text"], quote=False)
    return match[0].replace("<![CDATA[", "").replace("]]>", "") if match["raw"] else match[0]


def parse(markup: str) -> LexborHTMLParser:
    """XHTML's empty elements, prefixes and CDATA are rewritten first, as HTML has none."""
    markup = _SELF_CLOSED.sub(lambda m: f"<{m[1]}{m[2][:-1]}></{m[1]}>", markup)
    markup, depth = _PREFIX.sub(r"<\1", _LITERAL.sub(_without_cdata, markup)), 0
    for tag in _TAG.finditer(markup):  # before parsing, whose time grows with the depth squared
        if (depth := max(depth + (-1 if tag[1] else 1), 0)) > 20 * MAX_NESTING:
            raise too_deep()
    return LexborHTMLParser(markup)


def _integer(node: Any, name: str, default: int) -> int:
    written = (node.attributes.get(name) or "").strip()
    return int(written) if re.fullmatch(r"-?\d{1,9}", written) else default


def _is_unseen(node: Any, style: Style) -> bool:
    attributes, tag = node.attributes, node.tag
    classes = attributes.get("class") or ""
    if tag == "body" or "mathml" in classes or tag == "mjx-assistive-mml":
        return False  # a script shows the first, and the others stand for a drawn formula
    if attributes.get("aria-hidden") == "true" and (
        re.search("icon|katex|material-", classes) or not any(map(str.isalnum, node.text()))
    ):
        return True
    if tag in ("epub:case", "epub:default"):
        return (tag == "epub:default") == bool(node.parent.css_first("math"))
    is_closed = "hidden" in attributes or (tag == "dialog" and "open" not in attributes)
    return bool(
        is_hidden(style)
        or ((is_closed or attributes.get("display") == "none") and "display" not in style)
        or {"sr-only", "visually-hidden"}.intersection(classes.split())
        or (is_zero(style, "opacity") and not _fades_in(node, style))
        or attributes.get("opacity") == "0"
        or (node.parent.tag == "switch" and "systemLanguage" in attributes and _has_default(node))
    )


def _fades_in(node: Any, style: Style) -> bool:
    is_section = any(child.tag in _BLOCKS for child in node.iter())
    return is_section or "transition" in style or "animation" in style


def _has_default(choice: Any) -> bool:
    last = choice.parent.last_child
    last = last if last.is_element_node else last.prev
    return bool(last.is_element_node and "systemLanguage" not in last.attributes)


def _is_listing(pre: Any) -> bool:
    classes = " ".join(each.attributes.get("class") or "" for each in (pre, pre.parent))
    if re.search("(?i)verse|poe[mt]|lyric", classes):
        return False
    if code := pre.css_first("code"):
        return bool(code.attributes or _CODE_CLASS.search(classes) or not is_verse(pre.text()))
    return bool(_CODE_CLASS.search(classes) or not is_prose(pre.text()))


@dataclass(frozen=True)
class _Inherited:
    in_content: bool = False
    veils: frozenset[str] = frozenset()
    in_pre: bool = False
    list_type: str = "disc"

    @property
    def is_visible(self) -> bool:
        return not self.veils


class _Walk:
    def __init__(self, left_out: Counter[str], styles: Styles) -> None:
        self.blocks: list[Block] = []
        self.comments: list[tuple[str, str]] = []  # those in view, and the label due at each
        self._left_out, self._styles, self._counters = left_out, styles, Counters()
        self._parts: list[str] = []
        self._anchors: list[str] = []
        self._level = self._in_row = self._item = 0
        self._label, self._has_words = "", False

    def end_block(self) -> None:
        if self._in_row or self._level:
            self._parts.append(" ")
        else:
            self._flush()

    def _flush(self) -> None:
        text = single_spaced(with_level_fractions("".join(self._parts)))
        self._parts, self._has_words = [], False
        if text := ", ".join(filter(None, map(str.strip, text.split("\0")))):
            self.blocks.append(Block(self._label + text, self._level, tuple(self._anchors)))
            self._anchors, self._label = [], ""

    def _is_code(self, paragraph: Any) -> bool:
        def is_typed(node: Any) -> bool:
            style = self._styles.of(node)
            fonts = f"{node.attributes.get('face')} {style.get('font-family')} {style.get('font')}"
            return node.tag in ("code", "tt") or bool(MONOSPACED.search(fonts))

        text = paragraph.text().strip()
        return looks_like_code(text) and any(
            node.text().strip() == text and is_typed(node)
            for node in (paragraph, *paragraph.iter())
        )

    def _why_left_out(self, node: Any, style: Style, in_content: bool) -> str | None:
        tag = node.tag
        if tag in _UNSEEN:
            return ""
        if _is_unseen(node, style):
            return "hidden text" if any(map(str.isalnum, node.text())) else ""
        if (tag == "pre" and _is_listing(node)) or (tag == "p" and self._is_code(node)):
            return "code block"
        if tag in ("svg", "object") and not node.css_first("text, p, div, span"):
            return "picture"
        return furniture_kind(node, style, in_content)

    def _text(self, text: str, in_pre: bool) -> None:
        if in_pre:
            text, count = without_line_numbers(text)
            self._left_out["line number"] += count
            *stanzas, text = re.split(r"\n[^\S\n]*+\n", text)
            for stanza in stanzas:
                self._parts.append(stanza)
                self.end_block()
        self._parts.append(text)
        self._has_words |= bool(text.strip())

    def visit(self, node: Any, depth: int, outer: _Inherited) -> None:
        tag = node.tag
        if depth > MAX_NESTING:
            raise too_deep()
        if tag == "-text" and outer.is_visible:
            self._text(node.text(), outer.in_pre)
        elif tag == "-text":
            self._left_out["hidden text"] += any(map(str.isalnum, node.text()))
        elif node.is_comment_node and outer.is_visible:
            self.comments.append((node.html[4:-3], self._label * (not self._has_words)))
        if not node.is_element_node:
            return
        style, attributes = self._styles.of(node), node.attributes
        if tag in _BLOCKS:
            self.end_block()
        self._anchors += filter(None, map(attributes.get, ("id", "name")))
        letter = (attributes.get("alt") or "").strip()
        if tag == "img" and len(letter) == 1 and letter.isupper():  # a drop capital
            self._parts.append(letter)
        elif (kind := self._why_left_out(node, style, outer.in_content)) is not None:
            self._left_out[kind] += 1
            self._anchors += filter(None, (each.id for each in node.css("[id]")))
        elif tag == "math":
            self._parts.append(linear_mathml(node.html) * outer.is_visible)
        else:
            if tag in ("br", "td", "th"):
                # A line break after another is an old way to end a paragraph.
                if tag == "br" and "".join(self._parts[-2:]).rstrip(" \n\r\t").endswith(LINE_BREAK):
                    self.end_block()
                self._parts.append(LINE_BREAK if tag == "br" else "\0")
            self._element(node, style, depth, self._inherited(node, style, outer))

    def _inherited(self, node: Any, style: Style, outer: _Inherited) -> _Inherited:
        tag, attributes = node.tag, node.attributes
        if tag in ("article", "main", "section", "blockquote"):
            outer = replace(outer, in_content=True)
        elif tag == "pre":
            outer = replace(outer, in_pre=True)
        elif tag in ("ol", "ul", "li"):
            default = {"ol": "decimal", "ul": "disc"}.get(tag, outer.list_type)
            kind = _LIST_TYPES.get(attributes.get("type") or "", default)
            outer = replace(outer, list_type=style.get("list-style-type", kind))
        if visibility := attributes.get("visibility"):  # SVG's
            style = {"visibility": visibility} | style
        if outer.veils and tag == "a" and "href" in attributes:
            style = {"color": "blue"} | style  # a browser's own sheet
        if style and tag != "body":
            outer = replace(outer, veils=veils(style, outer.veils))
        return outer

    def _generated(self, node: Any, part: str, depth: int) -> None:
        """The words and numbers that a style sheet adds. Its ornaments are passed over."""
        style = self._styles.of(node, part)
        if "content" not in style or is_hidden(style):
            return
        self._counters.enter(style, depth)
        text = self._counters.text(style["content"], node.attributes, self._item).strip()
        is_aside = "float" in style or style.get("position") == "absolute"
        if text.isdecimal() and is_aside and node.tag != "li" and not self._level:
            self._left_out["line number"] += 1
        elif not any(map(str.isalnum, text)):
            return
        elif part != "after" and node.tag in _BLOCKS and not self._in_row:
            self._label += spoken_label(text) if text.endswith(".") else f"{text} "
        else:
            self._parts.append(f" {text} ")

    def _element(self, node: Any, style: Style, depth: int, inherited: _Inherited) -> None:
        tag, outer = node.tag, (self._level, self._in_row)
        if re.fullmatch("h[1-6]", tag):
            self._level = int(tag[1])
        # A table that holds headings or tables lays the page out, and has no rows to read.
        self._in_row += tag == "tr" and not node.css_first("table, h1, h2, h3, p + p")
        is_line = style.get("display") in ("block", "list-item", "table-cell") or (
            tag == "tspan" and not {"x", "y", "dy"}.isdisjoint(node.attributes)
        )
        gap = [" "] * (is_line and "float" not in style)  # a drop capital floats
        self._parts += gap
        self._left_out[STRUCK] += tag in ("s", "strike")
        has_marker = tag == "li" and "content" in self._styles.of(node, "marker")
        if tag == "li" and inherited.is_visible and not has_marker:
            label = spoken_label(numeral(self._item, inherited.list_type))
            if any(outer):
                self._parts.append(label)
            else:
                self._label += label
        self._counters.enter(style, depth)
        if inherited.is_visible:
            for part in ("marker", "before") if has_marker else ("before",):
                self._generated(node, part, depth + 1)
        start, blocks = len(self._parts), len(self.blocks)
        self._children(node, depth, inherited)
        script = tag if tag in ("sup", "sub") else ""
        if not (tag in _BLOCKS or tag in ("td", "th") or is_line):
            script = script_of(style) or script
        if script and blocks == len(self.blocks):
            before = "".join(self._parts[max(start - 2, 0) : start])
            self._parts[start:] = [scripted(script, "".join(self._parts[start:]), before)]
        if inherited.is_visible:
            self._generated(node, "after", depth + 1)
        self._parts += gap
        if (self._level, self._in_row) != outer and not any(outer):
            self._flush()
        self._level, self._in_row = outer
        if tag in _BLOCKS:
            self.end_block()
        if tag == "li":
            self._label = ""  # of an item with no text

    def _children(self, node: Any, depth: int, inherited: _Inherited) -> None:
        children = list(node.iter(include_text=True))
        items = {c.mem_id for c in children if c.tag == "li" and not is_hidden(self._styles.of(c))}
        step = -1 if "reversed" in node.attributes else 1
        number = _integer(node, "start", len(items) if step < 0 else 1) if items else 0
        for child in children:
            if child.mem_id in items and "hidden" not in child.attributes:
                self._item = _integer(child, "value", number)
                number = self._item + step
            self.visit(child, depth + 1, inherited)


def page_styles(
    tree: LexborHTMLParser, budget: Budget, linked: Callable[[str], list[Rule]] = lambda _: []
) -> Styles:
    """`linked` gives the rules of the style sheet at an address."""
    rules: list[Rule] = []
    for sheet in tree.css("style, link[href]"):
        attributes, is_fallback = sheet.attributes, sheet.parent and sheet.parent.tag == "noscript"
        if not is_for_screen(attributes.get("media") or "") or is_fallback:
            continue
        if sheet.tag == "style":
            rules += read_rules(sheet.text(), linked)
        elif (attributes.get("rel") or "").lower().strip() == "stylesheet":
            rules += (own := linked(attributes["href"] or ""))
            budget.spend(10 * len(own))  # a page may link to one sheet many times
    return Styles(tree, rules, budget)


def html_blocks(
    tree: LexborHTMLParser,
    styles: Styles,
    left_out: Counter[str],
    is_word: IsWord,
    *,
    is_book: bool = False,
) -> list[Block]:
    """A book's `header` and `footer` are text, where a page's are the site's."""
    walk = _Walk(left_out, styles)
    mains = tree.css("main:not([hidden]), [role=main]")
    if main := mains[0] if mains else None:
        left_out["part of the page outside its main text"] += (
            main.text().split() != (tree.body or main).text().split()
        )
    if root := main or tree.body:
        walk.visit(root, 0, _Inherited(in_content=is_book))
        walk.end_block()
    return with_lines_joined(with_drop_capitals(walk.blocks, is_word), left_out)


def shown_pieces(pieces: list[str], left_out: Counter[str]) -> dict[int, str]:
    """The indices of the pieces of a page that begin in view, and the list label due at each."""
    marked = [f"<!--@{index}-->{piece}" for index, piece in enumerate(pieces)]
    unclosed = defaultdict(list)
    for index, tag in enumerate(map(_WHOLE_TAG.fullmatch, pieces)):
        if tag and not tag[1]:
            unclosed[tag[2].lower()].append(index)
        elif tag and unclosed[tag[2].lower()]:
            unclosed[tag[2].lower()].pop()
    for name in unclosed.keys() - _NEED_NO_END:  # or a stray <video> would hide all that follows
        for index in unclosed[name]:
            marked[index] += f"</{name}>"
    tree = parse("<body>" + "".join(marked))
    walk = _Walk(left_out, page_styles(tree, Budget()))
    walk.visit(tree.body, 0, _Inherited(in_content=True))
    marks = ((re.fullmatch(r"@(\d{1,9})", text), label) for text, label in walk.comments)
    return {int(mark[1]): label for mark, label in marks if mark}


def read_html(markup: str, is_word: IsWord) -> Document:
    tree, left_out = parse(markup), Counter[str]()
    title, author = tree.css_first("title"), tree.css_first("meta[name=author]")
    return Document(
        by_headings(html_blocks(tree, page_styles(tree, Budget()), left_out, is_word)),
        " ".join(title.text().split()) if title else "",
        (author.attributes.get("content") or "") if author else "",
        left_out=left_out,
    )
