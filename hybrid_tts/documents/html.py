"""A web page, or one file of an EPUB."""

import re
from collections import Counter
from contextlib import suppress
from itertools import count
from typing import Any

from selectolax.lexbor import LexborHTMLParser

from hybrid_tts.documents.document import (
    MAX_NESTING,
    MONOSPACED,
    Block,
    Document,
    IsWord,
    by_headings,
    looks_like_code,
    too_deep,
    with_drop_capitals,
)
from hybrid_tts.text.markup.html import BLOCK_TAGS, SCRIPTS
from hybrid_tts.textio.decoding import decode_text

_UNSEEN = {
    "head", "script", "style", "template", "noscript", "rt", "rp", "button", "select", "textarea",
    "annotation", "annotation-xml", "-comment", "del", "title",
}  # fmt: skip
_BY_TAG = {
    "nav": "navigation list", "pre": "code block", "img": "picture", "svg": "picture",
    "video": "video", "audio": "recording", "iframe": "embedded page", "aside": "sidebar",
}  # fmt: skip
# Words of role, epub:type and class. "" is not worth a mention.
_BY_NAME = {
    **dict.fromkeys(
        ("navigation", "toc", "landmarks", "page-list", "navbar", "breadcrumb"), "navigation list"
    ),
    **dict.fromkeys(("footnote", "footnotes", "endnote", "endnotes", "rearnotes"), "footnote"),
    **dict.fromkeys(("banner", "contentinfo"), "page header or footer"),
    **dict.fromkeys(("noteref", "footnote-ref", "fnanchor", "sdfootnoteanc", "backlink"), ""),
    **dict.fromkeys(("pagebreak", "pagenum", "headerlink", "mw-editsection", "sr-only"), ""),
}
_HIDDEN = re.compile(r"display\s*:\s*none|visibility\s*:\s*hidden")
_MARK = re.compile(r"\s*[\[(]?(?:\d{1,3}|[a-z*†‡§]|[ivx]{1,5})[\])]?\s*")
_SELF_CLOSED = re.compile(r"<(?!(?:br|hr|img|meta|link)\b)([\w:-]++)([^<>]{0,2000})/>")
_TAG = re.compile(r"<(/?)(div|span|[biu]|em|strong|font|table|[uo]l|section|blockquote)\b", re.I)
_CHARSET = re.compile(rb"""(?i)(?:charset|encoding)\s*=\s*["']?([\w-]{3,20})""")


def decode_markup(content: bytes, name: str, language: str) -> str:
    """By the encoding that it declares, unless it is plainly UTF-8 or UTF-16."""
    if declared := _CHARSET.search(content[:2048]):
        encoding = re.sub("(?i)^(iso-8859-1|latin-?1|us-ascii)$", "cp1252", declared[1].decode())
        for each in ("utf-8-sig", encoding):
            with suppress(UnicodeError, LookupError):
                return content.decode(each)
    return decode_text(content, name, language=language)


def parse(markup: str) -> LexborHTMLParser:
    """XHTML's empty elements are closed first, or HTML's rules would leave them open."""
    markup, depth = _SELF_CLOSED.sub(r"<\1\2></\1>", markup), 0
    for tag in _TAG.finditer(markup):  # before parsing, whose time grows with the depth squared
        if (depth := max(depth + (-1 if tag[1] else 1), 0)) > 20 * MAX_NESTING:
            raise too_deep()
    return LexborHTMLParser(markup)


def _names(node: Any) -> list[str]:
    words = " ".join(node.attributes.get(key) or "" for key in ("role", "epub:type", "class"))
    return words.lower().replace("doc-", "").split()


def _is_note_mark(node: Any) -> bool:
    """A raised link. A raised number alone is left to the front end, which knows powers."""
    is_link = node.tag == "a" and "#" in (node.attributes.get("href") or "")
    has_both = node.css_first("sup") if is_link else node.tag == "sup" and node.css_first("a")
    return bool(has_both and _MARK.fullmatch(node.text()))


def _is_code(paragraph: Any, typed_classes: set[str]) -> bool:
    text = paragraph.text().strip()
    return looks_like_code(text) and any(
        node.text().strip() == text
        and (
            node.tag in ("code", "tt")
            or typed_classes.intersection(_names(node))
            or MONOSPACED.search(f"{node.attributes.get('face')} {node.attributes.get('style')}")
        )
        for node in (paragraph, *paragraph.iter())
    )


def monospaced_classes(style_sheet: str) -> set[str]:
    rules = (rule.rpartition("{") for rule in style_sheet.lower().split("}"))
    typed = (selector for selector, _, body in rules if MONOSPACED.search(body))
    return {name for selector in typed for name in re.findall(r"\.([\w-]+)\s*(?:,|$)", selector)}


def _why_left_out(node: Any, in_content: bool) -> str | None:
    attributes = node.attributes
    is_hidden = "hidden" in attributes or attributes.get("aria-hidden") == "true"
    if node.tag in _UNSEEN or is_hidden or _HIDDEN.search(attributes.get("style") or ""):
        return ""
    names = [
        *_names(node),
        (attributes.get("id") or "").lower().removeprefix("sd").rstrip("0123456789"),
    ]
    if (kind := next((_BY_NAME[name] for name in names if name in _BY_NAME), None)) is not None:
        return kind
    if node.tag in ("header", "footer") and not in_content:
        is_title = node.tag == "header" and node.css_first("h1") and not node.css_first("nav")
        return None if is_title else "page header or footer"
    return "" if _is_note_mark(node) else _BY_TAG.get(node.tag)


class _Walk:
    def __init__(self, left_out: Counter[str], typed_classes: set[str]) -> None:
        self._typed_classes = typed_classes
        self.blocks: list[Block] = []
        self._left_out = left_out
        self._parts: list[str] = []
        self._anchors: list[str] = []
        self._level = self._in_row = 0
        self._number = ""

    def end_block(self) -> None:
        if self._in_row or self._level:
            self._parts.append(" ")
        else:
            self._flush()

    def _flush(self) -> None:
        text = " ".join("".join(self._parts).split())
        self._parts = []
        if text := ", ".join(filter(None, map(str.strip, text.split("\0")))):
            self.blocks.append(Block(self._number + text, self._level, tuple(self._anchors)))
            self._anchors, self._number = [], ""

    def visit(self, node: Any, depth: int, in_content: bool) -> None:
        tag = node.tag
        if depth > MAX_NESTING:
            raise too_deep()
        if tag == "-text":
            self._parts.append(node.text())
            return
        if not node.is_element_node:
            return
        if tag in BLOCK_TAGS and tag != "br":
            self.end_block()
        self._anchors += filter(None, map(node.attributes.get, ("id", "name")))
        letter = (node.attributes.get("alt") or "").strip()
        if tag == "img" and len(letter) == 1 and letter.isupper():  # a drop capital
            self._parts.append(letter)
        elif (kind := _why_left_out(node, in_content)) is not None:
            self._left_out[kind] += 1
        elif tag == "p" and _is_code(node, self._typed_classes):
            self._left_out["code block"] += 1
        elif tag in SCRIPTS and re.fullmatch(r"[-+]?\d{1,4}", node.text()):
            self._parts.append(node.text().translate(SCRIPTS[tag]))
        elif tag in ("br", "td", "th"):
            # A line break after another, with nothing between, is an old way to end a paragraph.
            if tag == "br" and "".join(self._parts[-2:]).rstrip(" \n\r\t").endswith("\f"):
                self.end_block()
            self._parts.append("\f" if tag == "br" else "\0")
            self._children(node, depth, in_content)
        else:
            self._element(
                node, depth, in_content or tag in ("article", "main", "section", "blockquote")
            )

    def _element(self, node: Any, depth: int, in_content: bool) -> None:
        tag, outer = node.tag, (self._level, self._in_row)
        if re.fullmatch("h[1-6]", tag):
            self._level = int(tag[1])
        # A table that holds headings or tables lays the page out, and has no rows to read.
        self._in_row += tag == "tr" and not node.css_first("table, h1, h2, h3, p + p")
        self._children(node, depth, in_content)
        if (self._level, self._in_row) != outer and not any(outer):
            self._flush()
        self._level, self._in_row = outer
        if tag in BLOCK_TAGS:
            self.end_block()

    def _children(self, node: Any, depth: int, in_content: bool) -> None:
        first = node.attributes.get("start") or ""
        numbers = count(int(first) if first.isdecimal() and len(first) < 6 else 1)
        for child in node.iter(include_text=True):
            if node.tag == "ol" and child.tag == "li":
                self.end_block()
                self._number = f"{next(numbers)}. "
            self.visit(child, depth + 1, in_content)


def html_blocks(
    tree: LexborHTMLParser, left_out: Counter[str], is_word: IsWord, typed_classes: set[str]
) -> list[Block]:
    walk = _Walk(left_out, typed_classes)
    if main := tree.css_first("main, [role=main]"):
        left_out["part of the page outside its main text"] += (
            main.text().split() != (tree.body or main).text().split()
        )
    if root := main or tree.body:
        walk.visit(root, 0, False)
        walk.end_block()
    return list(with_drop_capitals(walk.blocks, is_word))


def read_html(markup: str, is_word: IsWord) -> Document:
    tree, left_out = parse(markup), Counter[str]()
    title, author = tree.css_first("title"), tree.css_first("meta[name=author]")
    typed_classes = monospaced_classes("".join(each.text() for each in tree.css("style")))
    return Document(
        by_headings(html_blocks(tree, left_out, is_word, typed_classes)),
        " ".join(title.text().split()) if title else "",
        (author.attributes.get("content") or "") if author else "",
        left_out=left_out,
    )
