"""EPUB 2 and 3: a zip of web pages, whose spine gives the order and whose contents the chapters."""

import posixpath
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from urllib.parse import unquote
from xml.etree.ElementTree import Element, ParseError
from zipfile import ZipFile

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from hybrid_tts.documents.document import (
    MAX_PART_BYTES,
    Block,
    Document,
    DocumentError,
    IsWord,
    by_headings,
    cut_at,
)
from hybrid_tts.documents.html import decode_markup, html_blocks, monospaced_classes, parse

CONTAINER = "META-INF/container.xml"
_ENCRYPTION = "META-INF/encryption.xml"


@dataclass(frozen=True)
class _Item:
    path: str  # in the zip
    media_type: str
    properties: list[str]


def _read(archive: ZipFile, path: str) -> bytes:
    try:
        member = archive.getinfo(path)
    except KeyError:
        raise DocumentError(f"is damaged: it lacks its {path!r:.80}; get it again") from None
    if member.file_size > MAX_PART_BYTES:
        raise DocumentError(f"has a part past the limit of {MAX_PART_BYTES >> 20} MB; split it")
    return archive.read(member)


def _xml(archive: ZipFile, path: str) -> Element:
    try:
        root: Element = fromstring(_read(archive, path).lstrip())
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


def _contents(
    archive: ZipFile, items: dict[str, _Item], language: str
) -> Iterator[tuple[int, str, str, str]]:
    """The depth from 1, path, anchor and title of each entry, to a depth of two."""
    present = [item for item in items.values() if item.path in archive.namelist()]
    if nav := next((item for item in present if "nav" in item.properties), None):
        tree = parse(decode_markup(_read(archive, nav.path), nav.path, language))
        lists = [n for n in tree.css("nav") if "toc" in (n.attributes.get("epub:type") or "toc")]
        deeper = {link.mem_id for link in tree.css("li li a")}
        deepest = {link.mem_id for link in tree.css("li li li a")}
        for link in lists[0].css("a[href]") if lists else ():
            if link.mem_id not in deepest:
                target = _resolved(nav.path, link.attributes["href"] or "")
                yield 1 + (link.mem_id in deeper), *target, link.text()
    elif ncx := next((item for item in present if "dtbncx" in item.media_type), None):
        root = _xml(archive, ncx.path)
        for depth in (1, 2):
            for point in root.iterfind("{*}navMap" + "/{*}navPoint" * depth):
                for content in point.iterfind("{*}content"):
                    title = point.findtext("{*}navLabel/{*}text", "")
                    yield depth, *_resolved(ncx.path, content.get("src", "")), title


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
    sheets = {i.path for i in items.values() if i.media_type == "text/css"} & {*archive.namelist()}
    typed_classes = monospaced_classes("".join(_read(archive, s).decode("latin-1") for s in sheets))
    blocks: list[Block] = []
    places: dict[tuple[str, str], int] = {}
    for entry in package.iterfind("{*}spine/{*}itemref"):
        if (item := items.get(entry.get("idref", ""))) is None:
            raise DocumentError("is damaged: its spine names a part that it lacks; get it again")
        if "nav" in item.properties or (item.path, "") in lists:
            left_out["navigation list"] += 1
        elif entry.get("linear") == "no" or "html" not in item.media_type:
            left_out["page outside the reading order"] += 1
        elif (item.path, "") not in places:
            places[item.path, ""] = len(blocks)
            tree = parse(decode_markup(_read(archive, item.path), item.path, language))
            for block in html_blocks(tree, left_out, is_word, typed_classes):
                places |= {(item.path, anchor): len(blocks) for anchor in block.anchors}
                blocks.append(block)
    entries = list(_contents(archive, items, language))
    is_flat = sum(depth == 1 for depth, *_ in entries) > 1
    titles = {}
    for depth, path, anchor, title in entries:
        index = places.get((path, anchor), len(blocks))
        # An entry under another is a chapter if it has a file of its own, and else a section.
        if index < len(blocks) and (depth == 1 or not is_flat or index == places[path, ""]):
            titles[index] = " ".join(title.split())
    return Document(
        cut_at(blocks, titles) if len(titles) > 1 else by_headings(blocks),
        package.findtext(".//{*}title", "").strip(),
        ", ".join((each.text or "").strip() for each in package.iterfind(".//{*}creator")),
        _cover(archive, package, items),
        left_out,
    )
