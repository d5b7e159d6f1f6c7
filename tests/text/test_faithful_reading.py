"""What a reader would see is spoken, what they would not see is not, and the rest is counted."""

import importlib
import io
import re
import sys
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hybrid_tts.errors import TextError
from hybrid_tts.text.english.normalise import normalise


def said(text):
    return " ".join(token.text for token in normalise(text))


@pytest.fixture(scope="module")
def read(read):
    return lambda content, name="a.html": read(content, name)


def epub(body, files=()):
    files = {"a.xhtml": f'<html><link rel="stylesheet" href="s.css"/>{body}</html>', **dict(files)}
    kinds = {"xhtml": "application/xhtml+xml", "css": "text/css", "ncx": "application/x-dtbncx+xml"}
    manifest = "".join(
        f'<item id="{name}" href="{name}" media-type="{kinds[name.split(".")[1]]}" '
        f'properties="{"nav" * (name == "nav.xhtml")}"/>'
        for name in files
    )
    files["META-INF/container.xml"] = '<container><rootfile full-path="p.opf"/></container>'
    files["p.opf"] = (
        f"<package><title>Salt &amp; Tar&nbsp;& Co</title><manifest>{manifest}</manifest>"
        '<spine><itemref idref="a.xhtml"/></spine></package>'
    )
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()


@pytest.mark.parametrize(
    ("css", "heard"),
    [
        ("div > p .x {display: none}", "up down"),
        ("#i {display: inline} .x {display: none}", "up and down"),
        ("#i {display: inline} .x {DISPLAY: None !important}", "up down"),
        ("/* .x {display: none} */ p.x, .x:hover, .x::after {display: none}", "up and down"),
        ("@media print {.x {display: none}}", "up and down"),
        ("@media (max-width: 30em) {.x {display: none}}", "up and down"),
        ("@media screen and (min-width: 600px) {.x {display: none}}", "up down"),
        ("p {visibility: hidden} .x {visibility: visible}", "and"),
        (".x {position: absolute; left: -9999px}", "up down"),
        ("[epub|type~=aside] {display: none}", "up down"),
        (".x::before {content: 'round'} .x::after {content: '*'}", "up round and down"),
    ],
)
def test_style_sheets(read, css, heard):
    body = "<div><p>Up <span class=x id=i epub:type=aside>and</span> down</p></div>"
    assert said(read(f"<style>{css}</style>{body}").text) == heard
    sheets = {"s.css": '@import url("t.css");', "t.css": f'@import "s.css"; {css}'}
    assert said(read(epub(body, sheets)).text) == heard


@pytest.mark.parametrize("name", ["a.html", "a.md"])
@pytest.mark.parametrize(
    ("markup", "heard"),
    [
        ("1<sup>1</sup>/<sub>2</sub> cups", "one and a half cups"),
        ("10<sup>&minus;6</sup>", "ten to the power of minus six"),
        ("2<sup>k+1</sup>", "two to the power of k plus one"),
        ("2<sup>1.5</sup>", "two to the power of one point five"),
        ("the 21<sup>st</sup> H<sub>2</sub>O", "the twenty first h two o"),
        ("<math><mn>2</mn><mfrac><mn>3</mn><mn>4</mn></mfrac></math>", "two and three quarters"),
        (
            "<math><semantics><mfrac><mrow><mi>x</mi><mo>-</mo><mn>1</mn></mrow><mroot><mi>y</mi>"
            "<mn>3</mn></mroot></mfrac><annotation>tex</annotation></semantics></math>",
            "x minus one over the cube root of y",
        ),
        ('Go <span style="display:none">a <span>b</span> c</span> on', "go on"),
    ],
)
def test_inline_markup(read, markup, heard, name):
    assert said(read(markup, name).text) == heard


@pytest.mark.parametrize(
    ("markup", "blocks", "counted"),
    [
        ("<ol type=a start=3><li>x<li value=26>y<li>z</ol>", "C: x|Z: y|AA: z", ""),
        ("<ol reversed type=I><li>x<li>y</ol>", "2. x|1. y", ""),
        ("<ol style='list-style: none'><li>(a) x</ol>", "(a) x", ""),
        ("<ol><li><li>x<ul><li>y</ul><li>z</ol>", "2. x|y|3. z", ""),
        (
            "<style>ol {list-style: none; counter-reset: n} li::before {counter-increment: n; "
            "content: counters(n, '.')}</style><ol><li>x<ol><li>y<li>z</ol><li>w</ol>",
            "1 x|1.1 y|1.2 z|2 w",
            "",
        ),
        ("<div class='toc banner navigation'><p>Steer by the stars.", "Steer by the stars.", ""),
        ("<div class=toc><a href=#a>One</a></div><h2 id=toc1>One</h2>", "One", "navigation list"),
        ("<p class=pagebreak>No.<span class=pagenum>[Pg 12]</span>", "No.", "page number"),
        ("<p>Row<span class=line-number>7</span> on", "Row on", "line number"),
        ('<h2><a id="x"/>Top</h2><p>A <a id="y"/>day', "Top|A day", ""),
        ("<p><![CDATA[a <b> &amp; c]]>", "a <b> &amp; c", ""),
        ("<pre>The tide is out;\nthe boats lie;\n\nWe wait.</pre>", "The tide is out; the boats lie;|We wait.", ""),  # noqa: E501
        ("<p>Run</p><pre>x = f(y)</pre>", "Run", "code block"),
        ("<svg><desc>no</desc><text><tspan y=1>Big</tspan><tspan y=9>dog</tspan>", "Big dog", ""),
        ("<ruby>東<rp>(</rp><rt>ひがし</rt><rp>)</rp></ruby>", "東", "ruby annotation"),
        ("<h2>XL</h2><h2>XLI. Rain</h2><h2>CV</h2>", "40|41. Rain|CV", ""),
        ("<h2>H</h2><h2>I</h2><h2>J</h2>", "H|I|J", ""),
    ],
)  # fmt: skip
def test_pages(read, markup, blocks, counted):
    document = read(markup)
    assert document.text.split("\n\n") == blocks.split("|")
    assert "".join(+document.left_out) == counted


def test_contents_of_any_depth(read):
    def point(title, inner=""):
        link = f'<content src="a.xhtml#{title[0]}"/>'
        return f"<navPoint><navLabel><text>{title}</text></navLabel>{link}{inner}</navPoint>"

    body = "<h1 id=P>P</h1><h2 id=A>A</h2>" + "".join(f"<h3 id={x}>{x}</h3><p>Go." for x in "STUE")
    stories = point("Sun & Moon") + point("Tide&mdash;In", point("Under"))
    ncx = f"<ncx><navMap>{point('Part', point('Ann', stories))}{point('End')}</navMap></ncx>"
    document = read(epub(body, {"t.ncx": ncx}))
    assert [c.title for c in document.chapters] == ["Part", "Ann", "Sun & Moon", "Tide—In", "End"]
    assert document.title == "Salt & Tar\xa0& Co"
    document = read(epub(body, {"t.ncx": ncx[:50]}))
    assert document.left_out["damaged table of contents"] and len(document.chapters) == 6


@pytest.mark.parametrize(
    ("text", "heard"),
    [
        (f"![a [b]](data:image/png;base64,{'QUJD' * 999}) Look.", "look"),
        (f"![a][p] Look.\n\n[p]:\n <data:image/svg+xml;base64,{'QUJD' * 999}>", "look"),
        ("[Note]: this is seen", "note this is seen"),
        ("1. Mix\n1. Bake\n", "one mix two bake"),
        ("<!-- note -->\n" * 60 + "Go.", "go"),
        (
            "Sing:\n\n    The tide is out,\n    the boats lie.\n",
            "sing the tide is out the boats lie",
        ),
        ("## X\n\nGo.\n\n## XI. Home\n\nStop.", "ten go eleven home stop"),
        ("".join(f"{'  ' * n}- go\n" for n in range(40)) + "\nEnd.", "go " * 40 + "end"),
        ("Row\nrow\nrow   3\nrow\nrow\nrow   6\n", "row row row row row row"),
    ],
    ids=range(9),
)
def test_markdown(read, text, heard):
    document = read(text, "a.md")
    assert said(document.text) == said("\n\n".join(c.text for c in document.chapters)) == heard


def test_a_source_can_be_read_a_line_at_a_time(read):
    text = "Go <!-- not\nthis --> on.\n\n<div hidden>\n\nNor this.\n\n</div>\n"
    document = read(text, "a.md")
    assert document.text.split() == ["Go", "on."] and len(document.text) == len(text)
    document = read("IX\n\nGo.\n\nX.\n\nStop.\n\nC\n", "a.txt")
    assert document.text.split() == ["9", "Go.", "10", "Stop.", "C"]
    assert [chapter.title for chapter in document.chapters] == ["9", "10"]


def test_markdown_past_the_limit_of_nesting_is_refused(read):
    with pytest.raises(TextError, match="nested past"):
        read("> " * 300 + "Deep.", "a.md")


@pytest.mark.parametrize(
    ("text", "heard"),
    [
        ("IX. The Ford", "nine the ford"),
        ("V. Harvest", "five harvest"),
        ("IV\n\nWe left.", "four we left"),
        ("I. M. Pei built it.", "i m pei built it"),
        ("X", "x"),
    ],
)
def test_roman_chapter_numbers(text, heard):
    assert said(text) == heard


@pytest.mark.parametrize("start", ["", "WEBVTT\n\n"])
@pytest.mark.parametrize(
    ("cues", "heard"),
    [
        (["\xa0\nOne", "Two\n \nmore", "Three\n\nmore"], "One|Two more|Three more"),
        (["", "42"], "42"),
        (["Go\\Non\\hnow<br>Al"], "Go on now Al"),
        (["a b", "a b\nc d", "c d\ne"], "a b|c d|e"),
        (["we", "we go", "we go on"], "we|go|on"),
        (["No.", "No.", "No."], "No.|No.|No."),
    ],
)
def test_cues(read, cues, heard, start):
    timed = (f"{n}\n00:00:0{n},000 --> 00:00:0{n + 1},000\n{x}\n\n" for n, x in enumerate(cues, 1))
    assert read(start + "".join(timed), "a.srt").text.split("\n") == heard.split("|")


PIECES = [
    *" \n\t-#>_*`[](){}<&\\$=:.,1aI\"", "<!--", "-->", "<!-- a -->", "![", "](", "{#", "[^a]:",
    "<a ", "<b>", "</b>", "<math>", "<sup>", "<![CDATA[", "<style>", "data:a;base64,",
    "0:0 --> 0:1\n",
]  # fmt: skip
repeated = st.lists(st.sampled_from(PIECES), min_size=1, max_size=3).map("".join)
MODULES = [
    *(f"documents.{name}" for name in ("document", "epub", "html", "plain", "reading")),
    *(f"documents.{name}" for name in ("subtitles", "verse")),
    *(f"text.markup.{name}" for name in ("html", "latex", "markdown", "scripts")),
]
# These are only ever tried at one place.
ANCHORED = {"_PAGE", "_SUBTITLES", "_OPENING", "_NEXT_CELL", "_SECTION", "_CHAPTER", "_TERMS"}


@settings(max_examples=12, deadline=None, derandomize=True)
@given(repeated)
def test_no_pattern_backtracks(piece):
    """One whose work grew with the square of the length would outlast the suite's timeout."""
    text = piece * (400_000 // len(piece)) + "!"
    for module in MODULES:
        for name, pattern in vars(importlib.import_module(f"hybrid_tts.{module}")).items():
            if isinstance(pattern, re.Pattern):
                subject = text.encode() if isinstance(pattern.pattern, bytes) else text
                if name in ANCHORED:
                    pattern.match(subject)
                else:
                    assert pattern.subn(subject[:0], subject)[1] <= len(subject) + 1


@pytest.mark.parametrize("name", ["a.html", "a.md", "a.srt", "a.txt"])
@settings(max_examples=15, deadline=None, derandomize=True)
@given(repeated)
def test_calls_grow_in_step_with_the_input(read, name, piece):
    def calls(count):
        events = []
        sys.setprofile(lambda *_: events.append(None))
        try:
            said(read(f"0:0 --> 0:1\nGo {piece * count}", name).text)
        except TextError as error:
            assert "nested past" in str(error)
            return 0
        finally:
            sys.setprofile(None)
        return len(events)

    calls(300)  # fills the caches
    assert calls(1200) <= 5 * calls(300)
