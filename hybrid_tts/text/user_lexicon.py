"""Users' own pronunciations, from the text of a lexicon or from a mapping."""

import re
import unicodedata
import zlib
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from hybrid_tts.errors import TextError
from hybrid_tts.text.annotated import Phones
from hybrid_tts.text.frontend import FrontEnd
from hybrid_tts.text.language import MAX_PHONES, Language
from hybrid_tts.text.languages import DEFAULT_LANGUAGE, load_language
from hybrid_tts.text.overrides import MAX_PARTS, entry_key, part_pattern
from hybrid_tts.text.warnings import warn

LEXICON_NAME = "lexicon.txt"  # in the root folder of a corpus or a voice: its pronunciations
CORPUS, GIVEN = "the corpus", "--lexicon"  # where a build copied an entry from
_COPY = re.compile(rf"(.*)  # from ({CORPUS}|{GIVEN}) \([0-9a-f]{{4}}\)")
_MAX_LINE = 1000
_MAX_ABBREVIATION = 5  # letters
_LINE_END = re.compile("\r\n?|\n")
_COMMENT = re.compile(r"""["']?(?:#|;;;|//|; |```)|sep=.$""")
_TRAILING_COMMENT = re.compile(r"\s(?:#|//|;;;).*")
_QUOTED = re.compile(r'"((?:[^"]|"")+)"[\s,;|=]+(.*)|[“‘\'](.+?)[”’\'][\s,;|=]+(.*)')
_SEPARATED = (
    re.compile(r"([^\t]+)\t(.*)"),
    re.compile(r"(.(?:[^,;|=]|(?<=\d),(?=\d))*)[,;|=](.*[^\s,;|=].*)"),
    re.compile(r"(\S+)\s(.*)"),
)
_COLUMN = re.compile(r'"([^"]*)"|([^\t,;|="]+)')
_WORD_HEADING = re.compile(r"(?:word|term|text|grapheme|spelling|name|entry|token|written)s?")
_PHONES_HEADING = re.compile(r"pron|phone|arpabet|ipa\b|respell|transcr|spoken|alias|say\b|sounds")
_VARIANT = re.compile(r"(?<=.)\(\d\)$")  # as in CMUdict


def _remedy(language: Language) -> str:
    return f"write a word, then {language.notations}"


def _pronunciation(written: str, language: Language) -> Phones:
    if not (phones := language.read_syllables(written)):
        if written.startswith(("/", "[[")) or not language.is_respelling(written):
            return language.read_phones(written.strip("[]"))
        if not re.search(r"[^\W_]", written):
            raise ValueError("there is no pronunciation")
        is_spelled = all(len(name) == 1 for name in written.split())
        front_end = FrontEnd(language=language.code)
        # With a closing mark, "im" is a syllable and not "I'm".
        words = front_end.transcript(f"{written if is_spelled else written.lower()};").words
        phones = tuple(phone for word in words for phone in word.phones)
    if len(phones) > MAX_PHONES:
        raise ValueError(f"a word needs 1 to {MAX_PHONES} phones")
    return phones


def _is_abbreviation(written: str, phones: Phones, language: Language) -> bool:
    """As "US" is, beside the word "us". CMUdict's layout has every word in capitals, so the
    entry must also be said at greater length than the ordinary word."""
    if not (written.isupper() and written.isalpha() and 2 <= len(written) <= _MAX_ABBREVIATION):
        return False

    def length(said: Phones) -> int:
        return len(said) if len(written) == 2 else sum(phone[-1].isdigit() for phone in said)

    word = written.lower()
    if length(phones) < 2 or not language.is_known(word):
        return False
    usual = language.pronounce(list(language.read_tokens(word, warns=False)))
    return length(phones) > sum(length(each.phones) for each in usual)


def _entry(word: object, value: object, where: str, language: Language) -> tuple[str, Phones]:
    try:
        if not isinstance(word, str) or not isinstance(value, Sequence):
            raise ValueError("the word and its pronunciation must be text")
        key = entry_key(word)
        if max(len(key), len(value)) > _MAX_LINE:
            raise ValueError(f"the entry is longer than {_MAX_LINE} characters")
        if not 0 < len(part_pattern().findall(key)) <= MAX_PARTS:
            raise ValueError(f"an entry must have 1 to {MAX_PARTS} words and signs")
        if isinstance(value, str):
            phones = _pronunciation(unicodedata.normalize("NFC", value.strip()), language)
        else:
            phones = language.read_phones(" ".join(map(str, value)))
        return key.upper() if _is_abbreviation(word.strip(), phones, language) else key, phones
    except (ValueError, TextError) as error:
        raise TextError(f"{where}: {str(error).partition(';')[0]}; {_remedy(language)}.") from None


def _fields(line: str, language: Language) -> tuple[str, str]:
    """The word and its pronunciation. Further columns are notes, unless each holds one phone."""
    if quoted := _QUOTED.fullmatch(line):
        word, rest = (quoted[1] or quoted[3]).replace('""', '"'), quoted[2] or quoted[4] or ""
    else:
        line = _TRAILING_COMMENT.sub("", line)
        for pattern in _SEPARATED:
            match = pattern.fullmatch(line)
            # A separator that comes after phones is not the one that ends the word.
            if match and not re.search(r"\s(?:/|[A-Za-z]{2}[012]\b)", match[1]):
                word, rest = match[1], match[2]
                break
        else:
            return line, ""
    columns = [(a or b).strip() for a, b in _COLUMN.findall(_TRAILING_COMMENT.sub("", rest))]
    columns = [column.strip("“”") for column in columns if column] or [""]
    return word.strip(), " ".join(columns) if all(map(language.is_phone, columns)) else columns[0]


def _reversed_fields(line: str) -> tuple[str, str]:
    """The word and its pronunciation, from a table that has the word in its second column."""
    value, word, *_ = [
        *(text for pair in _COLUMN.findall(line) if (text := "".join(pair).strip())),
        "",
        "",
    ]
    return word, value


def _is_header(word: str, value: str) -> bool:
    return bool(_WORD_HEADING.fullmatch(word.lower()) and _PHONES_HEADING.match(value.lower()))


class _Row(NamedTuple):
    word: str
    pronunciation: str
    number: int  # of its line, from 1


def _rows(text: str, name: str, language: Language) -> tuple[list[_Row], bool]:
    """The entries, and whether a header puts the pronunciation first."""
    rows, lines = [], []
    for number, line in enumerate(map(str.strip, _LINE_END.split(text.lstrip("\ufeff"))), 1):
        where = f"{name}, line {number}"
        is_comment = _COMMENT.match(line) and not re.match(r'".+"\t\S', line)
        if is_comment or not line.strip(',;|\t" '):
            continue
        if len(line) > _MAX_LINE:
            raise TextError(
                f"{where}: the line is longer than {_MAX_LINE} characters; {_remedy(language)}."
            )
        if line.count('"') % 2:
            raise TextError(
                f"{where}: a quotation mark is not closed; keep each entry on one line."
            )
        word, value = _fields(line, language)
        is_reversed = len(word) > 2 and word[0] == word[-1] == "/"
        rows.append(_Row(value, word, number) if is_reversed else _Row(word, value, number))
        lines.append(_TRAILING_COMMENT.sub("", line))
    for index, (word, value, _) in enumerate(rows[:4]):
        if is_reversed := _is_header(value, word):
            pairs = zip(lines, rows, strict=True)
            rows = [_Row(*_reversed_fields(line), row.number) for line, row in pairs]
        if is_reversed or _is_header(word, value):
            for row in rows[:index]:
                warn("%s, line %d: skipped, as a title above the header.", name, row[2])
            return rows[index + 1 :], is_reversed
    if len(rows) > 2 and "\t" not in lines[0] and all("\t" in line for line in lines[2:]):
        hint = "read as an entry; if it is a title, begin it with #"
        warn("%s, line %d: %s.", name, rows[0].number, hint)
    return rows, False


def as_copy(line: str, source: str) -> str:
    """With a checksum, so that a copy which someone edits becomes their own line."""
    return f"{line}  # from {source} ({zlib.crc32(line.encode()) & 0xFFFF:04x})"


def copy_source(line: str) -> str | None:
    copy = _COPY.fullmatch(line.strip())
    return copy[2] if copy and copy[0] == as_copy(copy[1], copy[2]) else None


class _Loaded(dict[str, Phones]):
    """A lexicon that has been checked, and need not be again for each line of a batch."""


def checked_lexicon(
    entries: Mapping[str, str | Sequence[str]], code: str = DEFAULT_LANGUAGE
) -> dict[str, Phones]:
    """Words and their phones, from words and their pronunciations. TextError names a bad word."""
    if isinstance(entries, _Loaded):
        return entries
    language = load_language(code)
    return _Loaded(
        _entry(word, value, f"The lexicon's {word!r:.40}", language)
        for word, value in entries.items()
    )


def parse_lexicon(
    text: str, code: str = DEFAULT_LANGUAGE, name: str = LEXICON_NAME
) -> dict[str, Phones]:
    """Words and their phones, from a lexicon's text. TextError gives `name` and the bad line."""
    lexicon, language, lines = _Loaded(), load_language(code), _LINE_END.split(text)
    typed = set()
    for word, value, number in _rows(text, name, language)[0]:
        where = f"{name}, line {number}"
        key, phones = _entry(_VARIANT.sub("", word), value, where, language)
        source = copy_source(lines[number - 1])
        if _VARIANT.search(word) or source == CORPUS:
            lexicon.setdefault(key, phones)
            continue
        if lexicon.get(key, phones) != phones and not source and key in typed:
            warn("%s: replaces an earlier entry for %r.", where, key)
        lexicon[key] = phones
        typed.add(key)
    return lexicon


def entry_lines(text: str, entries: Mapping[str, str], code: str = DEFAULT_LANGUAGE) -> list[str]:
    """A line for each word and pronunciation, in the separator and the order that `text` has."""
    rows, is_reversed = _rows(text, LEXICON_NAME, load_language(code))
    example = _LINE_END.split(text)[rows[0].number - 1] if rows else "\t"
    example = _TRAILING_COMMENT.sub("", example.strip()) if rows else example
    separator = next((mark for mark in "\t,;|=" if mark in example), "  ")
    lines = []
    for word, pronunciation in entries.items():
        cells = [word if word.isalnum() else '"' + word.replace('"', '""') + '"', pronunciation]
        lines.append(separator.join(reversed(cells) if is_reversed else cells))
    return lines


def _keyed_rows(text: str, language: Language) -> Iterator[tuple[str, _Row]]:
    for row in _rows(text, LEXICON_NAME, language)[0]:
        word, where = _VARIANT.sub("", row.word), f"{LEXICON_NAME}, line {row.number}"
        yield _entry(word, row.pronunciation, where, language)[0], row


def written_entries(text: str, code: str = DEFAULT_LANGUAGE) -> dict[str, tuple[str, str]]:
    """By key, the word and the pronunciation that count, as they were typed."""
    entries: dict[str, tuple[str, str]] = {}
    for key, row in _keyed_rows(text, load_language(code)):
        if not (key in entries and _VARIANT.search(row.word)):
            entries[key] = _VARIANT.sub("", row.word), row.pronunciation
    return entries


def without_entry(text: str, key: str, code: str = DEFAULT_LANGUAGE) -> str:
    """`text` with each line for that key made a comment."""
    lines = re.split("(?<=\n)|(?<=\r)(?!\n)", text)
    for own, row in _keyed_rows(text, load_language(code)):
        if own == key:
            lines[row.number - 1] = "# " + lines[row.number - 1]
    return "".join(lines)


def with_entry(text: str, word: str, pronunciation: str, code: str = DEFAULT_LANGUAGE) -> str:
    """`text` with the entry at its end. An earlier line for that word becomes a comment."""
    language = load_language(code)
    key, phones = _entry(word, pronunciation, f"The lexicon's {word!r:.40}", language)
    is_plain = re.fullmatch(r"[\w '’./ˈˌː-]+", pronunciation)  # nothing that parts columns
    written = pronunciation.strip() if is_plain else language.write_phones(phones)
    added = entry_lines(text, {" ".join(word.split()): written}, code)
    return with_lines(without_entry(text, key, code), added)


def with_lines(text: str, lines: Sequence[str]) -> str:
    """`text` and then the lines, with its own kind of line end."""
    end = found[0] if (found := _LINE_END.search(text)) else "\n"
    is_open = lines and text and not text.endswith(("\r", "\n"))
    return text + end * bool(is_open) + "".join(line + end for line in lines)
