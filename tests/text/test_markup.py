"""HTML, LaTeX and footnote marks in plain text. Their readings are in readings.txt."""

import re
import unicodedata

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hybrid_tts.output.subtitles import SubtitleCutter
from hybrid_tts.speak.speech import WordTiming
from hybrid_tts.text.english.normalise import normalise
from hybrid_tts.text.frontend import FrontEnd
from hybrid_tts.text.languages import load_language
from hybrid_tts.text.passages import complete_length, words_by_line

FRONT_END = FrontEnd()


def said(text):
    return " ".join(token.text + token.punctuation for token in normalise(text))


def subtitles(text, ssml=False):
    cutter, cues = SubtitleCutter(ssml=ssml), []
    cutter.add_text(text)
    for index, sentence in enumerate(FRONT_END.sentences(text, ssml=ssml)):
        for word in sentence.words:
            cues += cutter.add(WordTiming(word.text, 2 * index, 2 * index + 1, *word.span, ()))
    return [cue.text for cue in (*cues, *cutter.finish())]


@pytest.mark.parametrize(
    ("written", "spoken"),
    [
        ("<ul><li>Tea<li>Jam</ul>one<br>two", "tea. jam. one. two."),
        ("<tr><td>1</td>\n<td>200</td></tr>", "one, two hundred."),
        ("Go<style>\na {}\n\nb {}\n</style> on <!--\n\nno --> now", "go on now."),
        ("So\n$$\nx\n- 1\n$$\nholds", "so x minus one holds."),
        (r"It is $\frac{a+b}{2}$. Take $a$. Sam did", "it is a plus b, over two. take a. sam did."),
        ("2 hours, 5 minutes", "two hours, five minutes."),
        ("It fell.[2] It rose.³ Good", "it fell. it rose. good."),
        ("```\n<b>x</b>\n```", "b x b."),
    ],
)
def test_pauses_and_sentence_ends(written, spoken):
    assert said(written) == spoken


def test_spans_point_into_the_original():
    text = '<p id="a">Caf&eacute; <b>sold</b>[3] 12 000 at $x^2$ each</p>'
    (utterance,) = FRONT_END.sentences(text, lexicon={"café": ("k", "iy1"), "b": ("b",)})
    spans = dict.fromkeys(word.span for word in utterance.words)
    sources = ["Caf&eacute;", "sold", "12 000", "at", "$x^2$", "each"]
    assert [text[slice(*span)] for span in spans] == sources
    assert utterance.words[0].phones == ("k", "iy1")


def test_no_stroke_is_lost():
    signs = [chr(code) for code in range(0x2190, 0x2B00)]
    for sign in (each for each in signs if "\u0338" in unicodedata.normalize("NFD", each)):
        assert "not" in said(f"x {sign} y").split()
        assert said(f"x {sign} y") == said(unicodedata.normalize("NFD", f"x {sign} y"))


def test_subtitles_show_no_markup():
    html = '<p>Salt &amp; <a title="a. b">oil</a>.</p><script>go()</script><p>If a < b.</p>'
    assert subtitles(html) == ["Salt & oil.", "If a < b."]
    ssml = '<metadata>Me</metadata>Oh <say-as interpret-as="bleep">darn</say-as> it.'
    assert subtitles(ssml, ssml=True) == ["Oh … it."]


@pytest.mark.parametrize("rest", ["<!-- No. Not", "$$\nx. Y", '<a title="No. Not', "<style>\n\na"])
def test_arriving_text_is_not_cut_inside_markup(rest):
    assert complete_length("Go " + rest, load_language()) == 0
    assert complete_length("Go <!-- a --> on. Then", load_language()) == len("Go <!-- a --> on.")


def test_lines_that_markup_joins_are_read_together(caplog):
    lines = words_by_line("One <!-- a\nb --> two\n...\n", FRONT_END.sentences, ssml=False)
    assert [[word.text for word in line] for line in lines] == [["one"], ["two"], []]
    assert "Line 3" in caplog.text


PIECES = [
    *"$${}^_()[]|<>&;`'.,/ \nax12é²₂†≠\u0338★°٣ϵ",
    *[
        r"\frac",
        r"\sqrt",
        r"\sum",
        r"\lim",
        r"\not",
        r"\text{",
        r"\(",
        r"\)",
        r"\hat",
        "\\",
        "\\\\",
    ],
    *["<b>", "</b>", "<br>", "<!--", "-->", "<sup>", "</sup>", "&lt;", "&#0;", "[1]", " 000", "5m"],
]
TEXTS = st.lists(st.sampled_from(PIECES), max_size=20).map("".join)


@settings(max_examples=300)
@given(TEXTS | TEXTS.map("$${}$$".format))
def test_any_markup_gives_plain_words_in_order(text):
    tokens = list(normalise(text))
    assert [token.span for token in tokens] == sorted(token.span for token in tokens)
    for token in tokens:
        assert re.fullmatch("[a-z][a-z']*", token.text)
        assert 0 <= token.span[0] < token.span[1] <= len(text)


@pytest.mark.parametrize("opening", ["{", r"\sqrt", "x^"])
def test_deep_formulas(opening):
    assert "seven" in said(f"$${opening * 700}7$$")
