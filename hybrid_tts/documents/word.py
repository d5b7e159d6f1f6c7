"""DOCX, with its tracked changes accepted."""

import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from zipfile import ZipFile

import docx
from docx.opc.exceptions import OpcError
from docx.oxml import parse_xml
from lxml.etree import XMLSyntaxError

from hybrid_tts.documents.document import (
    CODE_STYLE,
    MAX_PART_BYTES,
    MONOSPACED,
    Block,
    Document,
    DocumentError,
    IsWord,
    by_headings,
    looks_like_code,
    too_deep,
    with_drop_capitals,
)
from hybrid_tts.text.markup.html import SCRIPTS

_PROPERTIES = "docProps/core.xml"
_W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
_CHARACTERS = {"tab": " ", "br": " ", "cr": " ", "noBreakHyphen": "-"}
_LEFT_OUT = {
    "footnoteReference": "footnote", "endnoteReference": "footnote", "commentReference": "comment",
    "drawing": "picture or text box", "pict": "picture or text box", "oMath": "equation",
    "del": "", "moveFrom": "", "Fallback": "", "pPr": "",
}  # fmt: skip
_STYLES = (
    (CODE_STYLE, "code block"),
    (re.compile(r"toc .*|contents .*"), "line of the contents"),
)


def _name(element: Any) -> str:
    return str(element.tag).rpartition("}")[2]


def _value(element: Any, path: str) -> str | None:
    found = element.find("/".join(_W + step for step in path.split("/")))
    return None if found is None else str(found.get(f"{_W}val", "on"))


def _is_monospaced(paragraph: Any) -> bool:
    fonts = [run.find(f"{_W}rPr/{_W}rFonts") for run in paragraph.iter(f"{_W}r")]
    return bool(fonts) and all(
        font is not None and MONOSPACED.search(font.get(f"{_W}ascii", "")) for font in fonts
    )


def _title_and_author(archive: ZipFile) -> list[str]:
    """Not from python-docx, which misses those of LibreOffice 7 and then makes up its own."""
    has_them = _PROPERTIES in archive.namelist()
    root = parse_xml(archive.read(_PROPERTIES) if has_them else b"<none/>")
    return [root.findtext(f"{{*}}{name}", "") for name in ("title", "creator")]


class _Reader:
    def __init__(self, document: Any) -> None:
        self.left_out = Counter[str]()
        self._styles = {
            s.get(f"{_W}styleId"): s for s in document.styles.element.iter(f"{_W}style")
        }
        self._counts: dict[tuple[str, str], int] = {}
        self._series: dict[str, str] = {}  # those of one definition count together
        self._restarts: dict[tuple[str, str], int] = {}
        self._levels: dict[tuple[str, str], Any] = {}
        for link in document.part.rels.values():
            if link.reltype.endswith("/numbering") and not link.is_external:
                self._read_numbering(link.target_part.element)

    def _read_numbering(self, root: Any) -> None:
        kinds = {a.get(f"{_W}abstractNumId"): a for a in root.iterfind(f"{_W}abstractNum")}
        for series in root.iterfind(f"{_W}num"):
            name, kind = series.get(f"{_W}numId"), _value(series, "abstractNumId") or ""
            self._series[name] = kind
            for level in kinds.get(kind, root).iterfind(f"{_W}lvl"):
                self._levels[kind, level.get(f"{_W}ilvl")] = level
            for override in series.iterfind(f"{_W}lvlOverride"):
                if start := _value(override, "startOverride"):
                    self._restarts[name, override.get(f"{_W}ilvl")] = int(start)

    def _text(self, element: Any) -> str:
        name = _name(element)
        if name in _LEFT_OUT:
            self.left_out[_LEFT_OUT[name]] += 1
            return ""
        if name == "t" or name in _CHARACTERS:
            return _CHARACTERS.get(name) or element.text or ""
        text = "".join(map(self._text, element))
        if name == "r" and _value(element, "rPr/vanish") in ("on", "1", "true"):
            return ""
        raised = (_value(element, "rPr/vertAlign") or "")[:3] if name == "r" else ""
        if raised in SCRIPTS and text.isdecimal():
            return text.translate(SCRIPTS[raised])
        return text + " " * (name == "p")

    def _setting(self, paragraph: Any, path: str) -> str | None:
        """The paragraph's own, or else its style's, or that of a style which that is based on."""
        holder, style = paragraph, _value(paragraph, "pPr/pStyle")
        for _ in range(10):
            if (value := _value(holder, path)) is not None or style not in self._styles:
                return value
            holder = self._styles[style]
            style = _value(holder, "basedOn")
        return None

    def _number(self, paragraph: Any) -> str:
        name = self._setting(paragraph, "pPr/numPr/numId") or ""
        key = (self._series.get(name, ""), self._setting(paragraph, "pPr/numPr/ilvl") or "0")
        self._counts = {k: n for k, n in self._counts.items() if k[0] != key[0] or k[1] <= key[1]}
        if key not in self._levels or _value(self._levels[key], "numFmt") != "decimal":
            return ""
        first = int(_value(self._levels[key], "start") or 1)
        following = self._counts.get(key, first - 1) + 1
        self._counts[key] = self._restarts.pop((name, key[1]), following)
        return f"{self._counts[key]}. "

    def _paragraph(self, paragraph: Any) -> Iterator[Block]:
        style = (self._setting(paragraph, "name") or "").lower()
        if kind := next((kind for pattern, kind in _STYLES if pattern.fullmatch(style)), None):
            self.left_out[kind] += 1
        elif _is_monospaced(paragraph) and looks_like_code(self._text(paragraph)):
            self.left_out["code block"] += 1
        elif text := " ".join(self._text(paragraph).split()):
            named = re.fullmatch(r"heading (\d)", style)
            outline = int(self._setting(paragraph, "pPr/outlineLvl") or 9)
            level = int(named[1]) if named else outline + 1 if outline < 9 else 0
            yield Block(text if level else self._number(paragraph) + text, level)

    def blocks(self, parent: Any) -> Iterator[Block]:
        for child in parent:
            name = _name(child)
            if name == "p":
                yield from self._paragraph(child)
            elif name == "tr":
                cells = (" ".join(self._text(cell).split()) for cell in child)
                if row := ", ".join(filter(None, cells)):
                    yield Block(row)
            elif (
                name == "sdt"
                and _value(child, "sdtPr/docPartObj/docPartGallery") == "Table of Contents"
            ):
                self.left_out["navigation list"] += 1
            elif name not in _LEFT_OUT:
                yield from self.blocks(child)


def read_docx(path: Path, archive: ZipFile, is_word: IsWord) -> Document:
    if any(m.file_size > MAX_PART_BYTES for m in archive.infolist() if m.filename.endswith(".xml")):
        raise DocumentError(f"has a part past the limit of {MAX_PART_BYTES >> 20} MB; split it")
    try:
        document = docx.Document(str(path))
        reader, (title, author) = _Reader(document), _title_and_author(archive)
        blocks = list(with_drop_capitals(reader.blocks(document.element.body), is_word))
    except (XMLSyntaxError, OpcError, LookupError, ValueError, AttributeError, TypeError) as error:
        if "depth" in str(error):
            raise too_deep() from error
        raise DocumentError("is a damaged DOCX file; save it again") from error
    return Document(by_headings(blocks), title, author, left_out=reader.left_out)
