from hypothesis import given, settings
from hypothesis import strategies as st

from hybrid_tts.text.english.normalise import normalise

SMALL = """zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen
    fifteen sixteen seventeen eighteen nineteen"""
TENS = "twenty thirty forty fifty sixty seventy eighty ninety"
LARGE = """thousand million billion trillion quadrillion quintillion sextillion septillion octillion
    nonillion decillion"""
VALUES = {word: n for n, word in enumerate(SMALL.split())} | {
    word: 10 * n for n, word in enumerate(TENS.split(), 2)
}
SCALES = {word: 1000**n for n, word in enumerate(LARGE.split(), 1)}
INTEGERS = st.integers(1, 36).flatmap(lambda size: st.integers(10 ** (size - 1) - 1, 10**size - 1))
COUNTING = ["The farm has {} hens.", "{} people came.", "The number is {}.", "We counted {}."]
# With nothing to mark it as a count, a number from 1001 to 2099 is a year.
NEUTRAL = ["{}", "It came to {} in all.", "Was it {}?", "She wrote {} on the board.", "({})"]


def value_read(text):
    total = group = 0
    for token in normalise(text):
        if token.text in SCALES:
            total, group = total + group * SCALES[token.text], 0
        else:
            group = group * 100 if token.text == "hundred" else group + VALUES.get(token.text, 0)
    return total + group


@settings(max_examples=300)
@given(INTEGERS | st.integers(0, 3_000_000), st.sampled_from(COUNTING + NEUTRAL))
def test_any_integer_reads_back_to_its_value(number, sentence):
    if sentence in COUNTING or not 1000 < number < 2100:
        assert value_read(sentence.format(number)) == number


@given(INTEGERS, st.sampled_from(",'’_\u00a0\u2009\u202f"), st.sampled_from(COUNTING))
def test_grouping_keeps_the_value(number, separator, sentence):
    assert value_read(sentence.format(f"{number:,}".replace(",", separator))) == number
