"""The sentences of any text that are fit to be read aloud."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cache

from hybrid_tts.text.english.morphology import CLITICS, stems
from hybrid_tts.text.english.normalise import normalise
from hybrid_tts.text.english.vocabulary import is_word
from hybrid_tts.text.markup.blocks import paragraphs
from hybrid_tts.textio.decoding import visible
from hybrid_tts.textio.rows import split_rows, with_literal_quotes, without_padding

MIN_WORDS, MAX_WORDS, MIN_LETTERS = 5, 15, 10
FAMILIAR_COUNT = 20  # a word that the lexicon lacks belongs to the domain if it is this frequent
_PLAIN = str.maketrans(
    {"‘": "'", "’": "'", "“": '"', "”": '"', "…": "...", "—": " - ", "–": " - ", "\xad": ""}
)
_ID = re.compile(r"[\w.-]+")
_EMPHASIS = re.compile(r"(?<![\w*])([_*]{1,2})(\w[^_*\n]{0,200}+)\1(?![\w*])")
_WRAPPED_HYPHEN = re.compile(r"\b([A-Za-z]++)-[ \t]*+\n[ \t]*+([a-z]++)")
_WORD = re.compile(r"[a-z]+(?:'[a-z]+)*")
_ALLOWED = re.compile(r"""[A-Za-z ,.;:!?'"()-]+""")
_OPENING = re.compile(r"""["'(]*[A-Z]""")
_CLOSING = re.compile(r"""[.!?]["')]{0,3}$""")
_REST = re.compile(r"\S*")


def words_of(sentence: str) -> tuple[str, ...]:
    return tuple(_WORD.findall(sentence.translate(_PLAIN).lower()))


def _unwrapped(match: re.Match[str]) -> str:
    whole = match[1] + match[2]
    return whole if is_word(whole.lower()) else f"{match[1]}-{match[2]}"


def _without_ids(text: str) -> str:
    """Each id|text row as its cell with the most words; of two, the later is the normalised one."""
    lines = text.split("\n")
    for row in with_literal_quotes(split_rows(text, "|"), "|") if "|" in text else ():
        if row.cells[1:] and _ID.fullmatch(row.cell(0)):
            sentence = max(reversed(row.cells[1:]), key=lambda cell: len(cell.split()))
            count = "".join(row.written).count("\n") + 1
            lines[row.line - 1 : row.line - 1 + count] = [sentence] + [""] * (count - 1)
    return "\n".join(without_padding(lines))


def _as_paragraphs(text: str) -> str:
    """Plain text, in which a list of one sentence a line has become one a paragraph."""
    text = _EMPHASIS.sub(r"\2", _without_ids(visible(text)).translate(_PLAIN))
    lines = [line.strip() for line in text.split("\n") if line.strip()]
    if sum(bool(_OPENING.match(line)) for line in lines) <= 0.9 * len(lines):
        return _WRAPPED_HYPHEN.sub(_unwrapped, text)
    if not any(_CLOSING.search(line) for line in lines):  # a list typed without full stops
        lines = [line + "." * line[-1].isalpha() for line in lines]
    return "".join(("\n" if line[0].islower() else "\n\n") + line for line in lines)


def _tidy(sentence: str) -> str:
    if sentence.count('"') % 2:  # a quotation of several sentences
        sentence = sentence.replace('"', "")
    return " ".join(sentence.split())


def find_sentences(text: str) -> Iterator[str]:
    """Sentences as written, from prose, wrapped prose, one a line, or id|text lines."""
    text = _as_paragraphs(text)
    stops = (token.span[1] for token in normalise(text) if token.punctuation in (".", "?", "!"))
    stop = next(stops, None)
    for start, end in paragraphs(text):
        while stop is not None and stop <= end:
            rest = _REST.match(text, stop, end)
            if rest and rest.end() > start:
                yield _tidy(text[start : rest.end()])
                start = rest.end()
            stop = next(stops, None)


@cache
def _is_known(word: str) -> bool:
    if is_word(word):
        return True
    if word.endswith(CLITICS):
        return is_word(word.rpartition("'")[0])
    return any(is_word(stem) for stem, _ in stems(word))


def _rejection(sentence: str, words: tuple[str, ...], counts: Counter[str]) -> str | None:
    if not _ALLOWED.fullmatch(sentence):
        return "with digits, symbols or accents"
    if not MIN_WORDS <= len(words) <= MAX_WORDS or sum(map(len, words)) < MIN_LETTERS:
        return f"not of {MIN_WORDS} to {MAX_WORDS} words"
    if not (_OPENING.match(sentence) and _CLOSING.search(sentence)):
        return "without a capital or a closing mark"
    if not all(counts[word] >= FAMILIAR_COUNT or _is_known(word) for word in words):
        return "with unknown words"
    return None


def filter_sentences(sentences: Iterable[str]) -> tuple[list[str], Counter[str]]:
    """The sentences that pass, each once, and how many were left out for each reason."""
    worded = [(sentence, words_of(sentence)) for sentence in sentences]
    counts = Counter(word for _, words in worded for word in words)
    kept: dict[tuple[str, ...], str] = {}
    faults: Counter[str] = Counter()
    for sentence, words in worded:
        if fault := _rejection(sentence, words, counts) or ("repeated" if words in kept else None):
            faults[fault] += 1
        else:
            kept[words] = sentence
    return list(kept.values()), faults
