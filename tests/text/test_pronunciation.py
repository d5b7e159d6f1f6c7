from itertools import pairwise, product
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hybrid_tts.text.english.letter_to_sound import letters_to_sounds
from hybrid_tts.text.english.lexicon import listed_words, listing
from hybrid_tts.text.english.parts_of_speech import _best_path, tag_parts_of_speech
from hybrid_tts.text.english.senses import outline
from hybrid_tts.text.frontend import FrontEnd
from recipes.english_words import split_words, stem
from recipes.homograph_examples import listed
from recipes.make_lexicon import read_corrections

FRONT_END = FrontEnd()


def unstressed(phones):
    return " ".join(phone.rstrip("012") for phone in phones)


@pytest.mark.parametrize(
    ("text", "phones"),
    [
        ("Wi-Fi", "w ay f ay"),
        ("smartwatch", "s m aa r t w aa ch"),
        ("earbuds", "ih r b ah d z"),
        ("cloudbursts", "k l aw d b er s t s"),
        ("snackdrawer", "s n ae k d r ao r"),
        ("nanogoats", "n ae n ow g ow t s"),
        ("JPEG", "jh ey p eh g"),
        ("GPU", "jh iy p iy y uw"),
    ],
)
def test_modern_words_compounds_and_acronyms(text, phones):
    assert unstressed(p for w in FRONT_END.transcript(text).words for p in w.phones) == phones


def test_the_packed_lexicon_has_the_current_corrections():
    corrections = read_corrections()
    assert {word: listing(word).main for word in corrections} == corrections


def test_words_are_listed_by_prefix():
    words = list(listed_words())
    assert words == sorted(set(words))
    for prefix in ("'", "a", "qu", "over", "zy", "š", "hello", "xqx", "世"):
        assert list(listed_words(prefix)) == [word for word in words if word.startswith(prefix)]


@pytest.mark.parametrize("word", ["", " ", "cat\t", "xqx", "\ud800", "世界"])
def test_an_unknown_word_has_no_entries(word):
    found = listing(word)
    assert not (found.main or found.rare or found.british or found.makes_compounds)


@pytest.mark.parametrize(
    ("sentence", "tags"),
    [
        ("They will record a new record .", "PRP MD VB DT JJ NN ."),
        ("She walked to London , and the dogs followed", "PRP VBD IN NNP , CC DT NNS VBD"),
        ("Hello", "UH"),
    ],
)
def test_parts_of_speech(sentence, tags):
    assert tag_parts_of_speech(sentence.split()) == tags.split()


@pytest.mark.parametrize("length", range(1, 6))
def test_the_tagger_finds_the_best_of_all_paths(length):
    random = np.random.default_rng(length)
    scores, transitions = random.normal(size=(length, 4)), random.normal(size=(4, 4))

    def total(path):
        return scores[range(length), path].sum() + sum(transitions[p] for p in pairwise(path))

    best = max(product(range(4), repeat=length), key=total)
    assert tuple(_best_path(scores.copy(), transitions)) == best


def test_guesses_for_words_whose_stems_were_never_seen():
    training, held_out = split_words()
    assert not {stem(word) for word in training} & {stem(word) for word in held_out}
    right = [
        unstressed(letters_to_sounds(word)) in [unstressed(e.phones) for e in listing(word).main]
        for word in held_out[::5]
    ]
    assert sum(right) / len(right) > 0.65


@given(st.from_regex("[a-z']{1,30}", fullmatch=True))
def test_a_guess_has_one_main_stress_if_it_has_a_vowel(word):
    stresses = [phone[-1] for phone in letters_to_sounds(word) if phone[-1].isdigit()]
    assert stresses.count("1") == bool(stresses)


def test_everyday_homographs():
    right = [
        outline(next(w.phones for w in FRONT_END.transcript(text).words if w.text == word))
        == outline(phones)
        for text, word, phones in listed(Path("benchmarks/homographs_test.txt"))
    ]
    assert sum(right) / len(right) > 0.88
