import pytest
from hypothesis import given
from hypothesis import strategies as st

from hybrid_tts.errors import TextError
from hybrid_tts.text.frontend import FrontEnd
from hybrid_tts.text.utterance import Prosody

FRONT_END = FrontEnd()


def utterances(markup):
    return list(FRONT_END.sentences(markup, ssml=True))


def words(markup):
    return [word for utterance in utterances(markup) for word in utterance.words]


def said(markup):
    return " ".join(word.text + word.punctuation for word in words(markup))


@pytest.mark.parametrize(
    ("kind", "content", "expected"),
    [
        ('"characters"', "Ab-1", "a b dash one"),
        ('"digits"', "1905", "one nine zero five"),
        ('"cardinal"', "1905", "one thousand nine hundred five"),
        ('"cardinal"', "-3", "minus three"),
        ('"ordinal"', "XIV", "fourteenth"),
        ('"date" format="dmy"', "3/4/1999", "april third nineteen ninety nine"),
        ('"date" format="mdy"', "3/4/1999", "march fourth nineteen ninety nine"),
        ('"date"', "19990304", "march fourth nineteen ninety nine"),
        ('"fraction"', "3+1/2", "three and a half"),
        ('"fraction"', "9/10", "nine tenths"),
        ('"fraction"', "7/4", "seven quarters"),
        ('"fraction"', "-2¾", "minus two and three quarters"),
        ('"unit"', "10 foot", "ten feet"),
        ('"unit"', "1/2inch", "one half inch"),
        ('"unit"', "1meter", "one meter"),
        ('"unit"', "90s", "ninety seconds"),
        ('"unit"', "3 in", "three inches"),
        ('"unit"', "5 km/h", "five kilometers per hour"),
        ('"duration" format="h:m"', "5:30", "five hours and thirty minutes"),
        ('"duration"', "00:01:05", "one minute and five seconds"),
        ('"time"', "2:30pm", "two thirty p m"),
        ('"telephone"', "5550123", "five five five, zero one two three"),
    ],
)
def test_say_as(kind, content, expected, caplog):
    assert said(f"<say-as interpret-as={kind}>{content}</say-as>") == expected + "."
    assert not caplog.text


def test_spans_are_characters_of_the_markup():
    markup = (
        '<?xml version="1.0" encoding="UTF-16"?>\r\n<speak xmlns="urn:x" xml:lang="en">'
        'Café <!-- é -->salt &amp;\r\n\r\n  <sub alias="pepper">P</sub> <![CDATA[too]]></speak>'
    )
    assert [markup[slice(*w.span)] for w in words(markup)] == ["Café", "salt", "&amp;", "P", "too"]
    assert said(markup) == "cafe salt and pepper too."


def test_tags_do_not_disturb_the_reading():
    markup = 'Dr. <emphasis>Lee</emphasis> paid $<mark name="m"/>5.'
    assert said(markup) == "doctor lee paid five dollars."


def test_sentences_paragraphs_breaks_and_marks():
    first, second, third = utterances(
        '<break time="1s"/><p><s>one <break time="250ms"/>two<mark name="a"/></s>'
        '<s><mark name="b"/>three, <break strength="none"/>four</s></p>five<break time="99s"/>'
    )
    assert first.opening_seconds == 1
    assert (first.words[0].pause, first.words[0].pause_seconds) == (True, 0.25)
    assert (first.marks, second.marks) == ((("a", 2),), (("b", 0),))
    assert not second.words[0].pause
    assert (first.ends_paragraph, second.ends_paragraph) == (False, True)
    assert third.words[-1].pause_seconds == 10


def test_prosody_nests():
    one, two, three, four = words(
        '<prosody rate="200%" pitch="+2st">one <prosody rate="-25%" pitch="-3st" volume="+6dB">'
        'two</prosody></prosody> three <emphasis level="strong">four</emphasis>'
    )
    assert one.prosody == Prosody(2, 2, 1)
    assert two.prosody == Prosody(1.5, -1, pytest.approx(2, abs=0.01))
    assert three.prosody == Prosody()
    assert four.prosody.rate < 1 < four.prosody.volume


@pytest.mark.parametrize(
    "attributes",
    [
        'ph="təˈmɑːtəʊ"',
        'alphabet="arpabet" ph="T AH M AA1 T OW"',
        'alphabet="x-sampa" ph="t@.&quot;mA:.toU"',
    ],
)
def test_phoneme(attributes):
    (word,) = words(f"<phoneme {attributes}>tomato</phoneme>")
    assert (word.text, " ".join(word.phones)) == ("tomato", "t ah0 m aa1 t ow0")


@pytest.mark.parametrize(
    "tag",
    [
        "voice",
        'prosody rate="warp"',
        'prosody contour="x"',
        'phoneme ph="!"',
        "sub",
        'say-as interpret-as="date"',
        'say-as interpret-as="song"',
    ],
)
def test_what_is_not_understood_is_warned_of_and_spoken(tag, caplog):
    assert said(f"<{tag}>hello</{tag.split()[0]}>") == "hello."
    assert "line 1" in caplog.text


@pytest.mark.parametrize(
    ("markup", "message"),
    [
        ("<speak>\n\nsalt & pepper</speak>", "line 3"),
        ("<speak>\n<s>one\n</speak>", "<s> of line 2"),
        ('<!DOCTYPE s [<!ENTITY a "b">]><speak>&a;</speak>', "DTD"),
        ("<speak>&a;</speak>", "undefined entity"),
        ("<speak><break/></speak>", "nothing to speak"),
    ],
)
def test_refusals(markup, message):
    with pytest.raises(TextError, match=message):
        utterances(markup)


def test_deep_nesting():
    assert said("<emphasis>" * 5000 + "deep" + "</emphasis>" * 5000) == "deep."


def test_markup_is_plain_text_unless_asked_for():
    (utterance,) = FRONT_END.sentences("one <break/> two")
    assert all(word.pause_seconds is None for word in utterance.words)


TAGS = ["s", "p", "break", "emphasis", 'mark name="m"', 'sub alias="x 1"', 'phoneme ph="ki"'] + [
    f'say-as interpret-as="{kind}"'
    for kind in (
        "characters",
        "date",
        "time",
        "ordinal",
        "telephone",
        "fraction",
        "unit",
        "duration",
    )
]
MARKUP = st.recursive(
    st.text("aIs é19/.,:-$'\n²٣", max_size=8) | st.just("&amp;"),
    lambda inner: st.builds(
        lambda before, tag, parts: f"{before}<{tag}>{''.join(parts)}</{tag.split()[0]}>",
        inner,
        st.sampled_from(TAGS),
        st.lists(inner, max_size=3),
    ),
    max_leaves=10,
)


@given(MARKUP | st.text())
def test_any_markup_gives_words_or_a_text_error(markup):
    try:
        spoken = utterances(markup)
    except TextError:
        return
    assert sum(len(utterance.marks) for utterance in spoken) == markup.count("<mark ")
    for word in (word for utterance in spoken for word in utterance.words):
        assert word.phones
        assert "zorbly" not in word.text
        assert 0 <= word.span[0] < word.span[1] <= len(markup)


@pytest.mark.parametrize(
    ("attributes", "expected"),
    [
        ('rate="0%" pitch="0%" volume="0%"', (1, 0, 1)),
        ('rate="+0.00%" pitch="+0Hz" volume="-0%"', (1, 0, 1)),
        ('rate="5%" pitch="5%" volume="5%"', (1.05, 0.845, 1.05)),
        ('rate="-10%" pitch="-10%" volume="-10%"', (0.9, -1.824, 0.9)),
        ('rate="80%" pitch="80%" volume="50%"', (0.8, -3.863, 0.5)),
        ('rate="150%" volume="0"', (1.5, 0, 0)),
        ('rate="30%" xmlns:mstts="urn:x"', (1.3, 0, 1)),
    ],
)
def test_percentages(attributes, expected, caplog):
    (word,) = words(f"<prosody {attributes}>go</prosody>")
    assert tuple(vars(word.prosody).values()) == pytest.approx(expected, abs=0.001)
    assert not caplog.text


@pytest.mark.parametrize(("inner", "rate"), [("80%", 0.8), ("1.2", 1.2), ("+10%", 2.2), ("0%", 2)])
def test_an_unsigned_rate_is_a_multiple_of_the_default(inner, rate):
    (word,) = words(f'<prosody rate="200%"><prosody rate="{inner}">go</prosody></prosody>')
    assert word.prosody.rate == pytest.approx(rate)


def test_descriptions_are_not_spoken(caplog):
    markup = '<meta name="a" content="b"/><metadata><x:y><s>By me</s></x:y></metadata>Hi'
    assert said(markup) == "hi."
    assert not caplog.text
    assert said('<audio src="a.wav"><desc>A bell</desc>Ding</audio>') == "ding."


@pytest.mark.parametrize("kind", ["expletive", "bleep"])
def test_an_expletive_is_a_pause(kind):
    first, second = words(f'Oh <say-as interpret-as="{kind}">darn</say-as> it')
    assert (first.text, first.pause_seconds, second.text) == ("oh", 0.4, "it")


def test_a_tag_keeps_numbers_apart():
    assert said('12<mark name="m"/>500') == "twelve five hundred."
