"""DOCX, RTF and PDF: what a reader sees is read, and the rest is not, or is counted."""

import io
import math
import sys
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hybrid_tts.errors import TextError

USUAL = "http://schemas.openxmlformats.org/wordprocessingml/2006/main"
STRICT = "http://purl.oclc.org/ooxml/wordprocessingml/main"


def paragraphs(document):
    return document.text.split("\n\n")


def docx(body, styles="", numbering="", namespace=USUAL, main="document"):
    def links(**targets):
        each = (f'<Relationship Type="x/{kind}" Target="{to}"/>' for kind, to in targets.items())
        return f"<Relationships>{''.join(each)}</Relationships>"

    def part(name, content):
        marked = content.replace(" val=", " w:val=")
        return f'<{name} xmlns="{namespace}" xmlns:w="{namespace}">{marked}</{name}>'

    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr("_rels/.rels", links(officeDocument=f"/word/{main}.xml"))
        archive.writestr(f"word/_rels/{main}.xml.rels", links(styles="s.xml", numbering="n.xml"))
        archive.writestr(f"word/{main}.xml", part("document", f"<body>{body}</body>"))
        archive.writestr("word/s.xml", part("styles", styles))
        archive.writestr("word/n.xml", part("numbering", numbering))
    return packed.getvalue()


def run(text, format=""):
    return f"<r><rPr>{format}</rPr><t>{text}</t></r>"


def item(series, depth, text="x", more=""):
    number = f'<numPr><ilvl val="{depth}"/><numId val="{series}"/></numPr>'
    return f"<p><pPr>{number}{more}</pPr>{run(text)}</p>"


def level(depth, format, pattern, more=""):
    return f'<lvl ilvl="{depth}"><numFmt val="{format}"/><lvlText val="{pattern}"/>{more}</lvl>'


def field(instruction, result=""):
    begin, separate, end = (
        f'<r><fldChar fldCharType="{kind}"/></r>' for kind in ("begin", "separate", "end")
    )
    shown = separate + run(result) if result else ""
    return f"{begin}<r><instrText>{instruction}</instrText></r>{shown}{end}"


UP, DOWN = '<vertAlign val="superscript"/>', '<vertAlign val="subscript"/>'
STYLES = (
    '<style styleId="Greek"><rPr><rFonts ascii="Symbol"/></rPr></style>'
    '<style styleId="Child"><basedOn val="Greek"/></style>'
    '<style styleId="Secret"><rPr><vanish/></rPr></style>'
    '<style styleId="Clause"><name val="heading 2"/>'
    '<pPr><numPr><numId val="1"/></numPr></pPr></style>'
)
BOX = f"<txbxContent><p>{run('Boxed')}</p></txbxContent>"


@pytest.mark.parametrize(
    ("content", "seen"),
    [
        ('<r><sym font="Symbol" char="F0B1"/></r>' + run("4"), "±4"),
        (run("5 ") + run("m", '<rStyle val="Child"/>') + run("l"), "5 µl"),
        (run("\uf0a3 W", '<rFonts ascii="Symbol"/>'), "≤ Ω"),
        (field('SYMBOL 176 \\f "Symbol"') + field("PAGE", "7"), "°7"),
        (run("a") + run("b", '<rStyle val="Secret"/>'), "a"),
        (run("a", '<rStyle val="Secret"/><vanish val="0"/>'), "a"),
        (run("10") + run("–", UP) + run("12", UP), "10⁻¹²"),
        (run("2") + run("0.5", UP) + run(" 1") + run("st", UP), "2^(0.5) 1st"),
        (run("2") + run("3", UP) + run("/") + run("4", DOWN), "2 3⁄4"),
        (run("2") + run("k", UP) + run(" x") + run("i", DOWN), "2^k xᵢ"),
        (run("5 \uf06dg", '<rFonts ascii="Arial" hAnsi="Symbol"/>'), "5 µg"),
        (run("m") + run("2", '<position val="6"/>'), "m²"),
        (f"<oMath><f><num>{run(1)}</num><den>{run(3)}</den></f></oMath>", "1⁄3"),
        (f"<oMath><sSup><e>{run('x')}</e><sup>{run(2)}</sup></sSup></oMath>", "x²"),
        (f"<oMath><rad><deg/><e>{run('a+b')}</e></rad></oMath>", "√(a+b)"),
        (f"<r><ruby><rt>{run('かん')}</rt><rubyBase>{run('漢')}</rubyBase></ruby></r>", "漢"),
        (field("EQ \\* jc2 \\o\\ad(\\s\\up 9(かん),漢)"), "漢"),
        (
            f"{run('Body')}<r><AlternateContent><Choice><drawing>{BOX}</drawing></Choice>"
            f"<Fallback><pict>{BOX}</pict></Fallback></AlternateContent></r>",
            "Body\n\nBoxed",
        ),
        (f'{run("a")}<r><pict><shape style="visibility:hidden">{BOX}</shape></pict></r>', "a"),
        (f"<pPr><rPr><del/></rPr></pPr>{run('to')}</p><p>{run('day')}", "today"),
    ],
)
@pytest.mark.parametrize("namespace", [USUAL, STRICT])
def test_word_text(read, content, seen, namespace):
    assert read(docx(f"<p>{content}</p>", STYLES, namespace=namespace)).text == seen


@pytest.mark.parametrize("name", ["a.docm", "a.dotx", "a.dotm"])
def test_the_main_part_is_found_by_its_link(read, name):
    assert read(docx(f"<p>{run('Hi')}</p>", main="document2"), name).text == "Hi"


def test_what_word_shows_and_we_cannot_say_is_counted(read):
    unread = '<r><sym font="Webdings" char="F021"/><drawing/><object/></r>'
    document = read(docx(f"<p>{run('a')}{unread}</p>"))
    del document.left_out[""]  # what is not seen either
    assert +document.left_out == {"symbol": 1, "picture": 1, "embedded object": 1}


def test_word_numbering(read):
    levels = (
        level(0, "upperRoman", "Part %1", '<start val="4"/>')
        + level(1, "decimal", "%1.%2", '<pStyle val="Clause"/>')
        + level(2, "lowerLetter", "(%3)", '<start val="26"/><lvlRestart val="1"/>')
        + level(3, "bullet", "o")
    )
    restart = '<lvlOverride ilvl="0"><startOverride val="1"/></lvlOverride>'
    lettered = f'<lvlOverride ilvl="0">{level(0, "upperLetter", "%1)")}</lvlOverride>'
    numbering = f'<abstractNum abstractNumId="7">{levels}</abstractNum>' + "".join(
        f'<num numId="{name}"><abstractNumId val="7"/>{override}</num>'
        for name, override in enumerate(["", restart, lettered], 1)
    )
    clause = f'<p><pPr><pStyle val="Clause"/></pPr>{run("x")}</p>'
    body = [
        (item(1, 0), "Part 4. x"),
        (clause, "4.1. x"),
        (item(1, 2), "(z) x"),
        (item(1, 1, "", "<rPr><del/></rPr>") + clause, "4.2. x"),
        (item(1, 2), "(aa) x"),
        (item(1, 3), "x"),
        (item(0, 0), "x"),
        (f"<tbl><tr><tc>{item(1, 0)}</tc></tr></tbl>", "Part 5. x"),
        (item(1, 2), "(z) x"),
        (item(2, 0), "Part 1. x"),
        (item(2, 0), "Part 2. x"),
        (item(3, 0), "C) x"),
    ]
    document = read(docx("".join(xml for xml, _ in body), STYLES, numbering))
    assert paragraphs(document) == [seen for _, seen in body]


def rtf(body):
    fonts = r"{\fonttbl{\f0 Times;}{\f1\fcharset2 Symbol;}{\f2\fcharset204 A;}{\f3\fcharset128 B;}}"
    return rf"{{\rtf1\ansi\deff0{fonts}{body}}}".encode()


LISTS = (
    r"{\*\listtable{\list{\listlevel\levelnfc0\levelstartat3{\leveltext\'02\'00.;}}"
    r"{\listlevel\levelnfc4{\leveltext\'04\'00(\'01);}}\listid9}}{\*\listoverridetable"
    r"{\listoverride\listid9\ls1}"
    r"{\listoverride\listid9{\lfolevel\listoverridestartat\levelstartat8}\ls2}}"
)


@pytest.mark.parametrize(
    ("body", "seen"),
    [
        (r"a {\deleted b {\i c}}d \v e\v0 f \deleted g\plain h", "a d f h"),
        (r"to{\deleted x\par}day{\v\par}s", "todays"),
        (r"{\f1 -}5 {\f1 m}g {\f1\'b3\u-3913\'b7}", "−5 µg ≥•"),
        (r'{\field{\*\fldinst SYMBOL 109 \\f "Symbol"}{\fldrslt\f1}}m', "µm"),
        (r"{\field{\*\fldinst HYPERLINK x}{\fldrslt here}}", "here"),
        (r"10{\super -3} H\sub 2\nosupersub O m{\up6 2}", "10⁻³ H₂O m²"),
        (r"{\f2\'e4\'e0} {\f3\'93\'fa} \uc2\u233 e'\uc0\u-10179\u-8704", "да 日 é😀"),
        (r"a{\pict\bin2 }}}\{b\}", "a{b}"),
        (r"{\mmath{\*\moMath{\mf{\mnum{\mr 1}}{\mden{\mr 2}}}}{\mmathPict x}}", "1⁄2"),
        (r"a{\shp{\*\shpinst{\sp{\sn n}}{\shptxt b\par}}{\shprslt b}}c\par", "ac\n\nb"),
        (r"\intbl a\par b\cell c\cell\row\pard d", "a b, c\n\nd"),
        (r"{\pntext b)\tab}x\par", "b) x"),
        (r"{\listtext\f1\'b7\tab}x\par", "x"),
        (
            LISTS + r"\ls1{\listtext 1.}x\par\ilvl1 x\par x\par\pard\ls2 x\par",
            "3. x\n\n3(a) x\n\n3(b) x\n\n8. x",
        ),
    ],
)
def test_rtf_text(read, body, seen):
    assert read(rtf(body)).text == seen


@pytest.mark.parametrize(
    ("body", "seen"),
    [
        (r"a{\cs1 b}{\cs1\v0 c}{\cs2 d}", "ac"),
        (r"10{\cs3 4} {\cs4 m}g", "10⁴ µg"),
        (r"\s5 a\par\pard b{\s5\plain c}", "bc"),
    ],
)
def test_rtf_formats_that_only_a_style_sets(read, body, seen):
    sheet = (
        r"{\stylesheet{\*\cs1\v A;}{\*\cs2\deleted\sbasedon2 B;}{\*\cs3\super C;}{\*\cs4\f1 D;}"
        r"{\s5\sbasedon6 E;}{\s6\v F;}}"
    )
    assert read(rtf(sheet + body)).text == seen


def test_typed_labels_and_line_numbers(read):
    typed = r"(h) x\par (i) x\par (i) y\par (ii) y\par "
    assert paragraphs(read(rtf(typed))) == ["(h) x", "(i) x", "(1) y", "(2) y"]
    document = read(rtf("".join("row\\line " * 4 + rf"row\tab {n}\par " for n in (5, 10))))
    assert document.text.split() == ["row"] * 10 and document.left_out["line number"] == 2


def test_struck_markdown_is_read_with_a_warning(read, caplog):
    assert "not" in read(b"It is ~~not~~ so.", "a.md").text and "struck through" in caplog.text


def test_struck_text_is_read_with_a_warning(read, caplog):
    assert read(rtf(r"is {\strike not} so")).text == "is not so"
    assert "struck through" in caplog.text and "Left out" not in caplog.text


def pdf(content, rotate=0):
    font = "<</Type/Font/Subtype/Type1/BaseFont/Times-Roman/Encoding/WinAnsiEncoding>>"
    return (
        "%PDF-1.4\n1 0 obj<</Type/Catalog/Pages 2 0 R>>endobj\n"
        "2 0 obj<</Type/Pages/Kids[3 0 R]/Count 1>>endobj\n"
        f"3 0 obj<</Type/Page/Parent 2 0 R/MediaBox[0 0 800 800]/Rotate {rotate}/Contents 4 0 R"
        f"/Resources<</Font<</F {font}>>>>>>endobj\n"
        f"4 0 obj<</Length {len(content)}>>stream\n{content}\nendstream endobj\n"
        "trailer<</Root 1 0 R>>"
    ).encode("cp1252")


def drawn(operators, x=400, y=400, angle=0):
    cos, sin = math.cos(math.radians(angle)), math.sin(math.radians(angle))
    return f"BT /F 10 Tf 12 TL {cos:.4f} {sin:.4f} {-sin:.4f} {cos:.4f} {x} {y} Tm {operators} ET\n"


FIRST, SECOND = "The ferry left the harbour at dawn and", "reached the far island before the rain."


@pytest.mark.parametrize("rotate", [0, 90, 180, 270])
@pytest.mark.parametrize("angle", [0, 90, 180, 270])
@pytest.mark.parametrize("between", [" ", " ) Tj ("])
def test_turned_pages(read, rotate, angle, between):
    lines = (line.replace(" ", between) for line in (FIRST, SECOND))
    content = drawn("({}) Tj T* ({}) Tj".format(*lines), angle=angle)
    assert read(pdf(content, rotate)).text == f"{FIRST} {SECOND}"


@pytest.mark.parametrize(
    ("x", "y", "angle"),
    [(30, 300, 90), (780, 500, 270), (420, 380, 45), (20, 600, 0), (20, 388, 0)],
)
def test_a_stamp_is_counted_and_breaks_no_sentence(read, x, y, angle):
    content = drawn(f"({FIRST}) Tj") + drawn("(Received 3 May) Tj", x, y, angle)
    document = read(pdf(content + drawn(f"({SECOND}) Tj", y=388)))
    assert document.text == f"{FIRST} {SECOND}"
    assert [n for kind, n in document.left_out.items() if "stamp" in kind and n] == [1]


@pytest.mark.parametrize(
    ("operators", "seen"),
    [
        ("[(tr) -55 (`) 388 (es bien)] TJ", "très bien"),
        ("[(garc) 388 (¸) -55 (on et) -250 (`) 388 (a moi)] TJ", "garçon et à moi"),
        ("(uber alles) Tj 0.8 0 Td (¨) Tj", "über alles"),
        ("(type `ls` or a^b) Tj", "type `ls` or a^b"),
        ("[(It) -1800 (was) -1800 (very)] TJ T* (late at night.) Tj", "It was very late at night."),
        ("[(W) -300 (I) -300 (D) -300 (E) -900 (S) -300 (E) -300 (T)] TJ", "WIDE SET"),
        ("(Ann) Tj 40 0 Td (ten) Tj -40 -12 Td (Bob) Tj 40 0 Td (six) Tj", "Ann, ten\n\nBob, six"),
        ("(about 10) Tj /F 7 Tf 4 Ts (-3) Tj /F 10 Tf 0 Ts ( of it) Tj", "about 10⁻³ of it"),
        (f"({FIRST}) Tj /F 8.5 Tf T* ({SECOND}) Tj", f"{FIRST} {SECOND}"),
        ("(Add 1) Tj /F 6 Tf 4 Ts (1) Tj 0 Ts (/2) Tj /F 10 Tf ( cups) Tj", "Add 1 1⁄2 cups"),
        ("(Seen here) Tj 3 Tr T* (and not here) Tj", "Seen here"),
        ("3 Tr (Read by OCR) Tj", "Read by OCR"),
        ("(Seen here) Tj 1 g T* T* (and not here) Tj", "Seen here"),
        ("(Seen here) Tj 0 0 0 0 k T* T* (and not here) Tj", "Seen here"),
        ("1 g 2 Tr (Drawn in outline) Tj", "Drawn in outline"),
        (f"({FIRST}) Tj /F 50 Tf 0 -9 Td (DRAFT) Tj", FIRST),
        ("(On the page) Tj 0 900 Td (off it) Tj", "On the page"),
    ],
)
def test_pdf_lines(read, operators, seen):
    assert read(pdf(drawn(operators))).text == seen


@pytest.mark.parametrize(
    ("ground", "is_seen"),
    [("0 0 .5 rg 0 0 900 900", True), ("1 g 0 0 900 900", False), ("0 g 0 0 900 20", False)],
)
def test_white_pdf_text_is_read_only_on_a_ground(read, ground, is_seen):
    document = read(pdf(f"{ground} re f " + drawn("0 g (Black) Tj 1 g ( and white) Tj")))
    assert document.text == ("Black and white" if is_seen else "Black")
    assert document.left_out["hidden text"] == (not is_seen)


@pytest.mark.parametrize(("step", "x"), [(1, 370), (5, 620)])
def test_pdf_line_numbers(read, step, x):
    content = ""
    for number in range(1, 11):
        y, mark = 500 - 12 * number, f"({number}) Tj" * (number % step == 0)
        content += "".join(
            drawn(*e, y) for e in sorted([(mark, x), (f"({SECOND}) Tj", 400)], key=lambda e: e[1])
        )
    document = read(pdf(content))
    assert document.text.split() == SECOND.split() * 10
    assert document.left_out["line number"] == 10 // step


def test_an_abstract_is_no_footnote(read):
    content = drawn(f"/F 18 Tf (Tides) Tj /F 8 Tf 0 -40 Td (1 Sea Lab) Tj T* ({FIRST}) Tj", y=440)
    turned = drawn(f"({FIRST}) Tj T* ({SECOND}) Tj " + "T* (and so on.) Tj " * 3, 100, 300, 90)
    assert "Sea Lab" in read(pdf(content + turned)).text


def test_a_displayed_equation_gets_a_warning(read, caplog):
    read(pdf(drawn(f"({FIRST}) Tj")))
    assert not caplog.text
    read(pdf(drawn(f"({FIRST}) Tj 60 -24 Td (y = a + b) Tj")))
    assert "Displayed equations (1)" in caplog.text


def steps(read, content):
    """The calls made in reading, which unlike its time are the same in every run."""
    count = 0

    def profile(*_):
        nonlocal count
        count += 1

    sys.setprofile(profile)
    try:
        read(content)
    except TextError:
        pass
    finally:
        sys.setprofile(None)
    return count


PIECES = {
    "rtf": [r"\pard", r"\s1 ", " ", r"\cell", r"\par ", r"{\v a}", r"\u9?", r"\'e9", r"{\super 1}"],
    "docx": [item(1, 0), f"<p>{field('EQ (')}</p>", f"<p><r><pict>{BOX}</pict></r></p>", "<p/>"],
    "pdf": ["(. ) Tj ", "(1) Tj ", "[(e) 400 (´)] TJ ", "0 -1 Td (a) Tj ", "20 0 Td (b) Tj "],
}
MAKERS = {"rtf": rtf, "docx": docx, "pdf": lambda text: pdf(drawn(f"/F 1 Tf {text}", 0, 790))}


@pytest.mark.parametrize("kind", PIECES)
@settings(max_examples=10, deadline=None, derandomize=True)
@given(data=st.data())
def test_work_grows_in_step_with_the_input(read, kind, data):
    unit = "".join(data.draw(st.lists(st.sampled_from(PIECES[kind]), min_size=1, max_size=3)))
    small, large = (steps(read, MAKERS[kind](unit * count)) for count in (50, 200))
    assert large < 6 * small


@pytest.mark.parametrize("unit", [" ", r"\pard", r"{\s1 ", r"\f1", "1", ". ", r"\\s\\up 1("])
def test_a_long_run_of_one_thing_is_read(read, unit):
    """A pattern that backtracks makes no calls, but would never finish these."""
    long = (unit + "}" * unit.count("{")) * (200_000 // len(unit))
    assert read(rtf(rf"{{\field{{\*\fldinst EQ {long}}}}}{long}\plain end")).text.endswith("end")
