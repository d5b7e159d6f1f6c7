import io
import zipfile
from pathlib import Path

import docx
import pypdfium2
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hybrid_tts.documents.document import choose_chapters
from hybrid_tts.documents.reading import read_document
from hybrid_tts.errors import SettingsError, TextError
from hybrid_tts.text.english.normalise import normalise

STORY = Path(__file__).parents[1] / "fixtures/story"
# LibreOffice's EPUB loses the list's numbers and the table's head as it is written.
SAVED = sorted({path.name for path in STORY.glob("[pw]*")} - {"writer.epub"})


def words(document):
    return " ".join(token.text for token in normalise(document.text))


def changed(name, replacements):
    """A zip of the story, with some members replaced, added, or (by None) removed."""
    with zipfile.ZipFile(STORY / name) as source:
        members = {each: source.read(each) for each in source.namelist()} | replacements
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for member, content in members.items():
            if content is not None:
                archive.writestr(member, content)
    return packed.getvalue()


@pytest.mark.parametrize("name", SAVED)
def test_each_format_gives_the_same_words_and_chapters_whatever_its_name(read, name):
    document, original = read((STORY / name).read_bytes()), read((STORY / "story.md").read_bytes())
    assert words(document) == words(original)
    assert "lantern keeper nobody came" in words(document)
    assert "never be heard" not in words(document) and "listening" not in words(document)
    assert [c.title for c in document.chapters[1:]] == ["The Arrival", "The Storm", "The Spring"]
    assert (document.left_out["code block"], document.left_out["footnote"]) == (1, 1)


@pytest.mark.parametrize("name", ["pandoc2.epub", "pandoc3.epub", "writer.epub", "writer.docx"])
def test_title_and_author(name):
    document = read_document(STORY / name, "en-us")
    assert (document.title, document.author) == ("The Lantern Keeper", "A. Storyteller")
    assert document.cover.startswith(b"\x89PNG") == name.startswith("pandoc")
    assert "listening" not in document.text


@pytest.mark.parametrize(
    ("markup", "heard"),
    [
        ("<nav>Home</nav><p>Hi<script>x()</script><span hidden>no</span>", "hi"),
        ("<p><span class=dropcap>O</span>nce upon", "once upon"),
        ("<div>O</div><p>nce upon", "once upon"),
        ("<p><img alt=T src=t.png>he end", "the end"),
        (
            "<p>Ice<sup><a href='#n1'>1</a></sup> melts<span epub:type=pagebreak>7</span>",
            "ice melts",
        ),
        ("<p>in&shy;side", "inside"),
        ("<p><tt>Dear Tom, come home.</tt>", "dear tom come home"),
    ],
)
def test_a_page_is_read_as_a_person_would(read, markup, heard):
    assert words(read(f"<html>{markup}")) == heard


def test_rows_items_and_headings_stand_apart(read):
    document = read("<html><h1>Top</h1><ul><li>a<li>b</ul><table><tr><td>c<td>d<tr><td>e<td>f")
    assert document.text.split("\n\n") == ["Top", "a", "b", "c, d", "e, f"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "text",
    [
        "1\n00:00:01,500 --> 00:00:02,000\n<i>Café</i>\nopen.\n\n"
        "2\n00:01:00,000 --> 00:01:01,000\n[rain] Go.\n",
        "WEBVTT\n\nNOTE no\n\n00:01.500 --> 00:02.000 line:0\n<v Al>Café open.\n\n"
        "x\n01:00.000 --> 01:01.000\nGo.",
    ],
)
def test_subtitles(read, text, end, encoding):
    cues = read(text.replace("\n", end).encode(encoding)).chapters[0].blocks
    assert [(cue.text, cue.times) for cue in cues] == [("Café open.", (1.5, 2)), ("Go.", (60, 61))]


def blank_pdf():
    pdf = pypdfium2.PdfDocument.new()
    pdf.new_page(100, 100)
    pdf.save(saved := io.BytesIO())
    return saved.getvalue()


LOCK = '<encryption><CipherReference URI="EPUB/text/ch001.xhtml"/></encryption>'
ENTITY = '<!DOCTYPE c [<!ENTITY e SYSTEM "other.txt">]><container>&e;</container>'


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (blank_pdf, "no text layer"),
        (lambda: (STORY / "locked.pdf").read_bytes(), "encrypted"),
        (lambda: (STORY / "writer.pdf").read_bytes()[:900], "damaged PDF"),
        (lambda: (STORY / "pandoc3.epub").read_bytes()[:3000], "damaged"),
        (lambda: (STORY / "pandoc.rtf").read_bytes()[:900], "cut short"),
        (lambda: changed("pandoc3.epub", {"META-INF/encryption.xml": LOCK}), "DRM"),
        (lambda: changed("pandoc3.epub", {"META-INF/container.xml": ENTITY}), "not plain XML"),
        (lambda: changed("pandoc3.epub", {"EPUB/text/ch001.xhtml": None}), "lacks its"),
        (
            lambda: changed("pandoc3.epub", {"EPUB/text/ch001.xhtml": bytes(65 << 20)}),
            "unpacks to more",
        ),
        (lambda: changed("pandoc.docx", {"word/document.xml": "<a"}), "damaged DOCX"),
        (lambda: changed("pandoc.docx", {"word/document.xml": "<a>" * 9999}), "nested past"),
        (lambda: "<html>" + "<div>" * 200_000, "nested past"),
        (lambda: "{\\rtf1" + "{" * 200_000, "nested past"),
        (lambda: b"\xd0\xcf\x11\xe0" + bytes(600), "encrypted DOCX or an old Word"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_cause(read, make, cause):
    with pytest.raises(TextError, match=cause):
        read(make())


def test_a_word_file_is_read_with_its_changes_accepted(read):
    document = docx.Document()
    paragraph = document.add_paragraph("Keep ")
    paragraph.add_run("secret").font.hidden = True
    deleted = docx.oxml.OxmlElement("w:del")
    deleted.append(paragraph.add_run("old")._r)
    paragraph._p.append(deleted)
    paragraph.add_run("this")
    document.save(saved := io.BytesIO())
    assert read(saved.getvalue()).text == "Keep this"


@given(st.sampled_from(SAVED), st.floats(0, 1), st.binary(max_size=8), st.integers(0, 40))
def test_a_damaged_file_is_read_or_refused(read, name, share, inserted, removed):
    content = (STORY / name).read_bytes()
    place = int(share * len(content))
    try:
        document = read(content[:place] + inserted + content[place + removed :], name)
    except TextError as error:
        assert name in str(error)
    else:
        assert document.text.strip()


def test_choosing_chapters(read):
    document = read("".join(f"Chapter {n}\n\nSome words.\n\n" for n in range(1, 6)), "a.txt")
    assert choose_chapters(document, "4-, 1,1-2") == [1, 2, 4, 5]
    for choice in ("0", "6", "3-2", "one", ""):
        with pytest.raises(SettingsError, match="1 to 5"):
            choose_chapters(document, choice)


def test_old_mac_line_ends_and_rtf_edited_as_utf8(read):
    story = (STORY / "story.md").read_text()
    assert words(read(story.replace("\n", "\r"), "a.md")) == words(read(story, "a.md"))
    for encoding in ("utf-8", "cp1252"):
        assert read("{\\rtf1\\ansi Un café.}".encode(encoding)).text == "Un café."
