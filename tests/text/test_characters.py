"""Naming one character, as a screen reader does."""

import string

import pytest

from hybrid_tts.text.frontend import FrontEnd
from hybrid_tts.text.markup.ssml import lone_character


def named(character, language="en-us"):
    sentences = FrontEnd(language=language).sentences(lone_character(character), ssml=True)
    return [word for sentence in sentences for word in sentence.words]


@pytest.mark.parametrize(
    ("character", "name"),
    [
        (",", "comma"),
        (" ?\n", "question mark"),
        ("<", "less than"),
        ("&", "and"),
        ("7", "seven"),
        ("e\u0301", "e acute accent"),
        ("ß", "sharp s"),
        ("…", "horizontal ellipsis"),
        ("😀", "grinning face"),
    ],
)
def test_english_names(character, name):
    assert " ".join(word.text for word in named(character)) == name


@pytest.mark.parametrize("language", ["en-us", "en-gb", "de", "fr", "es", "nl", "ru"])
def test_every_key_has_a_name_of_its_own(language):
    keys = string.punctuation + "ay7"
    names = {tuple(p for word in named(key, language) for p in word.phones) for key in keys}
    assert len(names) >= len(keys) - 1 and () not in names
    assert all(named(key, language) for key in "€£—…«é")


@pytest.mark.parametrize(
    ("language", "character", "sounds"),
    [("de", "?", "frɑɡ"), ("es", "y", "iɣɾi"), ("ru", ".", "to")],
)
def test_the_name_is_in_the_voices_language(language, character, sounds):
    (word,) = named(character, language)
    assert "".join(phone[0] for phone in word.phones).startswith(sounds)


@pytest.mark.parametrize("text", ["", " ", "...", "?!", "a.", "\0", "\u200b", "\ud800"])
def test_other_text_is_not_a_lone_character(text):
    assert lone_character(text) is None
