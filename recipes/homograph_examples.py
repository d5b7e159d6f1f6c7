"""Sentences in which a homograph's sense is known: Wikipedia's, and everyday ones."""

import csv
import random
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from hybrid_tts.text.english.homographs import Sentence
from hybrid_tts.text.english.normalise import normalise
from hybrid_tts.text.english.pronounce import entries_of
from hybrid_tts.text.english.senses import outline, senses

EVERYDAY = Path(__file__).with_name("everyday_homographs.txt")
HELD_OUT_SHARE = 10  # one Wikipedia sentence in this many
FRAMES_PER_SENSE = 8
# An encyclopedia has few commands, questions or first persons. _ is the homograph.
_FRAMES = {
    "verb": """Please _ it.|_ the rest later.|Don't _ them.|Can you _ this for me?|
        We _ it every day.|I _ them often.|Let's _ it now.|I need to _ my things.|Did they _ it?|
        You should never _ that.|_ your own first.|Why do you _ so much?|I'll _ it tomorrow.|
        Help me _ this one.|They rarely _ anything.|Could she _ them?|People _ their own.|
        How do I _ a new one?""",
    "noun": """Where is the _?|I need a new _.|That _ was mine.|Is this your _?|Thanks for the _.|
        My _ is ready.|What a _!|We talked about her _ today.|The _ came late.|I like this _ a lot.|
        Give me the _, please.|There was no _ at all.""",
    "adjective": "It is very _.|That seems _ to me.|What a _ thing!|They were quite _.|It's too _.",
}
_NO_FRAMES = ("dove", "wound", "tear", "nestle", "content")  # their senses share parts of speech


@dataclass(frozen=True)
class Example:
    text: str
    start: int  # of the homograph, in characters
    word: str
    sense: int

    @property
    def is_held_out(self) -> bool:
        return zlib.crc32(self.text.encode()) % HELD_OUT_SHARE == 0

    def slots(self) -> list[list[int]] | None:
        """None where the normaliser does not leave the word as it is."""
        tokens = list(normalise(self.text))
        found = (i for i, t in enumerate(tokens) if t.span[1] > self.start and t.text == self.word)
        if (index := next(found, None)) is None:
            return None
        ends = [i + 1 for i, token in enumerate(tokens) if token.punctuation in (".", "?", "!")]
        first = max((end for end in ends if end <= index), default=0)
        own = tokens[first : min(end for end in (*ends, len(tokens)) if end > index)]
        return Sentence(own, [entries_of(token) for token in own]).slots(index - first)


def read_table(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def wikipedia(folder: Path) -> Iterator[Example]:
    ids: dict[str, list[str]] = {}
    for row in read_table(folder / "wordids.tsv"):
        ids.setdefault(row["homograph"], []).append(row["wordid"])
    for row in read_table(folder / "train.tsv"):
        word, text = row["homograph"], row["sentence"]
        start = len(text.encode()[: int(row["start"])].decode(errors="ignore"))
        yield Example(text, start, word, ids[word].index(row["wordid"]))


def listed(path: Path) -> Iterator[tuple[str, str, tuple[str, ...]]]:
    """Each sentence, its homograph and the right phones, from under lines of "= word phones"."""
    for line in path.read_text("utf-8").splitlines():
        if line.startswith("="):
            _, word, *phones = line.split()
        elif not line.startswith("#"):
            yield line, word, tuple(phones)


def everyday() -> Iterator[Example]:
    for text, word, phones in listed(EVERYDAY):
        if word in senses():
            sense = [outline(each.phones) for each in senses()[word]].index(outline(phones))
            yield Example(text, 0, word, sense)
    chooser = random.Random(0)
    for word, options in senses().items():
        kinds = [sense.kind for sense in options]
        if (
            kinds.count("verb") != 1
            or word.endswith(("es", "ds", "ed", "ing"))
            or word in _NO_FRAMES
        ):
            continue
        for number, kind in enumerate(kinds):
            frames = [frame.strip() for frame in _FRAMES.get(kind, "").split("|") if frame]
            for frame in chooser.sample(frames, min(FRAMES_PER_SENSE, len(frames))):
                text = frame.replace("_", word.title() if frame[0] == "_" else word)
                yield Example(text, frame.index("_"), word, number)
