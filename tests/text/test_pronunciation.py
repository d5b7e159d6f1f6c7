from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hybrid_tts.text.english.letter_to_sound import letters_to_sounds
from hybrid_tts.text.english.lexicon import Lexicon
from hybrid_tts.text.english.sense_model import outline
from hybrid_tts.text.frontend import FrontEnd
from recipes.english_words import split_words, stem
from recipes.homograph_examples import listed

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


def test_guesses_for_words_whose_stems_were_never_seen():
    (training, held_out), lexicon = split_words(), Lexicon()
    assert not {stem(word) for word, _ in training} & {stem(word) for word in held_out}
    right = [
        unstressed(letters_to_sounds(word)) in [unstressed(e.phones) for e in lexicon.lookup(word)]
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
