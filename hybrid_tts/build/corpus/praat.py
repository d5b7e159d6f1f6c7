"""The transcript in a Praat TextGrid: which tier holds it, and which labels are words."""

import re
from pathlib import Path

from hybrid_tts.errors import TextError
from hybrid_tts.textio.decoding import read_text_file, visible
from hybrid_tts.textio.tables import WORD, without_phonetic

MAX_TEXTGRID_BYTES = 2**20
_HEADER = 'File type = "ooTextFile"\nObject class = "TextGrid"\n\n'
# By the words in a tier's name. Sentences come first, since they keep their punctuation.
_WANTED_TIERS = (
    re.compile(r"text|transcript(ion)?s?|sentences?|utt(erances?)?|phrases?|ortho\w*"),
    re.compile(r"words?|ort"),
)
_OTHER_TIERS = re.compile(
    r"phon\w*|ipa|x?sampa|segments?|syll\w*|tones?|kan|mau|notes?|comments?|translation|gloss"
)
_PAUSE = re.compile(r"sil|sp|SIL|[#_]|<[^<>]*>|\{[^{}]*\}|\[[^][]*\]")
_UNKNOWN = ("<unk>", "spn")  # what aligners write in place of a word
# The class, the name, two times and the count, with or without the long form's labels.
_STATED_SIZE = re.compile(
    r'"(?:Interval|Text)Tier"[^"]*+"(?:[^"]|"")*+"(?:[^\d"]++\d\S*+){2}[^\d"]++(\d{1,9})'
)


def _tiers(path: Path, language: str) -> list[tuple[str, list[str]]]:
    """The name and the labels of each interval tier."""
    from praatio.utilities.errors import PraatioException
    from praatio.utilities.textgrid_io import parseTextgridStr

    content = visible(read_text_file(path, MAX_TEXTGRID_BYTES, language=language))
    # praatio counts the lines of the header, and takes none that is empty after it.
    lines = filter(None, map(str.strip, content.partition('"TextGrid"')[2].split("\n")))
    content = _HEADER + "".join(f"{line}\n" for line in lines)
    damaged = TextError(f"{path} is not a whole TextGrid; save it from Praat as a text file")
    if not (sizes := [int(size) for size in _STATED_SIZE.findall(content)]):
        raise damaged
    try:
        tiers = parseTextgridStr(content, includeEmptyIntervals=True)["tiers"]
    except (PraatioException, ValueError, LookupError) as error:
        raise damaged from error
    if sizes != [len(tier["entries"]) for tier in tiers]:  # praatio passes over what is cut off
        raise damaged
    return [
        (tier["name"], [entry[-1].strip() for entry in tier["entries"]])
        for tier in tiers
        if tier["class"] == "IntervalTier"
    ]


def _is_named(name: str, kind: re.Pattern[str]) -> bool:
    return any(map(kind.fullmatch, WORD.findall(name.lower())))


def read_transcript(path: Path, language: str) -> str:
    """The labels of one tier, less pauses and noises. Raises TextError if it is not plain which."""
    tiers = _tiers(path, language)
    names = [name for name, _ in tiers]
    filled = {
        index: words
        for index, (name, labels) in enumerate(tiers)
        if not _is_named(name, _OTHER_TIERS)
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
