"""Semantically unpredictable sentences, which test intelligibility without help from context."""

import random
import re
from collections.abc import Iterator, Sequence
from itertools import cycle
from pathlib import Path

import yaml

from hybrid_tts.evaluation.sentences import Sentence

GRAMMAR = Path(__file__).parent / "data" / "unpredictable.yaml"


def _dealt(words: Sequence[str], generator: random.Random) -> Iterator[str]:
    """Every word once before any comes again."""
    while True:
        # Of the generator's methods, only random() gives the same values in every Python.
        yield from sorted(words, key=lambda _: generator.random())


def unpredictable_sentences(count: int, seed: int = 0) -> list[Sentence]:
    """The templates take turns. A longer list from the same seed begins with a shorter one."""
    grammar = yaml.safe_load(GRAMMAR.read_text("utf-8"))
    generator = random.Random(seed)
    decks = {kind: _dealt(words, generator) for kind, words in grammar["words"].items()}
    sentences = []
    for number, template in zip(range(1, count + 1), cycle(grammar["templates"])):
        text = re.sub(r"\{(\w+)\}", lambda slot: next(decks[slot[1]]), template)
        sentences.append(Sentence(f"sus{number:03}", text[0].upper() + text[1:]))
    return sentences
