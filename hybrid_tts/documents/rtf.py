"""RTF, with its tracked changes accepted."""

import codecs
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement

from hybrid_tts.documents.document import (
    CODE_STYLE,
    MAX_NESTING,
    MAX_STYLE_DEPTH,
    MONOSPACED,
    STRUCK,
    Block,
    Document,
    DocumentError,
    IsWord,
    by_headings,
    looks_like_code,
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
    paired,
)
from hybrid_tts.documents.verse import LINE_BREAK, with_lines_joined

_TOKEN = re.compile(
    rb"\\([a-zA-Z]{1,32})(-?\d{1,10})? ?|\\'([0-9a-fA-F]{2})|\\(.)|([{}])|([^\\{}]+)", re.DOTALL
)
_CHARACTERS = {
    "tab": " ", "line": LINE_BREAK, "page": " ", "column": " ", "emspace": " ", "enspace": " ",
    "qmspace": " ", "~": "\xa0", "_": "-", "emdash": "—", "endash": "–", "bullet": "•",
    "lquote": "‘", "rquote": "’", "ldblquote": "“", "rdblquote": "”", "zwj": "\u200d",
    "zwnj": "\u200c",
}  # fmt: skip
_LEFT_OUT = {
    "footnote": "footnote", "pict": "picture", "shppict": "picture", "annotation": "comment",
    **{k + side: "running head or foot" for k in ("header", "footer") for side in ("", *"lrf")},
}  # fmt: skip
_UNSEEN = {
    "colortbl", "info", "revtbl", "filetbl", "nonshppict", "shprslt", "sp", "mmathPict", "xe", "tc",
    "pn", "pntxta", "pntxtb", "objdata", "fldinst", "nonesttables", "ftnsep", "ftnsepc", "aftnsep",
    "aftnsepc", "template", "txe", "bkmkstart", "bkmkend", "atnid", "atnauthor",
}  # fmt: skip
_SEEN = {"shpinst", "do", "ud", "nesttableprops"}  # though marked \*, for older readers to skip
_CODE_PAGES = {
    77: 10000, 128: 932, 129: 949, 130: 1361, 134: 936, 136: 950, 161: 1253, 162: 1254, 163: 1258,
    177: 1255, 178: 1256, 186: 1257, 204: 1251, 222: 874, 238: 1250, 254: 437, 255: 850,
}  # fmt: skip
_FORMATS = {
    3: "upperLetter", 4: "lowerLetter", 23: "bullet", 58: "russianLower", 59: "russianUpper",
    255: "none",
}  # fmt: skip
_RAISED = 4  # half points; less is only a nudge


class _Word(NamedTuple):
    name: str
    number: int | None = None


@dataclass(slots=True)
class _Group:
    """Text is bytes until its font tells the code page, and a str where it is given in Unicode."""

    items: list["_Group | _Word | bytearray | str"] = field(default_factory=list)
    is_optional: bool = False

    @property
    def name(self) -> str:
        first = self.items[0] if self.items else None
        return first.name if isinstance(first, _Word) else ""

    def words(self) -> dict[str, int]:
        found = (each for each in self.items if isinstance(each, _Word))
        return {name: 1 if number is None else number for name, number in found}

    def groups(self, name: str = "") -> Iterator["_Group"]:
        return (g for g in self.items if isinstance(g, _Group) and name in ("", g.name))

    def text(self, encoding: str) -> str:
        return "".join(
            each if isinstance(each, str) else each.decode(encoding, "replace")
            for each in self.items
            if isinstance(each, str | bytearray)
        )


def _utf8(text: bytes) -> str | None:
    """Bytes past ASCII belong to the code page, unless an editor has put UTF-8 in."""
    try:
        return None if text.isascii() else text.decode()
    except UnicodeDecodeError:
        return None


def _parse(content: bytes) -> _Group:
    stack, stand_ins = [_Group()], [1]  # how many characters follow each \u, for older readers
    position, to_skip, is_utf8 = content.find(b"{"), 0, _utf8(content) is not None
    while token := _TOKEN.match(content, position):
        word, digits, code, sign, brace, text = token.groups()
        position, items = token.end(), stack[-1].items
        if brace == b"{":
            if len(stack) > MAX_NESTING:
                raise too_deep()
            items.append(group := _Group())
            stack.append(group)
            stand_ins.append(stand_ins[-1])
            to_skip = 0
        elif brace:
            group, _, to_skip = stack.pop(), stand_ins.pop(), 0
            if len(stack) == 1:
                return group
        elif word == b"bin":
            position += max(int(digits or 0), 0)
        elif word == b"uc":
            stand_ins[-1] = max(int(digits or 1), 0)
        elif word == b"u" and digits:
            items.append(chr(int(digits) % 0x10000))
            to_skip = stand_ins[-1]
        elif word or (sign and sign not in b"\\{}"):
            name, to_skip = (word or sign).decode("latin-1"), 0
            if name == "*" and not items:
                stack[-1].is_optional = True
            else:
                number = int(digits) if digits else None
                items.append(_Word("par" if name in "\r\n" else name, number))
        else:
            data = bytes([int(code, 16)]) if code else sign or text.translate(None, b"\r\n\0")
            data, to_skip = data[to_skip:], max(to_skip - len(data), 0)
            if text and is_utf8 and (decoded := _utf8(data)):
                items.append(decoded)
            elif items and isinstance(items[-1], bytearray):
                items[-1] += data
            elif data:
                items.append(bytearray(data))
    raise DocumentError("is an RTF file that is cut short; save it again")


def _codec(page: int, default: str) -> str:
    try:
        return codecs.lookup({10000: "mac_roman", 65001: "utf-8"}.get(page, f"cp{page}")).name
    except LookupError:
        return default


def _character_format(name: str, number: int | None) -> dict[str, int]:
    """What a control word sets. A height is 1 if raised, and -1 if lowered."""
    value = 1 if number is None else number
    match name:
        case "f" | "v" | "deleted" | "mvf" | "strike" | "striked":
            return {name: value}
        case "super" | "sub" | "nosupersub":
            return {"height": {"super": 1, "sub": -1}.get(name, 0) * bool(value)}
        case "up" | "dn":
            return {"height": (1 if name == "up" else -1) * (number is None or value >= _RAISED)}
    return {}


@dataclass(slots=True)
class _Format:
    """What a group inherits, and its end restores. Each is replaced, and never changed."""

    paragraph: dict[str, int] = field(default_factory=dict)
    styled: dict[str, int] = field(default_factory=dict)  # of characters, by the paragraph's style
    character: dict[str, int] = field(default_factory=dict)

    def get(self, name: str, default: int = 0) -> int:
        return self.character.get(name, self.styled.get(name, default))

    @property
    def is_seen(self) -> bool:
        return not (self.get("v") or self.get("deleted") or self.get("mvf"))


@dataclass
class _Flow:
    """The text of the body, or of a box or a label."""

    blocks: list[Block] = field(default_factory=list)
    runs: list[Run] = field(default_factory=list)
    fonts: set[str] = field(default_factory=set)
    label: str = ""  # as stored for readers that do not count
    boxes: list[Block] = field(default_factory=list)
    cell: list[str] = field(default_factory=list)
    row: list[str] = field(default_factory=list)
    format: dict[str, int] = field(default_factory=dict)  # of the paragraph, at its last text


class _Reader:
    def __init__(self, root: _Group) -> None:
        self.left_out = Counter[str]()
        words = root.words()
        usual = 10000 if "mac" in words else 437 if "pc" in words else 850 if "pca" in words else 0
        self.encoding = _codec(words.get("ansicpg", usual), "cp1252")
        self._default_font = words.get("deff", 0)
        self._fonts: dict[int, tuple[str, str]] = {}  # the name and the encoding
        self._styles: dict[int, str] = {}
        self._style_formats: dict[int, tuple[int | None, dict[str, int]]] = {}  # with its base
        self._lists: dict[int, dict[int, Level]] = {}
        self._numbering = Numbering()

    def _read_fonts(self, table: _Group) -> None:
        entries = [_Group()]  # they need not have braces of their own
        for item in table.items:
            if isinstance(item, _Word) and item.name == "f":
                entries.append(_Group())
            entries[-1].items.append(item)
        for entry in (*entries, *table.groups()):
            if "f" in (words := entry.words()):
                name = entry.text(self.encoding).partition(";")[0].strip()[:100]
                page = words.get("cpg") or _CODE_PAGES.get(words.get("fcharset", 0), 0)
                encoding = "latin-1" if is_symbol_font(name) else _codec(page, self.encoding)
                self._fonts[words["f"]] = name, encoding

    def _level(self, group: _Group) -> Level:
        words = group.words()
        text = next(group.groups("leveltext"), _Group()).text(self.encoding)
        pattern = text[1 : 1 + ord(text[:1] or "\0")]  # its first character is its length
        return Level(
            pattern.translate({depth: f"%{depth + 1}" for depth in range(LEVELS)}),
            _FORMATS.get(words.get("levelnfc", words.get("levelnfcn", 0)), "decimal"),
            words.get("levelstartat", 1),
            0 if words.get("levelnorestart") else LEVELS,
            bool(words.get("levellegal")),
        )

    def _read_override(self, group: _Group) -> None:
        words = group.words()
        series = Series(str(key := words.get("listid", 0)), dict(self._lists.get(key, {})))
        for depth, override in zip(range(LEVELS), group.groups("lfolevel"), strict=False):
            own, start = override.words(), 1
            for level in override.groups("listlevel"):
                series.levels[depth] = self._level(level)
                start = series.levels[depth].start
            if "listoverridestartat" in own:
                series.starts[depth] = own.get("levelstartat", start)
        self._numbering.series[str(words.get("ls"))] = series

    def _read_table(self, table: _Group) -> None:
        for entry in table.groups():
            words = entry.words()
            if entry.name == "list":
                levels = map(self._level, entry.groups("listlevel"))
                self._lists[words.get("listid", 0)] = dict(zip(range(LEVELS), levels, strict=False))
            elif entry.name == "listoverride":
                self._read_override(entry)
            elif (number := words.get("s", words.get("cs"))) is not None:
                self._styles[number] = entry.text(self.encoding).strip("; ").lower()[:100]
                own = (_character_format(*each) for each in entry.items if isinstance(each, _Word))
                formats = {key: value for each in own for key, value in each.items()}
                self._style_formats[number] = words.get("sbasedon"), formats

    def _style_format(self, number: int | None) -> dict[str, int]:
        """Word repeats a style's formats wherever it is used, but other programs do not."""
        found: dict[str, int] = {}
        for _ in range(MAX_STYLE_DEPTH):
            if number is None or number not in self._style_formats:
                break
            number, own = self._style_formats[number]
            found = own | found
        return found

    def _equation(self, group: _Group, parent: Element) -> None:
        """RTF has Office Math's elements as groups, each with an m before its name."""
        words, text = group.words(), paired(group.text(self.encoding))
        if words.get("deleted") or words.get("v") or group.name in _UNSEEN:
            return
        if group.name.startswith("m"):
            parent = SubElement(parent, group.name[1:], val=text.strip())
        SubElement(parent, "t").text = text
        for child in group.groups():
            self._equation(child, parent)

    def _aside(self, group: _Group, format: _Format) -> list[Block]:
        flow = _Flow()
        self._walk(group, replace(format, paragraph={}), flow)
        return self._finish(flow)

    def _group(self, group: _Group, format: _Format, flow: _Flow) -> None:
        name, is_seen = group.name, format.is_seen
        if name == "fonttbl":
            self._read_fonts(group)
        elif name in ("stylesheet", "listtable", "listoverridetable"):
            self._read_table(group)
        elif name in _LEFT_OUT:
            self.left_out[_LEFT_OUT[name]] += is_seen
        elif name in ("listtext", "pntext"):
            flow.label = " ".join(block.text for block in self._aside(group, format))
        elif name in ("shptxt", "dptxbxtext"):
            flow.boxes += self._aside(group, format)
        elif name in ("moMath", "moMathPara"):
            self._equation(group, root := Element("math"))
            self._add(equation_text(root), format, flow)
        elif name == "upr":  # the same text twice, and the second time in Unicode
            for each in group.groups("ud"):
                self._walk(each, replace(format), flow)
        elif name == "field" and is_seen and (text := self._field(group)) is not None:
            self._add(text, format, flow)
        elif name in _SEEN or not (name in _UNSEEN or group.is_optional):
            self._walk(group, replace(format), flow)

    def _field(self, group: _Group) -> str | None:
        instruction = self._aside(next(group.groups("fldinst"), _Group()), _Format())
        return field_text(" ".join(block.text for block in instruction), self.left_out)

    def _add(self, text: str, format: _Format, flow: _Flow) -> None:
        if format.is_seen:
            flow.runs.append(Run(text, ("", "sup", "sub")[format.get("height")]))
            self.left_out[STRUCK] += bool(format.get("strike") or format.get("striked"))
            flow.format = format.paragraph

    def _end_paragraph(self, settings: dict[str, int], flow: _Flow, is_cell: bool) -> None:
        text, style = joined(flow.runs), self._styles.get(settings.get("s", 0), "")
        label = self._numbering.count(str(settings.get("ls", "")), settings.get("ilvl", 0))
        named, outline = re.fullmatch(r"heading ([1-9])", style), settings.get("outlinelevel", 9)
        is_typed = flow.fonts and all(map(MONOSPACED.search, flow.fonts))
        if CODE_STYLE.fullmatch(style) or (is_typed and looks_like_code(text)):
            self.left_out["code block"] += bool(text)
        elif text := labelled(flow.label if label is None else label, text):
            if is_cell or settings.get("intbl"):
                flow.cell.append(text)
            else:
                self._end_row(flow)
                level = int(named[1]) if named else outline + 1 if 0 <= outline < 9 else 0
                flow.blocks.append(Block(text, level))
        flow.blocks += flow.boxes
        flow.runs, flow.fonts, flow.label, flow.boxes, flow.format = [], set(), "", [], {}

    def _end_row(self, flow: _Flow) -> None:
        if text := ", ".join(filter(None, [*flow.row, " ".join(flow.cell)])):
            flow.blocks.append(Block(text))
        flow.row, flow.cell = [], []

    def _finish(self, flow: _Flow) -> list[Block]:
        self._end_paragraph(flow.format, flow, is_cell=False)
        self._end_row(flow)
        return flow.blocks

    def _word(self, word: _Word, format: _Format, flow: _Flow) -> None:
        number = 1 if word.number is None else word.number
        match word.name:
            case "par" | "sect" if not format.is_seen:
                flow.label = ""
            case "par" | "sect":
                self._end_paragraph(format.paragraph or flow.format, flow, is_cell=False)
            case "cell" | "nestcell":
                self._end_paragraph(format.paragraph, flow, is_cell=True)
                flow.row.append(" ".join(flow.cell))
                flow.cell = []
            case "row" | "nestrow":
                self._end_row(flow)
            case "pard":
                format.paragraph, format.styled = {}, {}
            case "s" | "ls" | "ilvl" | "outlinelevel" | "intbl":
                format.paragraph = format.paragraph | {word.name: number}
                if word.name == "s":
                    format.styled = self._style_format(number)
            case "cs":
                format.character = format.character | self._style_format(number)
            case "plain":
                format.character, format.styled = {}, {}
            case _ if changes := _character_format(*word):
                format.character = format.character | changes
            case name if name in _CHARACTERS:
                self._add(_CHARACTERS[name], format, flow)

    def _walk(self, group: _Group, format: _Format, flow: _Flow) -> None:
        for item in group.items:
            if isinstance(item, _Group):
                self._group(item, format, flow)
            elif isinstance(item, _Word):
                self._word(item, format, flow)
            elif format.is_seen:
                number = format.get("f", self._default_font)
                font, encoding = self._fonts.get(number, ("", self.encoding))
                text = item if isinstance(item, str) else item.decode(encoding, "replace")
                if text.strip():
                    flow.fonts.add(font)
                if not isinstance(item, str) or text >= "\uf000":
                    text = in_font(text, font, self.left_out)
                self._add(text, format, flow)

    def blocks(self, root: _Group) -> list[Block]:
        return self._aside(root, _Format())


def read_rtf(content: bytes, is_word: IsWord) -> Document:
    reader = _Reader(root := _parse(content))
    try:
        blocks = with_lines_joined(
            with_drop_capitals(reader.blocks(root), is_word), reader.left_out
        )
    except RecursionError as error:  # boxes in boxes take several calls for each level
        raise too_deep() from error
    about = next(root.groups("info"), _Group())
    title, author = (
        paired(next(about.groups(key), _Group()).text(reader.encoding)).strip()
        for key in ("title", "author")
    )
    return Document(by_headings(blocks), title, author, left_out=reader.left_out)
