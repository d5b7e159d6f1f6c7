"""Users' own pronunciations, from the text of a lexicon or from a mapping."""

import logging
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence

from hybrid_tts.errors import TextError
from hybrid_tts.text.annotated import Phones
from hybrid_tts.text.frontend import FrontEnd
from hybrid_tts.text.language import MAX_PHONES, Language
from hybrid_tts.text.languages import DEFAULT_LANGUAGE, load_language
from hybrid_tts.text.overrides import MAX_PARTS, entry_key, part_pattern

logger = logging.getLogger(__name__)

LEXICON_NAME = "lexicon.txt"  # in the root folder of a corpus or a voice: its pronunciations
_MAX_LINE = 1000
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
    if written.startswith(("/", "[[")) or not language.is_respelling(written):
        return language.read_phones(written.strip("[]"))
    if not re.search(r"[^\W_]", written):
        raise ValueError("there is no pronunciation")
    is_spelled = all(len(name) == 1 for name in written.split())
    front_end = FrontEnd(language=language.code)
    words = front_end.transcript(written if is_spelled else written.lower()).words
    phones = tuple(phone for word in words for phone in word.phones)
    if len(phones) > MAX_PHONES:
        raise ValueError(f"a word needs 1 to {MAX_PHONES} phones")
    return phones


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
            return key, _pronunciation(unicodedata.normalize("NFC", value.strip()), language)
        return key, language.read_phones(" ".join(map(str, value)))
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


def _rows(text: str, name: str, language: Language) -> Iterator[tuple[str, str, str]]:
    """Each entry's word, pronunciation and place."""
    rows, lines = [], []
    for number, line in enumerate(map(str.strip, re.split("\r\n?|\n", text.lstrip("\ufeff"))), 1):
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
        rows.append((value, word, where) if is_reversed else (word, value, where))
        lines.append(line)
    for index, (word, value, _) in enumerate(rows[:4]):
        if _is_header(value, word):
            rows = [
                (*_reversed_fields(line), row[2]) for line, row in zip(lines, rows, strict=True)
            ]
        if _is_header(word, value) or _is_header(value, word):
            for *_, where in rows[:index]:
                logger.warning("%s: skipped, as a title above the header.", where)
            return iter(rows[index + 1 :])
    if not rows:
        logger.warning("%s has no entries.", name)
    elif len(rows) > 2 and "\t" not in lines[0] and all("\t" in line for line in lines[2:]):
        logger.warning("%s: read as an entry; if it is a title, begin it with #.", rows[0][2])
    return iter(rows)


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
    lexicon, language = _Loaded(), load_language(code)
    for word, value, where in _rows(text, name, language):
        key, phones = _entry(_VARIANT.sub("", word), value, where, language)
        if _VARIANT.search(word):
            lexicon.setdefault(key, phones)
            continue
        if lexicon.get(key, phones) != phones:
            logger.warning("%s: replaces an earlier entry for %r.", where, key)
        lexicon[key] = phones
    return lexicon
