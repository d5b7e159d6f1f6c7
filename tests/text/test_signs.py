"""Figures and signs in eSpeak NG's languages. Their readings are in readings_by_language.txt."""

import re
import subprocess
import sys
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hybrid_tts.text.espeak.readings import load_reader
from hybrid_tts.text.languages import language_names, load_language
from hybrid_tts.text.warnings import collecting

CODES = [code for code in language_names() if code not in ("en-us", "en-gb")]
KINDS = ("de", "nl", "fr", "es", "ru", "pl", "cmn", "it")
language = cache(load_language)


def read(code, text):
    with collecting() as warnings:
        return [token.text for token in language(code).read_tokens(text)], warnings


@pytest.mark.parametrize("code", CODES)
def test_a_sign_is_read_or_named(code):
    for text, sign in [
        ("-6", "-"), ("2.5", "."), ("2,5", ","), ("4 < 7", "<"), ("4>3", ">"), ("5 €", "€"),
        ("5 %", "%"), ("√9", "√"), ("4*3", "*"), ("3⁄4", "⁄"), ("4^3", "^"), ("4 ≤ 7", "≤"),
        ("3/4", "/"), ("km/h", "/"), ("a|b", "|"), ("0–5", "–"), ("1:100", ":"), ("x = -y", "-"),
    ]:  # fmt: skip
        words, warnings = read(code, text)
        assert warnings or words != read(code, text.replace(sign, " "))[0], text
    words, warnings = read(code, "4³")
    assert warnings or words not in (read(code, "4 3")[0], read(code, "4")[0])


def test_an_ordinal_with_no_word_is_named():
    words, [warning] = read("cs", "v 19. století")
    assert words == ["v", "19", "století"] and "'19.'" in warning
    assert read("cs", "Je mu 19. Tak.")[1] == read("hu", "a 3. emeleten")[1] == []


def test_the_warning_names_the_sign():
    words, [warning] = read("sw", "3 < 10⁶")
    assert words == ["3", "10"] and "< ⁶" in warning


def test_a_sign_that_is_said_in_english_is_named():
    words, [warning] = read("bn", "-6 + 2")
    assert words[0] == "−" and "−" in warning and "English" in warning


@pytest.mark.parametrize("code", ["en-us", "de", "it"])
@pytest.mark.parametrize(
    "row",
    [
        "- a - 6 °C", "* 5* hotel", "* *1900", "~ x ~ y", "| y = |x|", "| P(A|B)", "/ y = a/b",
        "> (>n)", "⌊ ⌊x",
    ],
)  # fmt: skip
def test_an_unclear_mark_is_named(code, row):
    mark, text = row.split(" ", 1)
    _, [warning] = read(code, text)
    assert mark in warning.partition("such as")[2]


@pytest.mark.parametrize("code", ["en-us", "de", "it"])
@pytest.mark.parametrize("text", ["Ja - nein!", "*5 da* so", "| 1 | 2 |", "|a|b|", "mama/papa"])
def test_prose_and_tables_give_no_warning(code, text):
    assert read(code, text)[1] == []


@pytest.mark.parametrize(
    ("text", "heard"),
    [
        ("V. Putin", "v putin"), ("V. Smith and J. Doe", "v smith and j doe"),
        ("by V. Woolf", "by v woolf"), ("Roe v. Wade", "roe versus wade"),
        ("V. Results", "five results"), ("# V. Lenin", "five lenin"),
        ("IV. Rome\nV. Lenin", "four rome five lenin"),
    ],
)  # fmt: skip
def test_an_initial_is_told_from_a_numeral(text, heard):
    assert " ".join(read("en-us", text)[0]) == heard


def test_marks_that_are_only_punctuation_stay_silent():
    assert read("de", "> Er <sagt> <<ja>> und/oder") == (["er", "sagt", "ja", "und", "oder"], [])


def repeats(parsed):
    for item in parsed:
        if isinstance(item, tuple) and str(item[0]).endswith("_REPEAT"):
            yield item[1][1]
        if isinstance(item, tuple | list | re._parser.SubPattern):
            yield from repeats(item)


@pytest.mark.parametrize("code", KINDS)
def test_no_rule_repeats_without_a_limit(code):
    reader = load_reader(code)
    patterns = [pattern for pattern, _ in (*reader.figure_rules(), *reader.sign_rules())]
    assert max(limit for each in patterns for limit in repeats(re._parser.parse(each))) <= 200


def calls(code, text):
    count = 0

    def tally(*_):
        nonlocal count
        count += 1

    read(code, text)  # fills the caches
    sys.setprofile(tally)
    try:
        read(code, text)
    finally:
        sys.setprofile(None)
    return count


@pytest.mark.parametrize("code", KINDS)
@settings(max_examples=8, deadline=None, derandomize=True)
@given(st.text("0123459.,:-/ '()+<€²½IXa·=*|", min_size=1, max_size=5))
def test_work_grows_in_step_with_the_text(code, piece):
    text = piece * (300 // len(piece))
    assert calls(code, text * 4) <= 6 * calls(code, text) + 2000


def test_text_without_figures_loads_no_cldr():
    program = (
        "import sys; from hybrid_tts.text.languages import load_language as load;"
        "[list(load(code).read_tokens('Ja, so ist es.')) for code in ('de', 'it')];"
        "sys.exit('babel' in sys.modules or 'unicode_rbnf' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0
