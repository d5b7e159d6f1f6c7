"""The English lexicon that recipes/make_lexicon.py packs, and the normaliser's tables of words.

The lexicon's words are sorted and cut into blocks. Each block is compressed alone, so opening the
file parses no words, and a look-up unpacks one block.
"""

import zlib
from bisect import bisect_right
from collections.abc import Iterator
from functools import cache, lru_cache
from pathlib import Path

from msgspec import Struct, msgpack

from hybrid_tts.bundled import ENGLISH_MODELS
from hybrid_tts.text.annotated import Phones

LEXICON = ENGLISH_MODELS / "lexicon.msgpack"
FIRST_CODE = 33  # of a symbol; the bytes before it are left for separators


class Entry(Struct, frozen=True):
    phones: Phones
    role: str = ""  # the Penn Treebank tag that selects it, or FULL for a weak word's full form


class Listing(Struct, frozen=True):
    """All that the lexicon has for a word. Of several entries, the usual one is first."""

    main: tuple[Entry, ...] = ()  # US English; the normaliser knows only these words
    rare: tuple[Entry, ...] = ()  # US English, for a word with no main entry
    british: tuple[Entry, ...] = ()
    makes_compounds: bool = False


class PackedLexicon(Struct, frozen=True):
    """A block is compressed rows, each after a newline: a word and its Listing, between tabs.

    Spaces separate a field's entries. An entry has a byte for its role, and one for each phone.
    """

    symbols: list[str]  # the roles and phones
    first_words: list[str]  # of each block
    blocks: list[bytes]

    def words(self, index: int) -> list[str]:
        rows = zlib.decompress(self.blocks[index]).split(b"\n")[1:]
        return [row.partition(b"\t")[0].decode() for row in rows]

    def fields(self, word: str) -> bytes:
        """Empty for an unknown word."""
        block = zlib.decompress(self.blocks[self.block_of(word)])
        key = b"\n%b\t" % word.replace("\t", " ").encode(errors="replace")
        return block.partition(key)[2].partition(b"\n")[0]

    def block_of(self, word: str) -> int:
        return max(bisect_right(self.first_words, word) - 1, 0)

    def entry(self, codes: bytes) -> Entry:
        role, *phones = (self.symbols[code - FIRST_CODE] for code in codes)
        return Entry(tuple(phones), role)


@cache
def _lexicon() -> PackedLexicon:
    return msgpack.decode(LEXICON.read_bytes(), type=PackedLexicon)


@lru_cache(maxsize=8192)
def listing(word: str) -> Listing:
    """Of a lower-case word; empty if it is unknown. data/care.txt wins over the packed lexicon."""
    packed = packed_listing(word)
    if word not in table("care"):
        return packed
    american, *british = (Entry(tuple(phones.split())) for phones in table("care")[word])
    return Listing((american,), british=tuple(british) or packed.british)


def packed_listing(word: str) -> Listing:
    lexicon = _lexicon()
    if not (row := lexicon.fields(word)):
        return Listing()
    *fields, makes_compounds = row.split(b"\t")
    main, rare, british = (tuple(map(lexicon.entry, field.split())) for field in fields)
    return Listing(main, rare, british, bool(makes_compounds))


def listed_words(prefix: str = "") -> Iterator[str]:
    """The words that begin with `prefix`, in order."""
    lexicon = _lexicon()
    for index in range(lexicon.block_of(prefix), lexicon.block_of(prefix + "\U0010ffff") + 1):
        yield from (word for word in lexicon.words(index) if word.startswith(prefix))


def syllable_count(word: str) -> int:
    """Of a lower-case word with a main entry; otherwise 0."""
    return sum(phone[-1].isdigit() for entry in listing(word).main[:1] for phone in entry.phones)


def is_word(word: str) -> bool:
    return syllable_count(word) > 0


@cache
def table(name: str) -> dict[str, list[str]]:
    """A data file of "form form | field | field" lines, as the fields of each form."""
    lines = (Path(__file__).parent / "data" / f"{name}.txt").read_text("utf-8").splitlines()
    rows = (line.split(" | ") for line in lines if not line.startswith("#"))
    return {form: fields for forms, *fields in rows for form in forms.split()}
