"""What every kind of document becomes: blocks of prose, grouped into chapters."""

import itertools
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from zipfile import ZipFile

from hybrid_tts.errors import SettingsError, TextError
from hybrid_tts.text.roman import roman_value

MAX_FILE_BYTES = 256 << 20
MAX_UNPACKED_BYTES = 512 << 20
MAX_PART_BYTES = 64 << 20  # of one file inside a zip that is read
MAX_NESTING = 250
MAX_STYLE_DEPTH = 20  # of styles that are based on others
MAX_PAGES = 10_000
MONOSPACED = re.compile(r"(?i)mono(?!type)|courier|consol|menlo|[mf]tt\d")
CODE_STYLE = re.compile(r"(?i)source code|code|html preformatted|preformatted text")
_SIGNS = re.compile(r"\w\(|[={}_]|;$|^[$#>] |</|->| --?[a-z]|^(?:import|def|return|sudo) ")
STRUCK = "struck-through text"  # counted with what is left out, though it is read
IsWord = Callable[[str], bool]
_MAX_TITLE = 100
_HEADING = re.compile(
    r"(?i:(?:chapter|part|book|kapitel|hoofdstuk|chapitre|capítulo|глава) "
    r"(?:\d+|[ivxlc]+|[\w-]+(?=[.:]|$))\b(?:[.:]? ?[^.!?]{0,70})?\.?|prologue|epilogue)"
)
_DROP_CAPITAL = re.compile(r"[\"'“‘«„]?[^\W\d_]")
_LABEL = re.compile(
    r"(?P<open>\(?)(?P<label>[A-Z]{1,9}|[a-z]{1,9}(?=[.)]))"
    r"(?=(?P<mark>\.?\Z|[.:)] (?![A-Z]\.)| ?[—–]| - )| [A-Z])"
)
_ROMAN = re.compile(r"C{0,3}(?:X[CL]|L?X{0,3})(?:I[XV]|V?I{0,3})")
_RANGE = re.compile(r"(\d{1,6})(?:(-)(\d{1,6})?)?")


class DocumentError(TextError):
    """Its message follows the file's name."""


@dataclass(frozen=True)
class Block:
    """A paragraph, heading, list item, table row or subtitle. A pause follows each."""

    text: str
    level: int = 0  # of a heading, from 1
    anchors: tuple[str, ...] = ()  # the ids that links to it use
    times: tuple[float, float] | None = None  # of a subtitle, in seconds


@dataclass(frozen=True)
class Chapter:
    title: str
    blocks: tuple[Block, ...]

    @property
    def text(self) -> str:
        return "\n\n".join(block.text for block in self.blocks)


@dataclass(frozen=True)
class Document:
    chapters: tuple[Chapter, ...]
    title: str = ""
    author: str = ""
    cover: bytes = b""
    left_out: Counter[str] = field(default_factory=Counter)  # by kind, in the singular
    # Of plain text and Markdown: the file with all that is left out blanked, so offsets hold,
    # but after a label or number that needs more room than was written.
    source: str | None = None

    @property
    def is_timed(self) -> bool:
        return any(chapter.blocks[0].times for chapter in self.chapters)

    @property
    def text(self) -> str:
        if self.source is not None:
            return self.source
        if self.is_timed:  # a sentence may run across subtitles
            return "\n".join(block.text for each in self.chapters for block in each.blocks)
        return "\n\n".join(chapter.text for chapter in self.chapters)


def read_part(archive: ZipFile, name: str) -> bytes:
    """One file of an EPUB or a DOCX. Raises KeyError if there is none."""
    if archive.getinfo(name).file_size > MAX_PART_BYTES:
        raise DocumentError(f"has a part past the limit of {MAX_PART_BYTES >> 20} MB; split it")
    return archive.read(name)


def too_deep() -> DocumentError:
    return DocumentError(f"is nested past the limit of {MAX_NESTING} levels; save it again")


def looks_like_code(text: str) -> bool:
    """For monospaced text, which may as well be a typed letter or a screenplay."""
    return bool(_SIGNS.search(text.strip()))


def looks_like_heading(text: str) -> bool:
    return bool(_HEADING.fullmatch(" ".join(text[:200].split())))


def joined_capital(capital: str, rest: str, is_word: IsWord) -> str:
    """A drop capital and what follows it. It may be a word of its own, as in "I went"."""
    following = re.split(r"[\W\d]", rest, maxsplit=1)[0].lower()
    stands_alone = capital[-1] in "AIO" and following and is_word(following)
    return (
        capital + " " * bool(stands_alone and not is_word(capital[-1].lower() + following)) + rest
    )


def _is_drop_capital(block: Block, following: Block) -> bool:
    is_letter = block.text.isupper() and _DROP_CAPITAL.fullmatch(block.text)
    goes_on = following.text[:1].islower() or following.text[:2].isupper()
    return bool(is_letter and goes_on and not (block.level or following.level))


def with_drop_capitals(blocks: Iterable[Block], is_word: IsWord) -> Iterator[Block]:
    held = None
    for block in blocks:
        if held and _is_drop_capital(held, block):
            text = joined_capital(held.text, block.text, is_word)
            block, held = replace(held, text=text, anchors=held.anchors + block.anchors), None
        if held:
            yield held
        held = block
    if held:
        yield held


def _title(block: Block) -> str:
    marks = r"^#++ |[*_`]|\{#[^{}]*+\}| #++$|\n[=-]++\s*+$"
    plain = " ".join(re.sub(marks, "", block.text).split())
    return plain if len(plain) <= _MAX_TITLE else plain[: _MAX_TITLE - 1] + "…"


def cut_at(blocks: Sequence[Block], titles: Mapping[int, str]) -> tuple[Chapter, ...]:
    """`titles` are by the index of each chapter's first block."""
    edges = [*sorted({0, *titles}), len(blocks)] if blocks else []
    return tuple(
        Chapter(
            titles.get(start) or (_title(blocks[start]) if blocks[start].level else "Beginning"),
            tuple(blocks[start:end]),
        )
        for start, end in itertools.pairwise(edges)
    )


def by_headings(blocks: Sequence[Block]) -> tuple[Chapter, ...]:
    """At the highest level that occurs twice, since a lone heading is the book's own title."""
    if not any(block.level for block in blocks):
        blocks = [replace(b, level=1) if looks_like_heading(b.text) else b for b in blocks]
    counts = Counter(block.level for block in blocks if block.level)
    level = min((level for level, count in counts.items() if count > 1), default=0)
    return cut_at(blocks, {i: "" for i, block in enumerate(blocks) if 0 < block.level <= level})


def _roman_labels(blocks: Sequence[Block]) -> dict[int, str]:
    """The text, by index, of the blocks that open with a Roman number, with that in digits.

    A heading's label is a number unless it may be a letter or a word. Any other has to count on
    from the last of its shape, or up to the next.
    """
    matches = {i: match for i, block in enumerate(blocks) if (match := _LABEL.match(block.text))}
    headings = {match["label"] for index, match in matches.items() if blocks[index].level}
    shapes, found = defaultdict(list), {}
    for index, match in matches.items():
        label, is_heading = match["label"], blocks[index].level > 0
        if not _ROMAN.fullmatch(label.upper()) or (match["mark"] is None and not is_heading):
            continue
        value = roman_value(label)
        shapes[match["open"], label.isupper(), is_heading].append((index, value))
        is_lettered = len(label) == 1 and {chr(ord(label) - 1), chr(ord(label) + 1)} & headings
        if is_heading and match["mark"] is not None and value < 40 and not is_lettered:
            found[index] = value
    for first, second in (pair for each in shapes.values() for pair in itertools.pairwise(each)):
        if second[1] == first[1] + 1:
            found.update((first, second))
    return {
        index: f"{matches[index]['open']}{value}{'.' * (matches[index]['mark'] is None)}"
        + blocks[index].text[matches[index].end() :]
        for index, value in found.items()
    }


def with_arabic_labels(document: Document) -> Document:
    """Roman chapter and clause numbers become digits, which every language reads."""
    texts = _roman_labels([block for chapter in document.chapters for block in chapter.blocks])
    places = itertools.count()

    def numbered(block: Block) -> Block:
        return replace(block, text=texts.get(next(places), block.text))

    chapters = (replace(c, blocks=tuple(map(numbered, c.blocks))) for c in document.chapters)
    return replace(document, chapters=tuple(chapters))


def choose_chapters(document: Document, choice: str | None) -> list[int]:
    """The numbers, from 1, in a choice such as "1-3,7,9-"."""
    count, chosen = len(document.chapters), set[int]()
    for part in ("1-" if choice is None else choice).replace(" ", "").split(","):
        match = _RANGE.fullmatch(part)
        first, last = (
            (int(match[1]), int(match[3] or (count if match[2] else match[1]))) if match else (0, 0)
        )
        if not 1 <= first <= last <= count:
            raise SettingsError(
                f"{part!r:.20} is not among the chapters 1 to {count}; write as in 1-3,7, "
                "and see them with --list-chapters"
            )
        chosen.update(range(first, last + 1))
    return sorted(chosen)


def with_chapters(document: Document, choice: str | None) -> Document:
    if choice is None:
        return document
    chapters = (document.chapters[number - 1] for number in choose_chapters(document, choice))
    return replace(document, chapters=tuple(chapters), source=None)


def chapter_listing(document: Document) -> str:
    return "\n".join(
        f"{number:4}  {len(chapter.text.split()):8,} words  "
        + "".join(filter(str.isprintable, chapter.title))
        for number, chapter in enumerate(document.chapters, 1)
    )
