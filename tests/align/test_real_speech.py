from collections import defaultdict
from difflib import SequenceMatcher

import numpy as np
import pytest

from hybrid_tts.audio.files import read_audio
from hybrid_tts.build.align.mfcc import mfcc
from hybrid_tts.build.align.training import train_aligner
from hybrid_tts.build.align.viterbi import align
from hybrid_tts.build.corpus.layouts import load_corpus
from hybrid_tts.text.frontend import FrontEnd
from hybrid_tts.text.phoneset import load_phone_set


@pytest.fixture(scope="module")
def slt(corpora):
    """An aligner trained on 300 sentences, and their features and text by id."""
    recordings, front_end = load_corpus(corpora / "arctic_slt").recordings[:300], FrontEnd()
    features = {r.id: mfcc(*read_audio(r.path)) for r in recordings}
    texts = {r.id: front_end.transcript(r.text) for r in recordings}
    aligner = train_aligner(list(features.values()), list(texts.values()), load_phone_set())
    return aligner, features, texts


def boundary_errors(alignment, reference):
    """Seconds late, at the start and end of each word that both spell alike."""
    times = np.cumsum([0, *alignment.durations.sum(axis=1)]) / 200
    owners = np.array([segment.word for segment in alignment.utterance.segments()])
    ours = [word.text for word in alignment.utterance.words]
    matcher = SequenceMatcher(None, ours, [word for word, _, _ in reference])
    for first, theirs, size in matcher.get_matching_blocks():
        for step in range(size):
            phones = np.flatnonzero(owners == first + step)
            _, start, end = reference[theirs + step]
            yield from (times[phones[0]] - start, times[phones[-1] + 1] - end)


def test_word_boundaries_match_the_published_labels(corpora, slt):
    aligner, features, texts = slt
    references = defaultdict(list)
    for line in (corpora / "arctic_slt_word_times.tsv").read_text().splitlines():
        name, word, start, end = line.split("\t")
        references[name].append((word, float(start), float(end)))
    errors = [
        error
        for name in references.keys() & texts.keys()
        for error in boundary_errors(align(aligner, features[name], texts[name]), references[name])
    ]
    assert len(errors) > 2000
    assert np.mean(np.abs(errors) <= 0.05) >= 0.92


def test_swapped_transcripts_score_lower(slt):
    aligner, features, texts = slt
    names = sorted(texts, key=lambda name: len(features[name]))[100:160]
    right = [align(aligner, features[name], texts[name]).score for name in names]
    swapped = [
        align(aligner, features[name], texts[other]).score
        for name, other in zip(names, np.roll(names, 1), strict=True)
    ]
    assert np.percentile(swapped, 95) < min(right)
