"""Alignment of made-up features, whose true boundaries are known."""

from dataclasses import replace

import numpy as np
import pytest
from praatio.textgrid import openTextgrid

from hybrid_tts.build.align.mfcc import mfcc
from hybrid_tts.build.align.model import Aligner
from hybrid_tts.build.align.subset import training_order
from hybrid_tts.build.align.training import train_aligner
from hybrid_tts.build.align.viterbi import align
from hybrid_tts.errors import CorpusError, OutputError
from hybrid_tts.output.textgrids import write_label
from hybrid_tts.text.phoneset import load_phone_set
from hybrid_tts.text.utterance import Utterance, Word

CONSONANTS, VOWELS = ("s", "m", "k", "l"), ("aa", "iy", "uw")
SOUNDS = dict(
    zip(CONSONANTS + VOWELS, np.random.default_rng(0).normal(0, 1.5, (7, 39)), strict=True)
)
for phone, sound in SOUNDS.items():
    sound[0] = -15 if phone in VOWELS else -25
SOUNDS["sil"] = SOUNDS["pau"] = np.array([-60.0] + [0] * 38)


def sentence(seed, length=6):
    rng = np.random.default_rng(seed)
    syllables = [(str(rng.choice(CONSONANTS)), f"{rng.choice(VOWELS)}1") for _ in range(length)]
    return Utterance(tuple(Word("".join(phones), phones) for phones in syllables))


def perform(utterance, seed=0, pause=40):
    """Features, and the true frames of each segment."""
    rng = np.random.default_rng(seed)
    phones = [segment.phone for segment in utterance.segments()]
    lengths = [pause if phone == "pau" else rng.integers(10, 30) for phone in phones]
    clean = np.repeat([SOUNDS[phone] for phone in phones], lengths, axis=0)
    return (clean + rng.normal(size=clean.shape)).astype(np.float32), lengths


def with_word(utterance, index, **changes):
    words = list(utterance.words)
    words[index] = replace(words[index], **changes)
    return Utterance(tuple(words))


def train(count=10, **options):
    texts = [sentence(seed) for seed in range(count)]
    features = [perform(text, seed)[0] for seed, text in enumerate(texts)]
    return train_aligner(features, texts, load_phone_set(), **options)


@pytest.fixture(scope="module")
def aligner():
    return train()


@pytest.mark.parametrize("words", [1, 6, 300], ids=["word", "sentence", "minute"])
def test_ten_sentences_are_enough_to_find_boundaries(aligner, words):
    text = sentence(99, words)
    features, lengths = perform(text)
    alignment = align(aligner, features, text)
    assert alignment.utterance == text
    assert alignment.durations.dtype == np.int32
    assert alignment.durations.shape == (len(lengths), 5)
    assert alignment.durations.min() >= 1
    assert alignment.durations.sum(axis=1).tolist() == lengths


def test_pauses_and_pronunciations_follow_the_audio(aligner):
    spoken = with_word(sentence(50), 1, pause=True)
    written = with_word(sentence(50), 3, pause=True)
    written = with_word(
        written, 2, phones=("l", "uw1", "s"), alternatives=(spoken.words[2].phones,)
    )
    assert align(aligner, perform(spoken)[0], written).utterance == spoken


@pytest.mark.parametrize("punctuation", ["", ","])
def test_a_brief_closure_is_not_a_pause(aligner, punctuation):
    text = with_word(sentence(51), 1, punctuation=punctuation)
    features, _ = perform(with_word(text, 1, pause=True), pause=4)
    assert align(aligner, features, text).utterance == text


def test_digital_silence_is_aligned_but_not_learnt():
    blank = mfcc(np.zeros(32000), 16000)
    texts = [sentence(seed) for seed in range(10)]
    takes = [perform(text, seed) for seed, text in enumerate(texts)]
    padded = [np.concatenate([features, blank]) for features, _ in takes]
    aligner = train_aligner(padded, texts, load_phone_set())
    assert aligner.means[0, 0, 0] == pytest.approx(SOUNDS["sil"][0], abs=1)
    *lengths, last = takes[0][1]
    durations = align(aligner, padded[0], texts[0]).durations
    assert durations.sum(axis=1).tolist() == [*lengths, last + len(blank)]


def test_scores_point_to_a_wrong_phone_that_was_never_seen(aligner):
    text = sentence(52)
    features, _ = perform(text)
    right = align(aligner, features, text)
    wrong = align(aligner, features, with_word(text, 2, phones=("zh", text.words[2].phones[1])))
    assert wrong.score < right.score <= 0
    assert wrong.phone_scores.argmin() == 5
    assert wrong.phone_scores.max() <= 0


def test_audio_must_have_a_frame_for_each_state(aligner):
    text = sentence(53)
    features, lengths = perform(text)
    assert (align(aligner, features[: 5 * len(lengths)], text).durations == 1).all()
    with pytest.raises(CorpusError, match="too short"):
        align(aligner, features[: 5 * len(lengths) - 1], text)
    with pytest.raises(CorpusError, match="no words"):
        align(aligner, features, Utterance(()))


def test_training_warns_of_what_it_leaves_out(caplog):
    text = sentence(0)
    with pytest.raises(CorpusError, match="no recording fits"):
        train_aligner([perform(text)[0][:20]], [text], load_phone_set())
    assert "too short" in caplog.text


def test_threads_do_not_change_the_model():
    one, three = (train(60, mixtures=3, threads=threads).to_arrays() for threads in (1, 3))
    assert (one["weights"] > 0).sum(axis=1).max() == 3
    np.testing.assert_equal(one, three)


def test_training_reads_only_the_minutes_it_needs():
    texts, read = [sentence(seed) for seed in range(200)], []

    class Lazy:
        def __getitem__(self, index):
            read.append(index)
            return perform(texts[index])[0]

    train_aligner(Lazy(), texts, load_phone_set(), max_minutes=0.5)
    assert 10 < len(read) == len(set(read)) < 30
    assert max(np.diff([0, *sorted(read), 200])) < 30


def test_rare_phones_come_first_in_training():
    texts = [sentence(seed) for seed in range(100)]
    texts[37] = with_word(texts[37], 0, phones=("zh", "aa1"))
    order = training_order(texts)
    assert order[0] == 37
    assert sorted(order) == list(range(100))


def test_a_saved_aligner_scores_the_same(aligner, tmp_path):
    np.savez(tmp_path / "aligner.npz", **aligner.to_arrays())
    with np.load(tmp_path / "aligner.npz") as arrays:
        loaded = Aligner.from_arrays(arrays)
    features, _ = perform(sentence(54))
    assert loaded.phones == aligner.phones
    np.testing.assert_equal(loaded.log_likelihoods(features), aligner.log_likelihoods(features))


def test_a_textgrid_has_words_and_phones(aligner, tmp_path):
    text = with_word(sentence(55), 1, pause=True, text='caf\u00e9 "x"')
    features, lengths = perform(text)
    alignment, seconds = align(aligner, features, text), len(features) / 200 + 0.003
    write_label(tmp_path / "a.TextGrid", alignment, seconds)
    grid = openTextgrid(str(tmp_path / "a.TextGrid"), includeEmptyIntervals=False)
    words, phones = grid.getTier("words").entries, grid.getTier("phones").entries
    assert [entry.label for entry in words] == [word.text for word in text.words]
    assert [entry.label for entry in phones] == [segment.phone for segment in text.segments()]
    assert words[2].start == pytest.approx(sum(lengths[:6]) / 200)
    assert phones[-1].end == pytest.approx(seconds)
    with pytest.raises(OutputError):
        write_label(tmp_path / "absent" / "a.TextGrid", alignment, seconds)
