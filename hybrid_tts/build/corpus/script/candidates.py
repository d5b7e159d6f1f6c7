"""The sentences of any text that are fit to be read aloud."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cache, partial

from hybrid_tts.text.identification import own_scripts, script_of
from hybrid_tts.text.language import Language
from hybrid_tts.text.markup.markdown import paragraphs
from hybrid_tts.text.overrides import part_pattern
from hybrid_tts.textio.decoding import visible
from hybrid_tts.textio.tables import split_rows, with_literal_quotes, without_padding

MIN_WORDS, MAX_WORDS, MIN_LETTERS = 5, 15, 10
FAMILIAR_COUNT = 20  # a word that the lexicon lacks belongs to the domain if it is this frequent
_PLAIN = str.maketrans(
    {"‘": "'", "’": "'", "“": '"', "”": '"', "…": "...", "—": " - ", "–": " - ", "\xad": ""}
)
_ID = re.compile(r"[\w.-]+")
_EMPHASIS = re.compile(r"(?<![\w*])([_*]{1,2})(\w[^_*\n]{0,200}+)\1(?![\w*])")
_WRAPPED_HYPHEN = re.compile(r"\b([^\W\d]++)-[ \t]*+\n[ \t]*+([^\W\dA-Z]++)")
_SIGNS = frozenset(""" ,.;:!?'"()-«»„¿¡،؟।۔։።。，、？！""")
_CLOSING = re.compile(r"""[.!?؟।۔։።。？！;][ "')»」]{0,3}$""")
_REST = re.compile(r"(?:[^\w\s¿¡「]|_)*+(?: [?!»]++)*")  # French spaces these from the word
_MAX_HAN_WORDS = 30  # each character counts as one


def words_of(sentence: str) -> tuple[str, ...]:
    parts = part_pattern().findall(sentence.translate(_PLAIN).lower())
    return tuple(part for part in parts if part[0].isalpha())


def _opens(line: str) -> bool:
    """With a capital, or with a letter of a script that has none."""
    first = line.lstrip("\"'(«„¿¡「 ")[:1]
    return first.isalpha() and not first.islower()


def _unwrapped(match: re.Match[str], language: Language) -> str:
    whole = match[1] + match[2]
    is_whole = match[2].islower() and language.is_known(whole.lower())
    return whole if is_whole else f"{match[1]}-{match[2]}"


def _without_ids(text: str) -> str:
    """Each id|text row as its cell with the most words; of two, the later is the normalised one."""
    lines = text.split("\n")
    for row in with_literal_quotes(split_rows(text, "|"), "|") if "|" in text else ():
        if row.cells[1:] and _ID.fullmatch(row.cell(0)):
            sentence = max(reversed(row.cells[1:]), key=lambda cell: len(cell.split()))
            count = "".join(row.written).count("\n") + 1
            lines[row.line - 1 : row.line - 1 + count] = [sentence] + [""] * (count - 1)
    return "\n".join(without_padding(lines))


def _as_paragraphs(text: str, language: Language) -> str:
    """Plain text, in which a list of one sentence a line has become one a paragraph."""
    text = unicodedata.normalize("NFC", text).replace("\xa0", " ").replace("\u202f", " ")
    text = _EMPHASIS.sub(r"\2", _without_ids(visible(text)).translate(_PLAIN))
    lines = [line.strip() for line in text.split("\n") if line.strip()]
    if sum(map(_opens, lines)) <= 0.9 * len(lines):
        return _WRAPPED_HYPHEN.sub(partial(_unwrapped, language=language), text)
    if not any(_CLOSING.search(line) for line in lines):  # a list typed without full stops
        lines = [line + "." * line[-1].isalpha() for line in lines]
    return "".join(("\n" if line[0].islower() else "\n\n") + line for line in lines)


def _tidy(sentence: str) -> str:
    if sentence.count('"') % 2:  # a quotation of several sentences
        sentence = sentence.replace('"', "")
    return " ".join(sentence.split())


def find_sentences(text: str, language: Language) -> Iterator[str]:
    """Sentences as written, from prose, wrapped prose, one a line, or id|text lines."""
    text = _as_paragraphs(text, language)
    mapped = language.without_markup(text)
    stops = (
        mapped.source_span(token.span)[1]
        for token in language.read_tokens(mapped.text)
        if token.punctuation in (".", "?", "!")
    )
    stop = next(stops, None)
    for start, end in paragraphs(text):
        while stop is not None and stop <= end:
            rest = _REST.match(text, stop, end)
            if rest and rest.end() > start:
                yield _tidy(text[start : rest.end()])
                start = rest.end()
            stop = next(stops, None)


@cache
def _is_known(word: str, language: Language) -> bool:
    return language.is_known(word)


@cache
def _is_allowed(character: str, language: Language) -> bool:
    """A letter that the language reads as it is written, or plain punctuation."""
    if character in _SIGNS or unicodedata.category(character)[0] == "M":
        return True
    if not character.isalpha() or script_of(character) not in own_scripts(language.code):
        return False
    tokens = language.read_tokens(character * 2, warns=False)
    return all(character.lower() in token.text for token in tokens) or character.isascii()


def _rejection(
    sentence: str, words: tuple[str, ...], counts: Counter[str], language: Language
) -> str | None:
    if not all(_is_allowed(character, language) for character in set(sentence)):
        return "with digits, symbols or accents"
    most = _MAX_HAN_WORDS if words and script_of(words[0][0]) == "CJK" else MAX_WORDS
    if not MIN_WORDS <= len(words) <= most or sum(map(len, words)) < MIN_LETTERS:
        return f"not of {MIN_WORDS} to {MAX_WORDS} words"
    if not (_opens(sentence) and _CLOSING.search(sentence)):
        return "without a capital or a closing mark"
    if not all(counts[word] >= FAMILIAR_COUNT or _is_known(word, language) for word in words):
        return "with unknown words"
    return None


def filter_sentences(
    sentences: Iterable[str], language: Language
) -> tuple[list[str], Counter[str]]:
    """The sentences that pass, each once, and how many were left out for each reason."""
    worded = [(sentence, words_of(sentence)) for sentence in sentences]
    counts = Counter(word for _, words in worded for word in words)
    kept: dict[tuple[str, ...], str] = {}
    faults: Counter[str] = Counter()
    for sentence, words in worded:
        if fault := _rejection(sentence, words, counts, language) or (
            "repeated" if words in kept else None
        ):
            faults[fault] += 1
        else:
            kept[words] = sentence
    return list(kept.values()), faults
