"""The recording script that ships must stay easy to read aloud and phonetically rich."""

import re
from collections import Counter
from importlib.resources import files
from itertools import pairwise

import pytest

from hybrid_tts.text.english.lexicon import listing
from hybrid_tts.text.frontend import FrontEnd
from hybrid_tts.text.scripts import languages_with_scripts, shipped_script

SCRIPT = files("hybrid_tts.text") / "data" / "script-en.txt"
LINES = SCRIPT.read_text(encoding="utf-8").splitlines()


def words(line):
    return re.findall(r"[a-z']+", line.lower())


@pytest.fixture(scope="module")
def phones_by_line():
    front_end = FrontEnd()
    return [[segment.phone for segment in front_end.transcript(line).segments()] for line in LINES]


def diphones(phones_by_line):
    return {pair for phones in phones_by_line for pair in pairwise(phones)}


def test_there_is_about_an_hour_of_distinct_lines():
    assert 1100 <= len(LINES) <= 1400
    assert len({tuple(words(line)) for line in LINES}) == len(LINES)


def test_each_line_is_one_short_sentence_without_digits_or_symbols():
    assert [line for line in LINES if not re.fullmatch(r"[A-Z][A-Za-z', ]*[.?!]", line)] == []
    assert [line for line in LINES if len(words(line)) > 12] == []


def test_every_word_is_in_the_lexicon():
    assert {word for line in LINES for word in words(line) if not listing(word).main} == set()


def test_intonation_is_varied():
    endings = Counter(line[-1] for line in LINES)
    assert endings["?"] >= 0.08 * len(LINES)
    assert endings["!"] >= 20
    assert sum("," in line for line in LINES) >= 0.1 * len(LINES)
    assert sum(len(words(line)) <= 3 for line in LINES) >= 40


def test_every_phone_is_frequent_and_diphones_are_many(phones_by_line):
    counts = Counter(phone for phones in phones_by_line for phone in phones)
    assert len(counts) == 41  # 39 phones, silence and pause
    assert min(counts.values()) >= 40
    assert len(diphones(phones_by_line)) >= 1250


def test_a_reader_who_stops_early_still_covers_every_phone(phones_by_line):
    opening = phones_by_line[:200]
    assert set().union(*opening) == set().union(*phones_by_line)
    assert len(diphones(opening)) >= 0.6 * len(diphones(phones_by_line))


@pytest.mark.parametrize("language", languages_with_scripts())
def test_questions_and_exclamations_come_from_the_first_lines_on(language):
    endings = [line[-1] for line in shipped_script(language).read_text("utf-8").splitlines()]
    assert all({"?", "!"} <= set(endings[start : start + 4]) for start in range(0, 112, 8))
