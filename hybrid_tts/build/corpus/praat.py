"""The transcript in a Praat TextGrid: which tier holds it, and which labels are words."""

import re
from itertools import islice
from pathlib import Path

from hybrid_tts.errors import TextError
from hybrid_tts.textio.decoding import read_text_file, visible
from hybrid_tts.textio.tables import WORD, without_phonetic

MAX_TEXTGRID_BYTES = 2**20
# By the words in a tier's name. Sentences come first, since they keep their punctuation.
_WANTED_TIERS = (
    re.compile(r"text|transcript(ion)?s?|sentences?|utt(erances?)?|phrases?|ortho\w*"),
    re.compile(r"words?|ort|w[oö]rt(er)?|mots?|palabras?|woord(en)?"),
)
_OTHER_TIERS = re.compile(
    r"phon\w*|ipa|x?sampa|segments?|syll\w*|tones?|kan|notes?|comments?|translation|gloss"
    r"|silences"
)
_PAUSE = re.compile(r"sil|sp|SIL|[#_]|<[^<>]*>|\{[^{}]*\}|\[[^][]*\]")
_UNKNOWN = ("<unk>", "spn")  # what aligners write in place of a word
# As Praat reads either form: only strings and free-standing numbers count.
_VALUE = re.compile(r'"((?:[^"]|"")*+)"|(?<![^\s=])(-?\.?\d[^\s"]*+)|![^\n]*+')


def _tiers(path: Path, language: str) -> list[tuple[str, list[str]]]:
    """The name and the labels of each interval tier."""
    content = visible(read_text_file(path, MAX_TEXTGRID_BYTES, language=language))
    matches = _VALUE.finditer(content.partition('"TextGrid"')[2])
    values = (match for match in matches if match.lastindex)

    def take(numbers: int, strings: int = 0) -> list[str]:
        found = list(islice(values, numbers + strings))
        if [match.lastindex for match in found] != [2] * numbers + [1] * strings:
            raise ValueError
        return [match[2] or match[1].replace('""', '"').strip() for match in found]

    tiers = []
    try:
        for _ in range(int(take(3)[-1])):  # two times and a count
            kind, name = take(0, 2)
            times = 2 if kind == "IntervalTier" else 1
            labels = [take(times, 1)[-1] for _ in range(int(take(3)[-1]))]
            tiers += [(name, labels)] * (times == 2)
        if next(values, None) or content.count('"') % 2:
            raise ValueError
    except ValueError:
        raise TextError(
            f"{path} is not a whole TextGrid; save it from Praat as a text file"
        ) from None
    return tiers


def _is_named(name: str, kind: re.Pattern[str]) -> bool:
    return any(map(kind.fullmatch, WORD.findall(name.lower())))


def read_transcript(path: Path, language: str) -> str:
    """The labels of one tier, less pauses and noises. Raises TextError if it is not plain which."""
    tiers = _tiers(path, language)
    names = [name for name, _ in tiers]
    filled = {
        index: words
        for index, (name, labels) in enumerate(tiers)
        if not (_is_named(name, _OTHER_TIERS) or name == "MAU")  # WebMAUS's words are ORT-MAU
        and (words := [w for w in labels if w in _UNKNOWN or (w and not _PAUSE.fullmatch(w))])
    }
    if not filled and not any(any(labels) for _, labels in tiers):
        return ""
    named = [[i for i in filled if _is_named(names[i], kind)] for kind in _WANTED_TIERS]
    spelt = without_phonetic({i: [" ".join(words)] for i, words in filled.items()})
    chosen = next(filter(None, ([i for i in each if i in spelt] for each in (*named, spelt))), [])
    if len(chosen) != 1:
        listed = ", ".join(repr(name[:30]) for name in names[:8])
        raise TextError(f'{path} has the tiers {listed}; name only that of the transcript "text"')
    if unknown := set(_UNKNOWN).intersection(filled[chosen[0]]):
        raise TextError(f"{path} has {min(unknown)} in place of a word; write the word there")
    return " ".join(filled[chosen[0]])
