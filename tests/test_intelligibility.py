"""A recogniser must hear the words. Each guard is also shown to fail on a broken part."""

import shutil
from dataclasses import replace

import jiwer
import numpy as np
import pytest
from msgspec import structs

from hybrid_tts import Voice, build_voice
from hybrid_tts.analysis.f0 import track_f0
from hybrid_tts.audio.files import read_audio
from hybrid_tts.build import alignment
from hybrid_tts.build.corpus.layouts import load_corpus
from hybrid_tts.recognition.judges import Judges, RecogniserUnavailable, judge
from hybrid_tts.speak.beam import BeamSearch

SENTENCES = [
    "The children carried a basket of apples down to the river.",
    "Please close the window before the rain begins.",
    "My brother painted the kitchen door bright yellow.",
    "We found a small village on the other side of the mountain.",
    "She keeps her old letters in a wooden box under the bed.",
    "The morning train was late because of the heavy snow.",
    "Nobody knew where the captain had hidden the map.",
    "A good teacher will always answer your questions.",
    "They walked along the beach until the sun went down.",
    "He opened the newspaper and began to read about the storm.",
]
MAX_STARTER_ERRORS, MAX_BUILT_ERRORS = 0.08, 0.12  # shares of the words
TAKES = 60  # three minutes


def word_errors(speeches, folder):
    paths = [folder / f"{number}.wav" for number in range(len(speeches))]
    for speech, path in zip(speeches, paths, strict=True):
        speech.save(path)
    try:
        verdicts = judge(paths, Judges(mos=False))
    except RecogniserUnavailable as error:
        pytest.skip(f"no recogniser to hear the speech: {error}")
    said = [text.lower().rstrip(".") for text in SENTENCES]
    errors = jiwer.wer(said, [verdict["heard"].lower() for verdict in verdicts])
    print(f"word errors: {errors:.1%}")
    return errors


def speak(folder=None):
    return list(map(Voice.load(folder).synthesize, SENTENCES))


def median_f0(recordings):
    tracks = np.concatenate([track_f0(*each, floor=60, ceiling=500) for each in recordings])
    return np.median(tracks[tracks > 0])


@pytest.fixture(scope="module")
def corpus(corpora, tmp_path_factory):
    folder = tmp_path_factory.mktemp("real")
    for recording in load_corpus(corpora / "arctic_slt").recordings[:TAKES]:
        shutil.copy(recording.path, folder)
        (folder / f"{recording.id}.txt").write_text(recording.text)
    return folder


def test_the_starter_is_understood(tmp_path):
    assert word_errors(speak(), tmp_path) <= MAX_STARTER_ERRORS


def test_a_broken_search_is_noticed(tmp_path, monkeypatch):
    select = BeamSearch.select

    def reversed_units(*arguments):
        return (structs.replace(piece, starts=piece.starts[::-1]) for piece in select(*arguments))

    monkeypatch.setattr(BeamSearch, "select", reversed_units)
    assert word_errors(speak(), tmp_path) > MAX_STARTER_ERRORS


def test_the_default_recipe_is_understood_at_the_speakers_pitch(corpus, tmp_path):
    speeches = speak(build_voice(corpus, tmp_path / "voice").path)
    recorded = median_f0(map(read_audio, sorted(corpus.glob("*.flac"))[:20]))
    spoken = median_f0((speech.audio, speech.sample_rate) for speech in speeches)
    assert abs(12 * np.log2(spoken / recorded)) < 1.5  # semitones
    assert word_errors(speeches, tmp_path) <= MAX_BUILT_ERRORS


def test_a_broken_aligner_is_noticed(corpus, tmp_path, monkeypatch):
    align = alignment.align

    def reversed_durations(*arguments):
        found = align(*arguments)
        return replace(found, durations=found.durations[::-1])

    monkeypatch.setattr(alignment, "align", reversed_durations)
    monkeypatch.setattr(alignment, "ALIGNMENT_VERSION", "broken")  # keeps it apart in the cache
    speeches = speak(build_voice(corpus, tmp_path / "voice").path)
    assert word_errors(speeches, tmp_path) > MAX_BUILT_ERRORS
