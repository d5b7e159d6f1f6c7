"""Whether one take says its text, judged by the base aligner before the speaker has their own."""

from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from hybrid_tts.analysis.conditioning import fit_edges
from hybrid_tts.build.align.base import BASE_ALIGNER_NAME, BaseAligner
from hybrid_tts.build.align.mfcc import DIMENSIONS, mfcc
from hybrid_tts.build.align.model import Aligner
from hybrid_tts.build.align.normalisation import speech_moments
from hybrid_tts.build.align.viterbi import align
from hybrid_tts.build.analysis import read_levelled
from hybrid_tts.build.corpus.types import Problem
from hybrid_tts.bundled import BASE
from hybrid_tts.errors import CorpusError
from hybrid_tts.text.phoneset import PhoneSet
from hybrid_tts.text.utterance import PAUSE, SILENCE, Utterance, Word

MISREAD = "It does not seem to match the text. Listen to it; read it again, or correct the text."
RATE = 16000
MIN_PHONES = 8  # a shorter text fits almost anything
MAX_MISFIT = 0.8  # three speakers' true texts gave medians of 0.47 to 0.64, and other texts 0.95
DECOYS = 4


@cache
def _base() -> BaseAligner:
    return BaseAligner.load(BASE / BASE_ALIGNER_NAME)


def compile_search() -> None:
    """The first alignment after installing takes several seconds."""
    aligner = _base().aligner
    align(
        aligner, np.zeros((40, DIMENSIONS), np.float32), Utterance((Word("", aligner.phones[:1]),))
    )


def _shortfall(aligner: Aligner, features: np.ndarray, utterance: Utterance) -> float:
    """How far the text's path lies under the best state of each frame, summed over the take."""
    found = align(aligner, features, utterance)
    return float(-found.phone_scores @ found.durations.sum(axis=1))


def _decoy(utterance: Utterance, random: np.random.Generator) -> Utterance:
    """The same phones in another order."""
    phones = iter(random.permutation([p for word in utterance.words for p in word.phones]).tolist())
    words = (
        replace(word, phones=tuple(next(phones) for _ in word.phones), alternatives=())
        for word in utterance.words
    )
    return Utterance(tuple(words))


def misfit(path: Path, utterance: Utterance, phone_set: PhoneSet) -> float:
    """Near 1 where the text fits no better than its phones shuffled, and lower where it is said.

    The ratio takes out how well the base suits this speaker and this room.
    """
    if isinstance(samples := read_levelled(path, RATE, cleaned=True), Problem):
        return 1.0
    features = mfcc(fit_edges(samples, RATE)[0], RATE)
    phones = tuple(phone for phone in phone_set.phones if phone not in (SILENCE, PAUSE))
    aligner = _base().for_speaker(phones, phone_set, speech_moments([features]))
    random = np.random.default_rng(0)
    try:
        decoys = [_shortfall(aligner, features, _decoy(utterance, random)) for _ in range(DECOYS)]
        return _shortfall(aligner, features, utterance) / max(float(np.mean(decoys)), 1e-6)
    except CorpusError:  # too short for the text
        return 1.0


def is_misread(path: Path, utterance: Utterance, phone_set: PhoneSet) -> bool:
    is_long = sum(len(word.phones) for word in utterance.words) >= MIN_PHONES
    return is_long and misfit(path, utterance, phone_set) > MAX_MISFIT
