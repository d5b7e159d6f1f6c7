"""EPUB 2 and 3: a zip of web pages, whose spine gives the order and whose contents the chapters."""

import posixpath
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from html.entities import html5
from typing import Any
from urllib.parse import unquote
from xml.etree.ElementTree import Element, ParseError
from zipfile import ZipFile

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from hybrid_tts.documents.document import (
    MAX_NESTING,
    Block,
    Document,
    DocumentError,
    IsWord,
    by_headings,
    cut_at,
    read_part,
)
from hybrid_tts.documents.furniture import NAVIGATION, is_mostly_links
from hybrid_tts.documents.html import decode_markup, html_blocks, page_styles, parse
from hybrid_tts.documents.selectors import Budget
from hybrid_tts.documents.styles import Rule, read_rules

CONTAINER = "META-INF/container.xml"
_ENCRYPTION = "META-INF/encryption.xml"
_AMPERSAND = re.compile(rb"(?s)<!\[CDATA\[.*?(?:\]\]>|\Z)|&(?!#\d++;|#x[\da-fA-F]++;)(\w++;)?")
_SECTION = re.compile(r"\s*+\w{1,3}\.\d")
_CHAPTER = re.compile(r"(?i)\s*+(?:chap|kapitel|hoofdstuk|cap[ií]t|глава|appendix|\d)")


@dataclass(frozen=True)
class _Item:
    path: str  # in the zip
    media_type: str
    properties: list[str]


@dataclass(frozen=True)
class _Entry:
    """Of the contents."""

    title: str
    target: tuple[str, str] | None  # path and anchor
    children: list["_Entry"]


def _read(archive: ZipFile, path: str) -> bytes:
    try:
        return read_part(archive, path)
    except KeyError:
        raise DocumentError(f"is damaged: it lacks its {path!r:.80}; get it again") from None


def _as_xml(match: re.Match[bytes]) -> bytes:
    if match[0].startswith(b"<"):
        return match[0]
    name = match[1] or b""
    return b"".join(b"&#%d;" % ord(c) for c in html5.get(name.decode(), "")) or b"&amp;" + name


def _xml(archive: ZipFile, path: str) -> Element:
    """HTML's entities and bare ampersands are let pass, as reading systems do."""
    content = _read(archive, path).lstrip()
    try:
        with suppress(ParseError):
            root: Element = fromstring(content)
            return root
        root = fromstring(_AMPERSAND.sub(_as_xml, content))
    except (ParseError, DefusedXmlException, ValueError, LookupError) as error:
        raise DocumentError(
            f"is damaged: its {path!r:.80} is not plain XML; get it again"
        ) from error
    return root


def _resolved(base: str, link: str) -> tuple[str, str]:
    """The path in the zip and the anchor that a link in the file `base` leads to."""
    path, _, anchor = map(unquote, link.partition("#"))
    return posixpath.normpath(
        posixpath.join(posixpath.dirname(base), path)
    ) if path else base, anchor


def _nav_entries(node: Any, base: str, depth: int = 0) -> Iterator[_Entry]:
    for child in node.iter() if depth < MAX_NESTING else ():
        if child.tag == "a" and (link := child.attributes.get("href")):
            yield _Entry(child.text(), _resolved(base, link), [])
        elif inner := list(_nav_entries(child, base, depth + 1)):
            label = next(child.iter())
            if child.tag != "li":
                yield from inner
            elif label.tag not in ("ol", "ul") and label.css_first("a[href]"):
                yield _Entry(inner[0].title, inner[0].target, inner[1:])
            else:
                yield _Entry("", None, inner)


def _ncx_entries(node: Element, base: str, depth: int = 0) -> Iterator[_Entry]:
    for point in node.iterfind("{*}navPoint") if depth < MAX_NESTING else ():
        content = point.find("{*}content")
        yield _Entry(
            point.findtext("{*}navLabel/{*}text", ""),
            None if content is None else _resolved(base, content.get("src", "")),
            list(_ncx_entries(point, base, depth + 1)),
        )


def _contents(archive: ZipFile, items: dict[str, _Item], language: str) -> list[_Entry]:
    names = set(archive.namelist())
    present = [item for item in items.values() if item.path in names]
    if nav := next((item for item in present if "nav" in item.properties), None):
        tree = parse(decode_markup(_read(archive, nav.path), nav.path, language))
        lists = [n for n in tree.css("nav") if "toc" in (n.attributes.get("epub:type") or "toc")]
        if lists and (entries := list(_nav_entries(lists[0], nav.path))):
            return entries
    if ncx := next((item for item in present if "dtbncx" in item.media_type), None):
        maps = _xml(archive, ncx.path).iterfind("{*}navMap")
        return [entry for each in maps for entry in _ncx_entries(each, ncx.path)]
    return []


def _chapter_titles(
    entries: list[_Entry], blocks: list[Block], places: dict[tuple[str, str], int]
) -> dict[int, str]:
    """By the index of each chapter's first block.

    An entry under another is a chapter if it has a file of its own, or if the other only groups
    entries, as a part or an author's name does. Otherwise it is a section.
    """
    titles: dict[int, str] = {}

    def place(entry: _Entry) -> int:
        return places.get(entry.target or ("", ""), len(blocks))

    def only_groups(entry: _Entry) -> bool:
        first = entry.children[0]
        if _SECTION.match(first.title) or _CHAPTER.match(entry.title):
            return False
        between = range(place(entry), min(place(first), len(blocks)))
        return len(between) < 4 and all(blocks[index].level for index in between)

    def add(siblings: list[_Entry], are_chapters: bool, is_whole_book: bool) -> None:
        is_whole_book = is_whole_book and len(siblings) == 1
        for entry in siblings:
            index = place(entry)
            opens_file = entry.target and index == places.get((entry.target[0], ""))
            if index < len(blocks) and (are_chapters or opens_file):
                titles[index] = " ".join(entry.title.split())
            if entry.children:
                is_group = is_whole_book or (are_chapters and only_groups(entry))
                add(entry.children, is_group, is_whole_book)

    add(entries, True, True)
    return titles


class _Sheets:
    """A book's style sheets, each read once."""

    def __init__(self, archive: ZipFile) -> None:
        self._archive, self._names = archive, set(archive.namelist())
        self._rules: dict[str, list[Rule]] = {}

    def rules(self, base: str, link: str, depth: int = 0) -> list[Rule]:
        path = _resolved(base, link)[0]
        if path not in self._rules and path in self._names and depth < 10:
            self._rules[path] = []  # a sheet may import itself
            sheet = _read(self._archive, path).decode("utf-8-sig", "replace")
            rules = read_rules(sheet, partial(self.rules, path, depth=depth + 1))
            self._rules[path] = list(dict.fromkeys(reversed(rules)))[::-1]  # the last copy counts
        return self._rules.get(path, [])


def _cover(archive: ZipFile, package: Element, items: dict[str, _Item]) -> bytes:
    named = [meta.get("content") for meta in package.iterfind(".//{*}meta[@name='cover']")]
    for key, item in items.items():
        is_cover = "cover-image" in item.properties or key in named
        if is_cover and item.media_type.startswith("image/") and item.path in archive.namelist():
            return _read(archive, item.path)
    return b""


def _refuse_if_encrypted(archive: ZipFile, paths: set[str]) -> None:
    """Books without DRM may still scramble their fonts."""
    if _ENCRYPTION in archive.namelist():
        listed = _xml(archive, _ENCRYPTION).iterfind(".//{*}CipherReference")
        if paths & {unquote(each.get("URI", "")) for each in listed}:
            raise DocumentError("is encrypted (DRM), and cannot be read; get a copy without it")


def read_epub(archive: ZipFile, is_word: IsWord, language: str) -> Document:
    rootfile = _xml(archive, CONTAINER).find(".//{*}rootfile")
    base = "" if rootfile is None else rootfile.get("full-path", "")
    package, left_out = _xml(archive, base), Counter[str]()
    items = {
        item.get("id", ""): _Item(
            _resolved(base, item.get("href", ""))[0],
            item.get("media-type", ""),
            item.get("properties", "").split(),
        )
        for item in package.iterfind("{*}manifest/{*}item")
    }
    _refuse_if_encrypted(archive, {i.path for i in items.values() if "html" in i.media_type})
    guide = package.iterfind("{*}guide/{*}reference[@type='toc']")
    lists = {_resolved(base, each.get("href", "")) for each in guide}
    sheets, budget = _Sheets(archive), Budget()
    blocks: list[Block] = []
    places: dict[tuple[str, str], int] = {}
    for entry in package.iterfind("{*}spine/{*}itemref"):
        if (item := items.get(entry.get("idref", ""))) is None:
            raise DocumentError("is damaged: its spine names a part that it lacks; get it again")
        if entry.get("linear") == "no" or not re.search("html|svg", item.media_type):
            is_nav = "nav" in item.properties
            left_out[NAVIGATION if is_nav else "page outside the reading order"] += 1
        elif (item.path, "") not in places:
            tree = parse(decode_markup(_read(archive, item.path), item.path, language))
            is_list = "nav" in item.properties or (item.path, "") in lists
            if is_list and tree.body and is_mostly_links(tree.body):
                left_out[NAVIGATION] += 1
                continue
            places[item.path, ""] = len(blocks)
            styles = page_styles(tree, budget, partial(sheets.rules, item.path))
            for block in html_blocks(tree, styles, left_out, is_word, is_book=True):
                places |= {(item.path, anchor): len(blocks) for anchor in block.anchors}
                blocks.append(block)
    try:
        titles = _chapter_titles(_contents(archive, items, language), blocks, places)
    except DocumentError:  # the text is whole, and its headings give chapters
        titles, left_out["damaged table of contents"] = {}, 1
    return Document(
        cut_at(blocks, titles) if len(titles) > 1 else by_headings(blocks),
        package.findtext(".//{*}title", "").strip(),
        ", ".join((each.text or "").strip() for each in package.iterfind(".//{*}creator")),
        _cover(archive, package, items),
        left_out,
    )
