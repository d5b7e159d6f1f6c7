"""The engine's side, which runs on any system."""

import io
import shutil

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace

from hybrid_tts import Voice
from hybrid_tts.audio.writer import to_int16
from hybrid_tts.build.messages import bank_messages
from hybrid_tts.bundled import STARTER
from hybrid_tts.sapi import engine
from hybrid_tts.sapi.protocol import Action, EventKind, Flags, Fragment, Request, Status
from hybrid_tts.sapi.reading import Reading
from hybrid_tts.sapi.script import make_script
from tests.messages.conftest import played, sound, write_bank
from tests.sapi.conftest import fragments, source, units

FOUR = "One came. Two went. Three sat. Four ran."


class Heard:
    """`change` is given this before each request, and returns that request's other fields."""

    def __init__(self, voice, xml, change=lambda heard: {}, flags=0, sample_rate=None, **site):
        self.xml, self.audio, self.events, self.skipped = xml, np.zeros(0, np.int16), [], []
        site["sample_rate"] = sample_rate or voice.sample_rate
        request = Request(Flags.START | flags, fragments=fragments(xml), **site)
        reading = Reading(voice, None, None, request)
        while True:
            reply = reading.reply(request)
            self.events += [(len(self.audio), event) for event in reply.events]
            self.audio = np.append(self.audio, np.frombuffer(reply.audio, "<i2"))
            self.skipped += [reply.skipped] * bool(request.flags & Flags.SKIP)
            if reply.status == Status.END:
                return
            assert reply.audio
            request = Request(**{"flags": 0, **site, **change(self)})

    def texts(self, kind=EventKind.WORD):
        return [source(self.xml, e.position, e.value) for _, e in self.events if e.kind == kind]

    def times(self, kind=EventKind.WORD):
        return [time for time, event in self.events if event.kind == kind]


def said(voice, text, **options):
    return to_int16(voice.synthesize(text, **options).audio)


def test_bookmarks_leave_the_speech_as_it_is_and_fall_on_their_words(starter):
    xml = "<mark 1>The 😀 tide<mark 22x>came in<mark c>, in 1905. <mark -4>Did it?<mark 5>"
    speech = starter.synthesize("The 😀 tide came in, in 1905. Did it?")
    heard = Heard(starter, xml)
    assert np.array_equal(heard.audio, to_int16(speech.audio))
    starts = {w.text_start: round(w.start * speech.sample_rate) for w in reversed(speech.words)}
    assert heard.times() == sorted(starts.values())
    words = dict(zip(heard.texts(), heard.times(), strict=True))
    assert [word for word in words if word != "😀"] == [
        "The",
        "tide",
        "came",
        "in",
        "1905",
        "Did",
        "it",
    ]
    marks = [(t, e.name, e.value) for t, e in heard.events if e.kind == EventKind.BOOKMARK]
    assert marks == [
        (words["The"], "1", 1),
        (words["came"], "22x", 22),
        (words["in"], "c", 0),
        (words["Did"], "-4", -4),
        (len(heard.audio), "5", 5),
    ]
    assert heard.texts(EventKind.SENTENCE) == [xml[8 : xml.index(". ")], "Did it"]


@pytest.mark.parametrize(
    ("xml", "site", "options"),
    [
        ("", {"rate": 10}, {"rate": 3}),
        ("<rate -4>", {"rate": -6}, {"rate": 3**-1}),
        ("<rate 2000000000>", {"rate": 10}, {"rate": 4}),
        ("<pitch 4>", {}, {"pitch": 2}),
        ("<pitch -25>", {}, {"pitch": -6}),
        ("<volume 50>", {"volume": 50}, {"volume": 0.25}),
    ],
)
def test_rate_pitch_and_volume_are_those_of_say(starter, xml, site, options):
    heard = Heard(starter, f"{xml}Good day.", **site)
    np.testing.assert_allclose(heard.audio, said(starter, "Good day.", **options), atol=1)


def test_a_fragment_has_its_own_delivery_within_the_sentence(starter):
    heard = Heard(
        starter, "Fish & <pitch 8><rate 10><volume 0>chips<volume 100><pitch 0><rate 0> < 3."
    )
    markup = 'Fish &amp; <prosody rate="3" pitch="+4st" volume="silent">chips</prosody> &lt; 3.'
    assert np.array_equal(heard.audio, said(starter, markup, ssml=True))
    assert heard.texts() == ["Fish", "&", "chips", "<", "3"]
    assert len(heard.texts(EventKind.SENTENCE)) == 1


def test_silences_have_their_length_and_bookmarks_their_side(starter):
    second = starter.sample_rate
    short, long = (
        Heard(starter, f"<silence {n}>Wait<mark a><silence {n}><mark b>here.<silence {n}><mark c>")
        for n in (1000, 12000)
    )
    assert len(long.audio) - len(short.audio) == 33 * second
    before, after, end = short.times(EventKind.BOOKMARK)
    assert second <= short.times()[0] < before and after == short.times()[1]
    assert after - before >= second and not short.audio[before : before + second].any()
    assert end == len(short.audio) and not short.audio[-second:].any()


@pytest.mark.parametrize("xml", ["", " ", "<mark 1>", "<mark 1>* * *<mark 2>", "<pitch 2>\0\ufffe"])
def test_text_with_no_words_still_reaches_its_bookmarks(starter, xml):
    heard = Heard(starter, xml)
    assert not heard.audio.any() and len(heard.events) == xml.count("<mark")


@pytest.mark.parametrize(
    ("xml", "flags", "expected"),
    [
        ("<mark 1>, <mark 2>", 0, "comma"),
        ("?", 0, "question mark"),
        ("e\u0301", 0, "e acute accent"),
        ("Code <spell 1>K7b<spell 0> now", 0, "code k seven b now"),
        ("It's so, yes?", Flags.NAME_PUNCTUATION, "it's so comma yes question mark"),
    ],
)
def test_spelling_and_naming(starter, xml, flags, expected):
    script = make_script(fragments(xml), names_punctuation=bool(flags))
    words = starter.phonemize(script.text, ssml=script.is_ssml)
    assert " ".join(word.text for word in words) == expected
    assert Heard(starter, xml, flags=flags).audio.any()


def test_a_new_volume_applies_at_once_and_a_new_rate_from_the_next_word(starter):
    usual = Heard(starter, FOUR)
    muted = Heard(starter, FOUR, lambda heard: {"volume": 0} if len(heard.times()) > 2 else {})
    assert muted.times() == usual.times()
    assert not muted.audio[usual.times()[2] + starter.sample_rate // 20 :].any()
    faster = Heard(starter, FOUR, lambda heard: {"rate": 10} if len(heard.times()) > 2 else {})
    turn = usual.times()[3]
    assert faster.texts() == usual.texts() and np.array_equal(
        faster.audio[:turn], usual.audio[:turn]
    )
    assert len(faster.audio) - turn == pytest.approx((len(usual.audio) - turn) / 3, rel=0.2)


@pytest.mark.parametrize(
    ("asked", "done", "rest"),
    [
        (2, 2, "Four"),
        (0, 0, "Two Three Four"),
        (-1, -1, "One Two Three Four"),
        (9, 3, ""),
        (-5, -1, ""),
    ],
)
def test_skipping_sentences(starter, asked, done, rest):
    def skip(heard):
        is_due = len(heard.times()) == 3 and not heard.skipped
        return {"flags": Flags.SKIP, "skip": asked} if is_due else {}

    heard = Heard(starter, FOUR, skip)
    assert heard.skipped == [done]
    assert [each.split()[0] for each in heard.texts(EventKind.SENTENCE)[2:]] == rest.split()


def test_banked_messages_play_across_bookmarks_and_as_one_character(tmp_path):
    shutil.copytree(STARTER, tmp_path / "voice")
    write_bank(tmp_path, [("love", "I love you.", "", sound(1)), ("heart", "❤️", "", sound(2))])
    bank_messages(tmp_path / "voice", [tmp_path], "en-us")
    voice = Voice.load(tmp_path / "voice")
    for text in ("I love you.", "❤️"):
        assert played(voice.synthesize(text))
        heard = Heard(voice, "<pitch 2><mark 1>" + text.replace(" ", " <mark 2>"))
        assert np.array_equal(heard.audio, said(voice, text))
        assert len(heard.times(EventKind.BOOKMARK)) == len(text.split())


def test_a_voice_rebuilt_at_another_rate_keeps_the_registered_one(starter):
    own, other = (Heard(starter, "Good day.", sample_rate=n * starter.sample_rate) for n in (1, 2))
    assert len(other.audio) == 2 * len(own.audio)
    assert np.corrcoef(other.audio[::2], own.audio)[0, 1] > 0.99


@given(
    st.lists(
        st.builds(
            Fragment,
            st.text("aB 1.,'<&>]\n\r\0\x0b😀é", max_size=8),
            action=st.integers(0, 7),
            **dict.fromkeys(
                ("emphasis", "rate", "volume", "pitch"), st.sampled_from([0, 100, -(2**31)])
            ),
            silence=st.integers(0, 1),
        ),
        max_size=5,
    ),
    st.booleans(),
)
def test_any_fragments_are_read_and_words_lie_within_the_text(starter, given, names_punctuation):
    first = [Fragment("Go "), *given]
    ends = np.cumsum([0, *(units(each.text) + 3 for each in first)]).tolist()
    placed = [replace(each, offset=at) for each, at in zip(first, ends, strict=False)]
    script = make_script(placed, names_punctuation=names_punctuation)
    script.delivery(-10)
    for word in starter.phonemize(script.text, ssml=script.is_ssml):
        position, length = script.source(word.text_start, word.text_end)
        assert 0 <= position < position + length <= ends[-1]


def test_the_engine_answers_an_installed_dll_despite_a_broken_lexicon(tmp_path):
    """The bytes are spelled out, as they must keep their meaning in later releases."""
    numbers = np.array([1, 16000, 0, 100, 0, Action.BOOKMARK, 0, 0, 100, 0, 0, 0, 1], "<i4")
    replies = io.BytesIO()
    request = io.BytesIO(b"HTS1\x36\0\0\0" + numbers.tobytes() + b"7\0")
    engine.serve(request, replies, None, None, tmp_path / "gone.txt")
    answer = np.array([32, 1, 0, 20, 4, 7, 0, 4, ord("7")], "<i4")
    assert replies.getvalue() == b"HTS1" + answer.tobytes()
    assert "gone.txt" in engine.failure_path().read_text("utf-8")
