"""Semantically unpredictable sentences, which test intelligibility without help from context."""

import random
import re
from collections.abc import Iterator, Sequence
from itertools import cycle
from pathlib import Path

import yaml

GRAMMAR = Path(__file__).parent / "data" / "unpredictable.yaml"


def _shuffled_cycle(words: Sequence[str], generator: random.Random) -> Iterator[str]:
    """Every word once before any comes again."""
    while True:
        # Of the generator's methods, only random() gives the same values in every Python.
        yield from sorted(words, key=lambda _: generator.random())


def unpredictable_texts(seed: int) -> Iterator[str]:
    """The templates take turns. The texts never end."""
    grammar = yaml.safe_load(GRAMMAR.read_text("utf-8"))
    generator = random.Random(seed)
    supplies = {kind: _shuffled_cycle(words, generator) for kind, words in grammar["words"].items()}
    for template in cycle(grammar["templates"]):
        text = re.sub(r"\{(\w+)\}", lambda slot: next(supplies[slot[1]]), template)
        yield text[0].upper() + text[1:]
