"""Sounds that eSpeak NG tells apart stay apart, in their names and in the networks' inputs."""

import random
import re
import unicodedata
from collections import defaultdict

import pytest

from hybrid_tts.text import ipa
from hybrid_tts.text.espeak.library import phonemes
from hybrid_tts.text.espeak.symbols import word_phones
from hybrid_tts.text.features import ARTICULATION, linguistic_features
from hybrid_tts.text.frontend import FrontEnd
from hybrid_tts.text.identification import _rows
from hybrid_tts.text.languages import language_names

LETTERS = defaultdict(list)
for letter in map(chr, [*range(0x180), *range(0x370, 0x1380), *range(0x3041, 0xD7A4, 7)]):
    if unicodedata.category(letter) in ("Ll", "Lo", "Mn", "Mc"):
        LETTERS[unicodedata.name(letter, "?").split()[0]].append(letter)
SCRIPTS = {code: name for name, codes in reversed(_rows("scripts.txt").items()) for code in codes}
# Two ways in which eSpeak NG writes one sound.
SAME = {
    ":": "ː", "\u0361": "", "S": "ʃ", "Z": "ʒ", "N": "ŋ", "X": "χ", "A": "ɑ", "K": "ɬ", "?": "ʔ",
    "g": "ɡ", "ᵐ": "m", "ⁿ": "n", "ᵑ": "ŋ", "ä": "a", "i̯": "j", "ʦ": "ts", "ˈ": "", "ˌ": "",
}  # fmt: skip
# Variants that follow from their neighbours.
VARIANTS = {"cs": "\u030a", "fr": "-", "ru": '"'}


def sound(symbol, code):
    for written, usual in (SAME | {VARIANTS.get(code.partition("-")[0], "ˈ"): ""}).items():
        symbol = symbol.replace(written, usual)
    return re.sub("([ːʲʰ])+", r"\1", symbol)


@pytest.mark.parametrize("code", [code for code in language_names() if code[:2] != "en"])
def test_no_two_symbols_become_one_phone(code):
    letters, draw = LETTERS[SCRIPTS.get(code, "LATIN")], random.Random(0)
    # A script's usual letters come first in its block.
    made_up = ["".join(draw.choices(pool, k=3)) for pool in (letters[:70], letters) * 60]
    words = [word for text in [*made_up, *map(str, range(21))] for word in phonemes(text, code)]
    sounds = defaultdict(set)
    for symbol in {symbol for word in words for symbol in word}:
        if (own := sound(symbol, code)).strip("ːʲ12-"):  # a bare mark joins the symbol before it
            sounds[word_phones([symbol.lstrip("ˈˌ")], code)].add(own)
    assert sounds and () not in sounds, sounds[()]
    assert [merged for merged in sounds.values() if len(merged) > 1] == []
    features = ipa.phone_set_of(code, (word_phones(w, code) for w in words)).phone_features[2:]
    assert len(set(features)) == len(features)
    assert set().union(*features) <= set(ARTICULATION)


@pytest.mark.parametrize(
    "row",
    [
        "cmn 四 是", "cmn 资 知", "cmn 次 吃", "cmn 月 夜", "yue 五 误", "yue 街 鸡", "ko 살 쌀",
        "ko 불 뿔", "ko 자 짜", "ko 아가 아까", "ar صِين صِن", "ar صَار صَر", "de bitte bitter",
        "hy առ ար", "eu su zu",
    ],
)  # fmt: skip
def test_minimal_pairs_differ_to_the_networks(row):
    code, *pair = row.split()
    front_end = FrontEnd(language=code)
    said = [front_end.transcript(word) for word in pair]
    phone_set = front_end.language.phone_set(said)
    assert said[0].words[0].phones != said[1].words[0].phones
    one, other = (linguistic_features(each, phone_set).tolist() for each in said)
    assert one != other


@pytest.mark.parametrize(
    ("code", "text", "stored", "others"),
    [
        ("cmn", "是，吃，四", "s i⁵¹1 ts h i⁵⁵1 s i⁵¹1", "ʐ tsʰ ɕ y⁵¹1 ə⁵¹1"),
        ("ko", "쌀，짜", "s ɐ1 ɫ tɕ ɐ1", "z ʃ dʑ"),
        ("ar", "صِين", "s̪ iː1 n", "i1 eː1"),
        ("yue", "五", "n ɡ", "ŋ a⁵1"),
        ("ur", "بڑا", "b ʌ1 r aː0", "ɖ ɾ"),
    ],
)
def test_a_stored_voice_says_the_phones_that_it_has(code, text, stored, others):
    phone_set = ipa.phone_set_of(code, [tuple(others.split()), tuple(stored.split())])
    said = FrontEnd({}, code, phone_set).transcript(text)
    plain = " ".join(phone for word in said.words for phone in word.phones)
    assert re.sub("[012]", "", plain) == re.sub("[012]", "", stored)


@pytest.mark.parametrize("row", ["cmn 是吃四", "ko 쌀짜", "ar صِين", "yue 五", "is hnífur"])
def test_printed_phones_can_be_pasted_back(row):
    code, text = row.split()
    for word in FrontEnd(language=code).transcript(text).words:
        assert ipa.read_ipa(ipa.write_ipa(word.phones)) == word.phones
