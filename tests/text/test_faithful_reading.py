"""What a reader would see is spoken, what they would not see is not, and the rest is counted."""

import io
import re
import zipfile

import pytest
import tinycss2
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from hybrid_tts.documents.html import parse
from hybrid_tts.documents.selectors import Budget, Page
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
        (
            ".x {height: 0; padding-top: 50%; overflow: hidden} p {text-indent: -100px}",
            "up and down",
        ),
        (".x {color: transparent}", "up down"),
        (".x {color: transparent; background-clip: text}", "up and down"),
        ("p {font-size: 0} .x {font-size: 1rem}", "and"),
        (".x {max-height: 0; overflow: hidden}", "up down"),
        ("p:not(.y) > :is(b, .x):first-child {opacity: 0}", "up down"),
        (":nth-child(), :nth-child(n +), :lang(x), ::selection, , {display: none}", "up and down"),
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
        ("10<math><msup><mrow/><mn>3</mn></msup></math>", "ten cubed"),
        ("<style>.x {display: none}</style>Go <i class=x>a &amp; <b>b</b></i> on", "go on"),
        ("<ol type=a start=3>\n<li>1990</li>\n<li>y</li></ol>", "c nineteen ninety d y"),
        ("<ol><li><b>Up</b> &amp; <i>down</i></li></ol>", "one up and down"),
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
        ("<h2>V THE STORM</h2><h2>VI THE CALM</h2>", "5. THE STORM|6. THE CALM", ""),
        ("<p>I<p>Go.<p>II<p>Stop.<p>X", "1|Go.|2|Stop.|X", ""),
        ("10<span style='position:relative; top:-.5em; font-size:75%'>3</span>", "10³", ""),
        ("<style>li::marker {content: 'No ' counter(list-item)}</style><ol><li>x", "No 1 x", ""),
        ("<p>a<i>5</i><br>b<br>c<br>d<p>e<br>f <i>10</i>", "a b c d|e f", "line number"),
        ("<pre><code>The tide is out,\nwe wait.</code></pre>", "The tide is out, we wait.", ""),
        ("<svg><switch><text systemLanguage=fr>Non</text><text>No</text>", "No", "hidden text"),
        ("<h2>H</h2><h2>I</h2><h2>J</h2>", "H|I|J", ""),
    ],
)  # fmt: skip
def test_pages(read, markup, blocks, counted):
    document = read(markup)
    assert document.text.split("\n\n") == blocks.split("|")
    assert "".join(+document.left_out) == counted


trees = st.recursive(
    st.just(""),
    lambda inner: st.lists(
        st.tuples(st.sampled_from(["div", "span"]), st.sampled_from("xy"), inner), max_size=4
    ).map(
        lambda nodes: "".join(f"<{tag} class={name}>{held}</{tag}>" for tag, name, held in nodes)
    ),
    max_leaves=20,
)
COMPOUNDS = [
    "*", "div", "span", ".x", "div.y", "[class=x]", ":first-child", ":nth-child(2)", ":not(.x)",
    ":is(span, .y)", ":has(.x)", ":has(> span)", ":has(+ .y)", ":has(~ div)",
    ":nth-last-child(-n+2)", ":nth-of-type(odd)", ":only-of-type", ":last-of-type",
]  # fmt: skip
selectors = st.lists(
    st.tuples(st.sampled_from(" >+~"), st.sampled_from(COMPOUNDS)), min_size=1, max_size=3
).map(lambda steps: " ".join(map(" ".join, steps))[2:])


@settings(max_examples=150, deadline=None, derandomize=True)
@given(trees, selectors)
def test_selectors_match_as_in_lexbor(body, selector):
    assume(not re.search(r":(has|not|is)\([^)]*\) ", selector))  # Lexbor misses matches after these
    tree = parse(body + "<div class=x><span class=y><div class=x></div></span><span></span></div>")
    found = Page(tree, Budget()).matching(tinycss2.parse_component_value_list(selector))
    assert {node.mem_id for node in found} == {node.mem_id for node in tree.css(selector)}


def test_selectors_do_not_backtrack(read):
    css = f"p {'div ' * 30}, {'div ' * 30} b, i {'~ b ' * 30} {{display: none}}"
    assert read(f"<style>{css}</style>{'<div>' * 200}Go{'<b>x</b>' * 200}").text == "Go"


def test_style_sheets_past_their_budget_are_refused(read):
    with pytest.raises(TextError, match="too complex"):
        read(f"<style>{'b ~ b {color: red}' * 2000}</style>{'<b></b>' * 2000}")


def test_a_books_header_is_text(read):
    assert read(epub("<header><h3>Salt</h3></header><p>Go.</p>")).text == "Salt\n\nGo."


def test_what_html_hides_in_markdown_is_counted(read):
    text = "`<nav>` <i hidden>a</i>\n\n<nav>\n\n# b\n\n</nav>\n\nList<int>\n"
    document = read(text, "a.md")
    assert +document.left_out == {"hidden text": 1, "navigation list": 1}
    assert len(document.text) == len(text) and "b" not in document.text and "<int>" in document.text


def test_a_stray_tag_in_markdown_hides_nothing(read):
    document = read(
        '<video src="a.mp4">\n\n# One\n\n<details>\n\nGo.\n\n</details>\n\n# Two', "a.md"
    )
    assert [chapter.title for chapter in document.chapters] == ["One", "Two"]
    assert "details" not in document.text and document.left_out["video"] == 1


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
        ("```\nThe tide is out,\nwe wait.\n```\n![[a.png]]", "the tide is out we wait"),
    ],
    ids=range(10),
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
    document = read("I. Salt\n\nGo.\n\nII. Tar\n\nStop.\n", "a.txt")
    assert [chapter.title for chapter in document.chapters] == ["1. Salt", "2. Tar"]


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
        (["a b c", "b c d e", "d e f"], "a b c|d e|f"),
        (["A:\\NYes <or no>", "{\\pos(1,2)\\p1}m 0 0 l 9 9{\\p0}Go"], "A: Yes <or no>|Go"),
        (["No.", "No.", "No."], "No.|No.|No."),
    ],
)
def test_cues(read, cues, heard, start):
    timed = (f"{n}\n00:00:0{n},000 --> 00:00:0{n + 1},000\n{x}\n\n" for n, x in enumerate(cues, 1))
    assert read(start + "".join(timed), "a.srt").text.split("\n") == heard.split("|")


def test_rolling_captions_after_a_silence(read):
    cues = {1: "we go", 2: "we go\nhome now", 8: "home now\nand rest"}
    text = "".join(f"00:0{n}.000 --> 00:0{n + 1}.000\n{x}\n\n" for n, x in cues.items())
    assert read(f"WEBVTT\n\n{text}", "a.vtt").text == "we go\nhome now\nand rest"


def test_substation_alpha(read):
    event = "0,0:00:01.50,0:00:02.00,Default,Ann,0,0,0,,"
    events = f"Comment: {event}no\r\nDialogue: {event}{{note}}{{\\i1}}Wait,\\Nnow\r\nDialogue: ?"
    document = read(f"[Script Info]\r\n\r\n[Events]\r\n{events}", "a.ass")
    assert [(b.text, b.times) for b in document.chapters[0].blocks] == [("Wait, now", (1.5, 2))]
    assert document.left_out.total() == 1
