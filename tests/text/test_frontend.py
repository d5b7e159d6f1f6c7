from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from hybrid_tts.errors import TextError
from hybrid_tts.text.english.lexicon import listing
from hybrid_tts.text.frontend import FrontEnd
from hybrid_tts.text.phoneset import load_phone_set
from hybrid_tts.text.phrasing import MAX_WORDS

FRONT_END = FrontEnd()


@pytest.mark.parametrize(
    ("text", "word", "phones"),
    [
        ("Pass the salt.", "the", "dh ah0"),
        ("Pass the oil.", "the", "dh iy0"),
        ("Go to bed.", "to", "t ah0"),
        ("I want to.", "to", "t uw1"),
        ("Take vitamin A daily.", "a", "ey1"),
        ("We can go.", "can", "k ah0 n"),
        ("The can fell.", "can", "k ae1 n"),
        ("Close the lid.", "close", "k l ow1 z"),
        ("It was a close race.", "close", "k l ow1 s"),
        ("They record songs.", "record", "r ih0 k ao1 r d"),
        ("She set a new record.", "record", "r eh1 k er0 d"),
        ("I have read it.", "read", "r eh1 d"),
        ("I like to read books.", "read", "r iy1 d"),
        ("Have you read the report?", "read", "r eh1 d"),
        ("Wait a minute.", "minute", "m ih1 n ih0 t"),
        ("Lead paint is toxic.", "lead", "l eh1 d"),
        ("We caught a bass.", "bass", "b ae1 s"),
        ("We used to swim.", "used", "y uw1 s t"),
        ("We used a rope.", "used", "y uw1 z d"),
        ("The ostrich's egg.", "ostrich's", "ao1 s t r ih0 ch ih0 z"),
        ("He hiccupped.", "hiccupped", "hh ih1 k ah0 p t"),
        ("A blorf.", "blorf", "b l ao1 r f"),
        ("She won a real prize, which was nice.", "nice", "n ay1 s"),
        ("Two XKAs.", "a's", "ey1 z"),
    ],
)
def test_pronunciations(text, word, phones):
    spoken = {w.text: " ".join(w.phones) for w in FRONT_END.transcript(text).words}
    assert spoken[word] == phones


@pytest.mark.parametrize("word", ["aaberg", "pm", "optimises", "optimised", "šerbedžija"])
def test_lookup_reaches_both_ends_of_the_lexicon(word):
    assert listing(word).main


def test_sentences_and_transcript_agree():
    text = "Bread, and jam. Is it his?"
    first, second = FRONT_END.sentences(text)
    words = FRONT_END.transcript(text).words
    assert [w.phones for w in words] == [w.phones for w in first.words + second.words]
    assert [w.pause for w in words] == [True, False, True, False, False, False]
    assert [w.pos for w in second.words] == ["aux", "pron", "det"]
    assert ("ah0", "n", "d") in words[1].alternatives
    assert all(w.phones not in w.alternatives for w in words)


def test_long_sentences_are_cut_at_clauses_and_lose_nothing():
    text = "the dog ran home and " * 100 + "slept"
    pieces = list(FRONT_END.sentences(text))
    assert [w.text for piece in pieces for w in piece.words] == text.split()
    assert max(len(piece.words) for piece in pieces) <= MAX_WORDS
    assert {piece.words[0].text for piece in pieces[1:]} == {"and"}


@pytest.mark.parametrize("text", ["", " \n", "?!", "你好"])
def test_nothing_speakable_is_an_error(text):
    with pytest.raises(TextError, match="nothing to speak"):
        next(FRONT_END.sentences(text))


def test_threads_get_the_same_result():
    texts = [f"They record {n} zorbl{letter}ns." for n, letter in enumerate("aeiou" * 8)]
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(FrontEnd().transcript, texts))
    assert results == [FRONT_END.transcript(text) for text in texts]


@given(st.text() | st.text("aAsSDrt'’019.,:-$% \néŉ٣"))
@example("9" * 5000 + " $.5 $1.2.3 ŉ's " + "x" * 500)
def test_any_text_gives_valid_words_or_a_text_error(text):
    try:
        words = FRONT_END.transcript(text).words
    except TextError:
        return
    assert [w.span for w in words] == sorted(w.span for w in words)
    for word in words:
        assert word.phones
        assert {phone.rstrip("012") for phone in word.phones} <= set(load_phone_set().phones)
        assert 0 <= word.span[0] < word.span[1] <= len(text)
