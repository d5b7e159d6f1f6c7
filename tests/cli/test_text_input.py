import os
from functools import partial
from pathlib import Path

import pytest

from hybrid_tts import Voice
from hybrid_tts.output.passages import speak_passages
from hybrid_tts.text.languages import load_language
from hybrid_tts.text.passages import complete_length
from hybrid_tts.textio.decoding import arriving_passages


@pytest.mark.parametrize(
    ("text", "is_idle", "ready"),
    [
        ("It is done. Then", False, "It is done."),
        ("Ask Dr. Li and", False, ""),
        ("Ask Dr. ", True, ""),
        ("It costs 3.", True, ""),
        ("... ... ... ", False, ""),
        ('One. Two! "Three and fo', False, "One. Two!"),
        ("Go now. $5 is ", False, "Go now."),
        ("Is it done?", True, "Is it done?"),
        ("a wrapped\nline\n", False, ""),
        ("a wrapped\nline\n", True, "a wrapped\nline\n"),
        ("Title\r\n\r\nand", False, "Title\r\n\r\n"),
    ],
)
def test_only_complete_text_is_ready(text, is_idle, ready):
    assert text[: complete_length(text, load_language(), is_idle=is_idle)] == ready


def test_a_line_is_ready_while_the_pipe_is_open():
    reading, writing = os.pipe()
    passages = arriving_passages(reading, partial(complete_length, language=load_language()))
    os.write(writing, "café\r\nand".encode("utf-16")[:-1])
    assert next(passages) == "café\r\n"
    os.write(writing, b"\0")
    os.close(writing)
    assert list(passages) == ["and"]
    os.close(reading)


def test_an_unspeakable_passage_is_a_warning(caplog):
    chunks = speak_passages(Voice.load(), ["One.\n", "...\n", "\nTwo."], None, {})
    one, two = (word for chunk in chunks for word in chunk.words)
    assert "'...'" in caplog.text
    assert two.text_start == 10
    assert 0.9 < two.start - one.end < 1.5


def test_text_may_start_with_a_minus_sign(run):
    assert run("text", "-5 degrees").out == "minus five degrees\n"


def test_text_with_a_lexicon_and_markup(run):
    Path("words.txt").write_text("cat\td ao1 g\n")
    markup = "<speak>\n<s>cat</s>\n</speak>"
    assert run("text", markup, "--ssml", "--phones", "--lexicon", "words.txt").out == (
        "\nd ao1 g\n\n"
    )
