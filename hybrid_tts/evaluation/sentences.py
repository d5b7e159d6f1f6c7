"""What is evaluated: sentences, given or generated, and the files that speak them."""

import logging
import random
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import cycle
from pathlib import Path

import yaml

from hybrid_tts.build.corpus.layouts import AUDIO_SUFFIXES, load_corpus
from hybrid_tts.errors import AudioError, SettingsError, TextError
from hybrid_tts.text.languages import DEFAULT_LANGUAGE, is_english
from hybrid_tts.textio.tables import read_batch

GRAMMAR = Path(__file__).parent / "data" / "unpredictable.yaml"
MAX_CHARACTERS = 400  # about what fits in the judges' 30 seconds

log = logging.getLogger(__name__)


def _shuffled_cycle(words: Sequence[str], generator: random.Random) -> Iterator[str]:
    """Every word once before any comes again."""
    while True:
        # Of the generator's methods, only random() gives the same values in every Python.
        yield from sorted(words, key=lambda _: generator.random())


def unpredictable_texts(seed: int) -> Iterator[str]:
    """Endless semantically unpredictable sentences, which give a listener no help from context."""
    grammar = yaml.safe_load(GRAMMAR.read_text("utf-8"))
    generator = random.Random(seed)
    supplies = {kind: _shuffled_cycle(words, generator) for kind, words in grammar["words"].items()}
    for template in cycle(grammar["templates"]):
        text = re.sub(r"\{(\w+)\}", lambda slot: next(supplies[slot[1]]), template)
        yield text[0].upper() + text[1:]


@dataclass(frozen=True)
class Sentence:
    id: str
    text: str
    recording: Path | None = None  # the speaker's own reading


def load_sentences(
    source: Path, first: int | None = None, language: str = DEFAULT_LANGUAGE
) -> list[Sentence]:
    """From a file of `id|text` lines, or from a corpus, which brings recordings with it."""
    if source.is_dir():
        corpus = load_corpus(source, language)
        for problem in corpus.problems:
            log.warning("%s is left out: %s", problem.id, problem.reason)
        sentences = [Sentence(item.id, item.text, item.path) for item in corpus.recordings]
    else:
        sentences = [Sentence(name, text) for name, text in read_batch(source, language)]
    for sentence in sentences[:first]:
        where = f"{source}, id {sentence.id}"
        if len(sentence.text) > MAX_CHARACTERS:
            raise TextError(f"{where}: the text is over {MAX_CHARACTERS} characters; split it")
        if not any(character.isalnum() for character in sentence.text):
            raise TextError(f"{where}: the text has no words to score; remove it")
    return sentences[:first]


def choose_sentences(
    source: Path | None,
    first: int | None,
    unpredictable: int | None,
    seed: int | None,
    language: str = DEFAULT_LANGUAGE,
) -> list[Sentence]:
    if unpredictable is not None and not is_english(language):
        raise SettingsError(f"unpredictable sentences are English; give sentences in {language}")
    if source is None and unpredictable is not None:
        numbered = zip(range(1, unpredictable + 1), unpredictable_texts(seed or 0), strict=False)
        return [Sentence(f"sus{number:03}", text) for number, text in numbered][:first]
    if source is None or unpredictable is not None:
        raise SettingsError("give either the sentences (a file or a corpus) or --unpredictable N")
    if seed is not None:
        raise SettingsError(
            "--seed is for unpredictable sentences; drop it, or use --unpredictable"
        )
    return load_sentences(source, first, language)


def find_audio(folder: Path, sentences: Sequence[Sentence]) -> list[Path]:
    """Each sentence's file. A missing one is an error, since a part would not compare fairly."""
    paths = []
    for sentence in sentences:
        candidates = (folder / f"{sentence.id}{suffix}" for suffix in AUDIO_SUFFIXES)
        path = next((path for path in candidates if path.is_file()), None)
        if path is None:
            raise AudioError(
                f"{folder} has no audio for {sentence.id}; add {sentence.id}.wav, "
                "or score fewer sentences with --first"
            )
        paths.append(path)
    return paths
