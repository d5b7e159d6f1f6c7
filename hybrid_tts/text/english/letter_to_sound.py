"""Guessing a word's phones, with the network that recipes/train_letter_to_sound.py trains.

Two bidirectional LSTM layers read the letters. Each letter then gets a label, which is none, one or
two phones, given the two labels before it and whether the main stress has come.
"""

from collections.abc import Mapping, Sequence
from functools import cache

import numpy as np

from hybrid_tts.bundled import ENGLISH_MODELS
from hybrid_tts.text.annotated import Phones

WEIGHTS = ENGLISH_MODELS / "letter_to_sound.npz"
LETTERS = "abcdefghijklmnopqrstuvwxyz'"
LAYERS, BEAM = 2, 4


def with_one_main_stress(phones: Sequence[str]) -> Phones:
    vowels = [i for i, phone in enumerate(phones) if phone[-1].isdigit()]
    main = min(vowels, key=lambda i: ("120".index(phones[i][-1]), phones[i] == "ah0"), default=-1)
    return tuple(p[:-1] + "1" if i == main else p.replace("1", "2") for i, p in enumerate(phones))


def _lstm(inputs: np.ndarray, recurrent: np.ndarray) -> np.ndarray:
    """(T, H) from the gates' (T, 4H) inputs, in PyTorch's order: input, forget, cell, output."""
    hidden = cell = np.zeros(recurrent.shape[1], np.float32)
    outputs = []
    for step in inputs:
        gates = (step + recurrent @ hidden).reshape(4, -1)
        admit, keep, _, emit = 0.5 + 0.5 * np.tanh(gates / 2)
        cell = keep * cell + admit * np.tanh(gates[2])
        outputs.append(hidden := emit * np.tanh(cell))
    return np.array(outputs)


class LetterToSound:
    def __init__(self, stored: Mapping[str, np.ndarray]) -> None:
        self._labels = [label.split() for label in stored["labels"].tolist()]
        self._stresses = [any(phone[-1] == "1" for phone in label) for label in self._labels]
        self._weights = {k: stored[k].astype(np.float32) for k in stored if k != "labels"}

    def _read(self, word: str) -> np.ndarray:
        """(letters, W) what the letters contribute to the last hidden layer."""
        weights = self._weights
        values = weights["letters.weight"][[LETTERS.index(letter) for letter in word]]
        for layer in range(LAYERS):
            both = []
            for suffix, step in ((f"l{layer}", 1), (f"l{layer}_reverse", -1)):
                bias = weights[f"lstm.bias_ih_{suffix}"] + weights[f"lstm.bias_hh_{suffix}"]
                inputs = values[::step] @ weights[f"lstm.weight_ih_{suffix}"].T + bias
                both.append(_lstm(inputs, weights[f"lstm.weight_hh_{suffix}"])[::step])
            values = np.hstack(both)
        return np.asarray(values @ weights["hidden.weight"].T + weights["hidden.bias"])

    def guess(self, word: str) -> Phones:
        """For a lower-case word. Label 0 has no phones, and stands before the word too."""
        weights, scores = self._weights, np.zeros(1)
        paths: list[tuple[int, ...]] = [(0, 0)]
        for row in self._read("".join(filter(LETTERS.__contains__, word)) or "'"):
            before, last = np.array([path[-2:] for path in paths]).T
            stressed = [int(any(self._stresses[label] for label in path)) for path in paths]
            history = weights["last.weight"][last] + weights["before.weight"][before]
            hidden = np.maximum(row + history + weights["stressed.weight"][stressed], 0)
            logits = hidden @ weights["output.weight"].T + weights["output.bias"]
            totals = scores[:, None] + logits - np.logaddexp.reduce(logits, 1, keepdims=True)
            best = np.unravel_index(np.argsort(-totals, axis=None)[:BEAM], totals.shape)
            paths, scores = [(*paths[p], int(n)) for p, n in zip(*best, strict=True)], totals[best]
        return with_one_main_stress([phone for label in paths[0] for phone in self._labels[label]])


@cache
def _shipped() -> LetterToSound:
    with np.load(WEIGHTS) as stored:
        return LetterToSound(stored)


def letters_to_sounds(word: str) -> Phones:
    return _shipped().guess(word)
