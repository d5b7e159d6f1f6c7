"""The parts of a web page that are seen but are not its text: navigation, notes, page numbers.

A role or an epub:type states what an element is. A class or an id only hints at it, so the content
has to agree.
"""

import re
from typing import Any

from hybrid_tts.documents.styles import Style

NAVIGATION = "navigation list"
_BY_TAG = {
    "nav": NAVIGATION, "img": "picture", "canvas": "picture", "video": "video",
    "audio": "recording", "iframe": "embedded page", "embed": "embedded page", "aside": "sidebar",
    "rt": "ruby annotation", "rtc": "ruby annotation", "del": "deleted text",
    "button": "form control", "select": "form control", "textarea": "form control",
}  # fmt: skip
_LISTS = {"navigation", "toc", "landmarks", "page-list"}
_NOTES = {"footnote", "footnotes", "endnote", "endnotes", "rearnote", "rearnotes"}
_MARKS = {"noteref", "footnote-ref", "fnanchor", "sdfootnoteanc", "backlink", "headerlink"}
_MARK = re.compile(r"[\[(]?(?:\d{1,3}|[a-z*†‡§]|[ivx]{1,5})[\])]?")
_PAGE_NAME = re.compile(r"page[-_]?(?:break|num(?:ber)?|no)")
_PAGE_NUMBER = re.compile(
    r"[\[({]?(?:(?i:page|pg|p|seite|s)\.? ?)?(?:\d{1,5}|(?=[ivxlc])c?(?:x[cl]|l?x{0,3})"
    r"(?:i[xv]|v?i{0,3})|[IVXL]{2,7})[\])}]?"
)
_LINE_NAME = re.compile(r"(?:l|line|verse)[-_]?(?:n|no|nr|num|number)")
_VERSE = re.compile(r"(?i)verse|poe[mt]|stanza|line|\blg?\b")


def _words(node: Any, *keys: str) -> set[str]:
    attributes = node.attributes
    words = " ".join(attributes.get(key) or "" for key in keys)
    return set(words.lower().replace("doc-", "").split())


def is_mostly_links(node: Any) -> bool:
    def letters(each: Any) -> int:
        return sum(map(str.isalpha, each.text()))

    linked = sum(map(letters, node.css("a[href]")))
    return linked > 0 and 2 * linked >= letters(node)


def _is_note_mark(node: Any) -> bool:
    """A raised link. A raised number alone is left to the front end, which knows powers."""
    is_link = node.tag == "a" and "#" in (node.attributes.get("href") or "")
    has_both = node.css_first("sup") if is_link else node.tag == "sup" and node.css_first("a")
    return bool(has_both and _MARK.fullmatch(node.text().strip()))


def _is_line_number(node: Any, names: set[str], style: Style) -> bool:
    is_named = any(map(_LINE_NAME.fullmatch, names))
    is_aside = style.get("float") in ("left", "right") or style.get("position") == "absolute"
    if not (is_named or is_aside):
        return False
    if not (number := re.fullmatch(r"[\[(]?(\d{1,5})[\]).]?", node.text().strip())):
        return False
    around = (each for each in (node.parent, node.parent.parent) if each and each.is_element_node)
    in_verse = any(_VERSE.search(" ".join(_words(each, "class", "epub:type"))) for each in around)
    is_reference = style.get("float") == "right" or node.css_first("a[href]") is not None
    return is_named or in_verse or is_reference or int(number[1]) % 5 == 0


def _by_hint(node: Any, names: set[str], style: Style) -> str | None:
    if any(map(_PAGE_NAME.fullmatch, names)) and _PAGE_NUMBER.fullmatch(node.text().strip()):
        return None if node.css_first("h1, h2, h3") else "page number"
    if _is_line_number(node, names, style):
        return "line number"
    if names & _MARKS and len(node.text().strip()) <= 8:
        return ""
    if names & {*_LISTS, "navbar", "breadcrumb", "navheader", "navfooter", "mw-editsection"}:
        return NAVIGATION if is_mostly_links(node) else None
    if names & _NOTES and "chapter" not in names and not node.css_first("h1"):
        return "" if node.tag == "a" and _MARK.fullmatch(node.text().strip()) else "footnote"
    return None


def furniture_kind(node: Any, style: Style, in_content: bool) -> str | None:
    """What to count the element as; "" if it is not worth a mention; None if it is text."""
    tag, roles = node.tag, _words(node, "role", "epub:type")
    if roles & _LISTS:
        return NAVIGATION
    if roles & _NOTES:
        return "footnote"
    if roles & {"banner", "contentinfo"}:
        return "page header or footer"
    if tag in ("header", "footer") and not in_content:
        is_title = tag == "header" and node.css_first("h1, h2") and not node.css_first("nav")
        return None if is_title else "page header or footer"
    if _is_note_mark(node):
        return ""
    if tag not in ("body", "main", "h1", "h2", "h3", "h4", "h5", "h6"):
        ids = {each.removeprefix("sd").rstrip("0123456789") for each in _words(node, "id")}
        if (kind := _by_hint(node, roles | ids | _words(node, "class"), style)) is not None:
            return kind
    return _BY_TAG.get(tag)
