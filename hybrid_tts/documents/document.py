"""What every kind of document becomes."""

from collections import Counter
from dataclasses import dataclass, field

from hybrid_tts.errors import TextError

MAX_FILE_BYTES = 256 << 20
MAX_UNPACKED_BYTES = 512 << 20
MAX_PART_BYTES = 64 << 20  # of one file inside a zip that is read
MAX_NESTING = 250
MAX_PAGES = 10_000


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
    # Of plain text and Markdown: the file with all that is left out blanked, so offsets hold.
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


def too_deep() -> DocumentError:
    return DocumentError(f"is nested past the limit of {MAX_NESTING} levels; save it again")
