import json

import pytest

from hybrid_tts.errors import SettingsError, TextError, VoiceError
from hybrid_tts.text.english.notation import IPA_TO_ARPABET
from hybrid_tts.text.phoneset import PhoneSet, load_phone_set, syllabify

ENGLISH = load_phone_set()


def test_survives_json():
    assert PhoneSet.from_dict(json.loads(json.dumps(ENGLISH.to_dict()))) == ENGLISH


def test_covers_the_lexicon_with_distinct_phones_that_have_substitutes():
    for phone in IPA_TO_ARPABET.values():
        assert ENGLISH.is_vowel(phone) == phone[-1].isdigit()
        assert ENGLISH.substitutes(phone)
    assert len(set(ENGLISH.phone_features)) == len(ENGLISH.phones) - 1  # sil and pau are alike


@pytest.mark.parametrize(
    "damage", [{"phones": []}, {"phones": 3}, {"onsets": ["q"]}, {"onsets": 1}]
)
def test_damage_is_a_voice_error(damage):
    with pytest.raises(VoiceError):
        PhoneSet.from_dict(ENGLISH.to_dict() | damage)


def test_unknown_names_are_errors():
    with pytest.raises(SettingsError, match="en-us"):
        load_phone_set("xx")
    with pytest.raises(TextError, match="'q'"):
        ENGLISH.index("q")


@pytest.mark.parametrize(
    "split", ["eh1 k - s t r ah0", "s ih1 ng - er0", "ae1 t - l ah0 s", "k ey1 - aa2 s", "sh"]
)
def test_syllables_take_the_longest_legal_onset(split):
    syllables = syllabify(split.replace("-", "").split(), ENGLISH)
    assert " - ".join(" ".join(syllable.phones) for syllable in syllables) == split
