"""DOCX and its templates, strict or not, with tracked changes accepted. No macro is opened."""

import posixpath
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import unquote
from zipfile import ZipFile

from lxml import etree

from hybrid_tts.documents.document import (
    CODE_STYLE,
    MAX_STYLE_DEPTH,
    MONOSPACED,
    STRUCK,
    Block,
    Document,
    DocumentError,
    IsWord,
    by_headings,
    looks_like_code,
    read_part,
    too_deep,
    with_drop_capitals,
)
from hybrid_tts.documents.numbering import LEVELS, Level, Numbering, Series, labelled
from hybrid_tts.documents.signs import (
    Run,
    equation_text,
    field_text,
    in_font,
    is_symbol_font,
    joined,
    local_name,
)
from hybrid_tts.documents.verse import LINE_BREAK, with_lines_joined

_CHARACTERS = {"tab": " ", "ptab": " ", "br": LINE_BREAK, "cr": LINE_BREAK, "noBreakHyphen": "-"}
_LEFT_OUT = {
    "footnoteReference": "footnote", "endnoteReference": "footnote", "commentReference": "comment",
    "rt": "ruby annotation", "object": "embedded object", "altChunk": "embedded document",
    "subDoc": "embedded document", "del": "", "moveFrom": "", "pPr": "", "rPr": "", "sdtPr": "",
}  # fmt: skip
_STYLES = (
    (CODE_STYLE, "code block"),
    (re.compile(r"toc .*|contents .*"), "line of the contents"),
)
_SETTINGS = {
    "numId", "ilvl", "outlineLvl", "rStyle", "font", "vanish", "vertAlign", "position", "del",
    "moveFrom", "strike", "dstrike", "symbols",
}  # fmt: skip
_PRIVATE = re.compile("[\uf020-\uf0ff]")
_OFF = ("0", "false", "off")
_RAISED = 4  # half points; less is only a nudge
Settings = dict[str, str]


def _attribute(element: Any, name: str, default: str = "") -> str:
    """In whichever namespace, since strict files have their own."""
    return next((str(v) for k, v in element.items() if k.rpartition("}")[2] == name), default)


def _find(element: Any, path: str) -> Any:
    return element.find("/".join("{*}" + step for step in path.split("/")))


def _value(element: Any, path: str, default: str = "") -> str:
    found = _find(element, path)
    return default if found is None else _attribute(found, "val", "on")


def _settings(holder: Any, kind: str) -> Settings:
    """What an element's own pPr or rPr sets."""
    settings: Settings = {}
    properties = None if holder is None else _find(holder, kind)
    for each in () if properties is None else properties:
        name = local_name(each)
        if name == "numPr":
            settings |= {local_name(part): _attribute(part, "val") for part in each}
        elif name == "rFonts":
            fonts = (_attribute(each, key) for key in ("asciiTheme", "ascii", "hAnsi"))
            if font := next(filter(None, fonts), ""):
                settings["font"] = font
            if font := next(filter(is_symbol_font, each.values()), ""):
                settings["symbols"] = font  # for another range of characters than ASCII
        else:
            settings[name] = _attribute(each, "val", "on")
    return {name: value for name, value in settings.items() if name in _SETTINGS}


def _is_on(settings: Settings, name: str) -> bool:
    return settings.get(name, "off") not in _OFF


def _script(settings: Settings) -> str:
    if (align := settings.get("vertAlign", "")[:3]) in ("sup", "sub"):
        return align
    shift = re.fullmatch(r"(-?\d{1,4}(?:\.\d+)?)(pt)?", settings.get("position", ""))
    height = float(shift[1]) * (2 if shift[2] else 1) if shift else 0
    return "sup" if height >= _RAISED else "sub" if height <= -_RAISED else ""


def _shown(alternatives: Any) -> Any:
    """One of the forms of the same content. An emoji is text only in the fallback."""
    choice = _find(alternatives, "Choice")
    if choice is None or _find(choice, "symEx") is not None:
        return alternatives.findall("{*}Fallback")
    return choice


def _part(archive: ZipFile, name: str | None) -> Any:
    """An empty element, if there is no such part."""
    if name is None:
        return etree.Element("none")
    parser = etree.XMLParser(resolve_entities=False, remove_comments=True, remove_pis=True)
    return etree.fromstring(read_part(archive, name), parser)


def _links(archive: ZipFile, source: str) -> list[tuple[str, str]]:
    """The kind and the name of each part that `source` links to."""
    names = {name.lower(): name for name in archive.namelist()}
    folder, base = posixpath.split(source)
    listing = names.get(posixpath.join(folder, "_rels", f"{base}.rels").lower())
    links = []
    for link in _part(archive, listing).iterfind("{*}Relationship"):
        target = posixpath.normpath(posixpath.join(folder, unquote(link.get("Target", ""))))
        if name := names.get(target.lstrip("/").lower()):
            links.append((link.get("Type", "").rpartition("/")[2], name))
    return links


class _Styles:
    def __init__(self, root: Any) -> None:
        styles = {_attribute(each, "styleId"): each for each in root.iterfind("{*}style")}
        self.names = {key: _value(each, "name").lower() for key, each in styles.items()}
        self._bases = {key: _value(each, "basedOn") for key, each in styles.items()}
        self._own = {(k, key): _settings(s, k) for key, s in styles.items() for k in ("pPr", "rPr")}
        self._inherited: dict[tuple[str, str], Settings] = {}
        self.run_defaults = _settings(_find(root, "docDefaults/rPrDefault"), "rPr")
        self.default = ""
        for key, each in styles.items():
            is_default = _attribute(each, "default", "off") not in _OFF
            if is_default and _attribute(each, "type") == "paragraph":
                self.default = key

    def lineage(self, style: str) -> list[str]:
        """The style, and then those that it is based on."""
        found: list[str] = []
        while style in self._bases and len(found) < MAX_STYLE_DEPTH:
            found.append(style)
            style = self._bases[style]
        return found

    def settings(self, style: str, kind: str) -> Settings:
        if (kind, style) not in self._inherited:
            layers = (self._own[kind, each] for each in reversed(self.lineage(style)))
            self._inherited[kind, style] = {k: v for layer in layers for k, v in layer.items()}
        return self._inherited[kind, style]

    def of_run(self, run: Any, paragraph_style: str) -> Settings:
        own = _settings(run, "rPr")
        outer = self.settings(paragraph_style, "rPr")
        inner = self.settings(own.get("rStyle", ""), "rPr")
        # Word toggles: a hidden character style shows in a hidden paragraph style.
        toggled = {"vanish": "off"} if _is_on(outer, "vanish") and _is_on(inner, "vanish") else {}
        return self.run_defaults | outer | inner | toggled | own


def _levels(levels: Any) -> dict[int, Level]:
    return {
        int(_attribute(each, "ilvl", "0")): Level(
            _value(each, "lvlText"),
            _value(each, "numFmt", "decimal"),
            int(_value(each, "start", "1")),
            int(_value(each, "lvlRestart", str(LEVELS))),
            _value(each, "isLgl", "off") not in _OFF,
        )
        for each in levels
        if _attribute(each, "ilvl", "0") in map(str, range(LEVELS))
    }


@dataclass
class _Paragraph:
    style: str = ""
    runs: list[Run] = field(default_factory=list)
    fonts: set[str] = field(default_factory=set)
    boxes: list[Any] = field(default_factory=list)


class _Reader:
    def __init__(self, styles: Any, numbering: Any) -> None:
        self.left_out = Counter[str]()
        self._styles = _Styles(styles)
        self._numbering = Numbering()
        self._style_depths: dict[tuple[str, str], str] = {}  # by definition and style
        self._read_numbering(numbering)
        self._fields: list[list[str] | None] = []  # each open one's instruction, until its result

    def _read_numbering(self, root: Any) -> None:
        kinds = {_attribute(a, "abstractNumId"): a for a in root.iterfind("{*}abstractNum")}
        levels = {key: _levels(each.iterfind("{*}lvl")) for key, each in kinds.items()}
        defined = {_value(each, "styleLink"): key for key, each in kinds.items()}
        links = {key: _value(each, "numStyleLink") for key, each in kinds.items()}
        for key, each in kinds.items():
            for level in each.iterfind("{*}lvl"):
                self._style_depths[key, _value(level, "pStyle")] = _attribute(level, "ilvl")
        numbers = {_attribute(each, "numId"): each for each in root.iterfind("{*}num")}
        kind_of = {name: _value(each, "abstractNumId") for name, each in numbers.items()}
        for name, each in numbers.items():
            kind = kind_of[name]
            if style := links.get(kind):
                linked = self._styles.settings(style, "pPr").get("numId", "")
                kind = defined.get(style) or kind_of.get(linked, kind)
            own = _levels(each.iterfind("{*}lvlOverride/{*}lvl"))
            starts = {
                int(_attribute(override, "ilvl", "0")): int(start)
                for override in each.iterfind("{*}lvlOverride")
                if (start := _value(override, "startOverride"))
            }
            self._numbering.series[name] = Series(kind, levels.get(kind, {}) | own, starts)

    def _label(self, paragraph: Any, style: str) -> str:
        own = _settings(paragraph, "pPr")
        settings = self._styles.settings(style, "pPr") | own
        if not (series := self._numbering.series.get(name := settings.get("numId", ""))):
            return ""
        tied = (self._style_depths.get((series.definition, s)) for s in self._styles.lineage(style))
        depth = own.get("ilvl") or next(filter(None, tied), "") or settings.get("ilvl") or "0"
        return self._numbering.count(name, int(depth)) or ""

    def _field_mark(self, kind: str) -> str:
        if kind == "begin":
            self._fields.append([])
        elif self._fields:
            instruction = self._fields.pop()
            if kind == "separate":
                self._fields.append(None)
            elif instruction:
                return field_text("".join(instruction), self.left_out) or ""
        return ""

    def _drawing(self, element: Any, into: _Paragraph) -> None:
        """Finds its text boxes, which are read after the paragraph that holds them."""
        name = local_name(element)
        about = _find(element, "docPr")
        if about is not None and about.get("hidden", "0") not in _OFF:
            return
        if "visibility:hidden" in element.get("style", "").replace(" ", ""):
            return
        if name == "txbxContent":
            into.boxes.append(element)
        elif name == "textpath":
            into.runs.append(Run(f" {element.get('string', '')} "))
        else:
            for child in _shown(element) if name == "AlternateContent" else element:
                self._drawing(child, into)

    def _gather(self, element: Any, into: _Paragraph, settings: Settings) -> None:
        name, text = local_name(element), ""
        if name in _LEFT_OUT:
            self.left_out[_LEFT_OUT[name]] += 1
        elif name == "fldChar":
            text = self._field_mark(_attribute(element, "fldCharType"))
        elif name == "instrText":
            if self._fields and (instruction := self._fields[-1]) is not None:
                instruction.append(element.text or "")
        elif name == "fldSimple" and not len(element):
            text = field_text(_attribute(element, "instr"), self.left_out) or ""
        elif name in ("oMath", "oMathPara"):
            text = equation_text(element)
        elif name in ("t", "sym", "drawing", "pict", *_CHARACTERS):
            if not _is_on(settings, "vanish"):
                text = self._content(element, into, settings)
        else:
            if name == "r":
                settings = self._styles.of_run(element, into.style)
            for child in _shown(element) if name == "AlternateContent" else element:
                self._gather(child, into, settings)
        is_instruction = self._fields and self._fields[-1] is not None
        if text and not (is_instruction or _is_on(settings, "vanish")):
            into.runs.append(Run(text, _script(settings)))

    def _content(self, element: Any, into: _Paragraph, settings: Settings) -> str:
        name, font = local_name(element), settings.get("font", "")
        if name == "t":
            into.fonts.add(font)
            self.left_out[STRUCK] += _is_on(settings, "strike") or _is_on(settings, "dstrike")
            symbols = settings.get("symbols", "")
            text = in_font(element.text or "", font, self.left_out)
            return _PRIVATE.sub(lambda sign: in_font(sign[0], symbols, self.left_out), text)
        if name == "sym":
            code = int(_attribute(element, "char", "20")[-4:], 16)
            return in_font(chr(code), _attribute(element, "font", font), self.left_out)
        if name not in _CHARACTERS:
            before = len(into.boxes) + len(into.runs)
            self._drawing(element, into)
            self.left_out["picture"] += before == len(into.boxes) + len(into.runs)
        return _CHARACTERS.get(name, "")

    def _paragraph(self, paragraph: Any, held: list[Run]) -> Iterator[Block]:
        """`held` is the text of those before it whose paragraph marks are deleted or hidden."""
        found = _Paragraph(_value(paragraph, "pPr/pStyle", self._styles.default))
        style = self._styles.names.get(found.style, "")
        self._gather(paragraph, found, {})
        mark = self._styles.of_run(_find(paragraph, "pPr"), found.style)
        is_gone = "del" in mark or "moveFrom" in mark
        if kind := next((kind for pattern, kind in _STYLES if pattern.fullmatch(style)), None):
            self.left_out[kind] += 1
        elif is_gone or (_is_on(mark, "vanish") and not found.runs):
            held += found.runs
        else:
            text, label = joined(held + found.runs), self._label(paragraph, found.style)
            held.clear()
            settings = self._styles.settings(found.style, "pPr") | _settings(paragraph, "pPr")
            named = re.fullmatch(r"heading (\d)", style)
            outline = int(settings.get("outlineLvl") or 9)
            level = int(named[1]) if named else outline + 1 if outline < 9 else 0
            if found.fonts and all(map(MONOSPACED.search, found.fonts)) and looks_like_code(text):
                self.left_out["code block"] += 1
            elif text := labelled(label, text):
                yield Block(text, level)
        for box in found.boxes:
            yield from self.blocks(box)

    def blocks(self, parent: Any) -> Iterator[Block]:
        held: list[Run] = []
        for child in _shown(parent) if local_name(parent) == "AlternateContent" else parent:
            name = local_name(child)
            if name == "p":
                yield from self._paragraph(child, held)
            elif name == "tr":
                if _find(child, "trPr/del") is None:
                    cells = [" ".join([b.text for b in self.blocks(cell)]) for cell in child]
                    if row := ", ".join(filter(None, cells)):
                        yield Block(row)
            elif (
                name == "sdt"
                and _value(child, "sdtPr/docPartObj/docPartGallery") == "Table of Contents"
            ):
                self.left_out["navigation list"] += 1
            elif name in ("oMath", "oMathPara"):
                if text := joined([Run(equation_text(child))]):
                    yield Block(text)
            elif name in _LEFT_OUT:
                self.left_out[_LEFT_OUT[name]] += 1
            else:
                yield from self.blocks(child)
        if text := joined(held):
            yield Block(text)


def read_docx(archive: ZipFile, is_word: IsWord) -> Document:
    try:
        package = dict(_links(archive, ""))
        main = package.get("officeDocument", "word/document.xml")
        links = _links(archive, main)
        reader = _Reader(*(_part(archive, dict(links).get(k)) for k in ("styles", "numbering")))
        body = _find(_part(archive, main), "body")
        blocks = with_lines_joined(
            with_drop_capitals(reader.blocks(body), is_word), reader.left_out
        )
        for name in {name for kind, name in links if kind in ("header", "footer")}:
            has_text = _part(archive, name).find(".//{*}t") is not None
            reader.left_out["running head or foot"] += has_text
        # By its usual name too, since LibreOffice 7 links to it under another kind.
        usual = "docProps/core.xml" if "docProps/core.xml" in archive.namelist() else None
        about = _part(archive, package.get("core-properties", usual))
    except (etree.XMLSyntaxError, LookupError, ValueError, AttributeError, TypeError) as error:
        if "depth" in str(error):
            raise too_deep() from error
        raise DocumentError("is a damaged DOCX file; save it again") from error
    title, author = (about.findtext(f"{{*}}{name}", "") for name in ("title", "creator"))
    return Document(by_headings(blocks), title, author, left_out=reader.left_out)
