import pytest
from hypothesis import given
from hypothesis import strategies as st

from hybrid_tts.build.lexicons import copy_lines
from hybrid_tts.errors import TextError
from hybrid_tts.prepare.lexicons import editable_text, load_lexicon, save_text
from hybrid_tts.text.frontend import FrontEnd
from hybrid_tts.text.user_lexicon import parse_lexicon, with_entry

FRONT_END = FrontEnd()
KEY = ("k", "iy1")


def words(text, front_end=FRONT_END, **options):
    return [word for each in front_end.sentences(text, **options) for word in each.words]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "content",
    [
        "quay k iy1",
        ";;; note\r\nQUAY  K IY1\r\nQUAY(2)  K EY1\r\n",
        "quay\tk iy # note",
        'Word;Phones\n;\n"quay";"k iy1";a note',
        "quay,k,iy1,,",
        "quay | /kiː/",
        "quay = key",
        "Phones,Word\nk iy1,quay",
        "```\nquay \x1b[32mk iy1\x1b[0m\n```",
    ],
)
def test_file_forms(tmp_path, content, encoding):
    (tmp_path / "words").write_bytes(content.encode(encoding))
    assert load_lexicon(tmp_path / "words") == {"quay": KEY}


@pytest.mark.parametrize("line", ["quay", "quay k iy7", "quay k iy zz", "quay /k!/", "q " * 600])
def test_errors_name_the_line(tmp_path, line):
    (tmp_path / "words").write_text(f"# note\n{line}")
    with pytest.raises(TextError, match="line 2"):
        load_lexicon(tmp_path / "words")


def test_written_lexicons_read_back(tmp_path):
    lexicon = dict.fromkeys(["c#", "#1", "a, b", '5"', "zoë", "word", "=", "//"], KEY)
    lexicon["hiss"] = ("s",)
    (tmp_path / "words").write_text("\n".join(copy_lines("", lexicon, "en-us")), "utf-8")
    assert load_lexicon(tmp_path / "words") == lexicon


@pytest.mark.parametrize(
    "word", ["SQL", "C++", "R2D2", "Dr.", "Zoë", "New York", "tomato", "the", ".NET", "AT&T"]
)
def test_entries_win_in_any_case_and_carry_to_possessives(word):
    text = f"Ask {word.upper()} about {word.lower()}'s old {word} again."
    spoken = words(text, lexicon=load_lexicon({word: "k iy"}))
    assert [w.phones for w in spoken[1::2]] == [KEY, (*KEY, "z"), KEY]
    assert text[slice(*spoken[5].span)] == word
    assert [w.punctuation for w in spoken] == [""] * 6 + ["."]


def test_an_entry_is_not_part_of_a_longer_word():
    assert words("I don't donate.", lexicon={"don": KEY}) == words("I don't donate.")


def test_the_call_wins_over_the_voice():
    front_end = FrontEnd({"SQL": KEY, "quay": KEY})
    spoken = words("SQL quay", front_end, lexicon={"sql": ("ow1",)})
    assert [w.phones for w in spoken] == [("ow1",), KEY]


def test_inline_phones(caplog):
    spoken = words("Say [[K IY1]] or [[wiki page]].")
    assert (spoken[1].phones, spoken[1].span) == (KEY, (4, 13))
    assert [w.text for w in spoken[2:]] == ["or", "wiki", "page"]
    assert "[[wiki page]]" in caplog.text


@given(st.text("ab+.'é1 /@-\n[]", max_size=20), st.text("ab+.'é1", min_size=1, max_size=3))
def test_any_entry_in_any_text(text, word):
    text = f"go {text} {word}"
    for spoken in words(text, lexicon=load_lexicon({word: "k iy"})):
        assert spoken.phones
        assert "zorbly" not in spoken.text
        assert 0 <= spoken.span[0] < spoken.span[1] <= len(text)


def said(text, lexicon):
    return [word.phones for word in FrontEnd(load_lexicon(lexicon)).transcript(text).words]


@pytest.mark.parametrize(
    ("word", "pronunciation"),
    [("US", "y uw1 eh1 s"), ("US", "united states"), ("IT", "eye tea"), ("WHO", "W H O")],
)
def test_an_abbreviation_leaves_the_ordinary_word_alone(word, pronunciation):
    entry, text = {word: pronunciation}, f"{word.title()}, {word.lower()}, {word}, {word}'s"
    *ordinary, capitals, possessive = said(text, entry)
    assert ordinary == said(text, {})[:2]
    assert capitals == possessive[: len(capitals)] == load_lexicon(entry)[word]


@pytest.mark.parametrize(
    ("word", "pronunciation"),
    [("TOMATO", "T AH0 M AA1 T OW0"), ("HERB", "HH ER1 B"), ("SQL", "sequel"), ("TO", "T AH0")],
)
def test_other_entries_in_capitals_match_any_case(word, pronunciation):
    assert said(word.lower(), {word: pronunciation}) == [
        *load_lexicon({word: pronunciation}).values()
    ]


@pytest.mark.parametrize(
    "text",
    [
        "# Names\r\nSiobhan  shiv awn  # my aunt\r\nZoë /ˈzoʊi/\r\nkiwi  k iy1",
        "\ufeffword,pronunciation,note\nSiobhan,shiv awn,my aunt\nkiwi,k iy1,\n",
        "pronunciation;word\nshiv awn;Siobhan\nk iy1;kiwi\n",
    ],
)
def test_adding_entries_keeps_all_that_was_typed(tmp_path, text, caplog):
    (path := tmp_path / "lexicon.txt").write_bytes(text.encode())
    before, added = load_lexicon(path), {"New York": "new yawk", "kiwi": "k ay1", "C#": "/ˈeɪ/"}
    for word, pronunciation in added.items():
        save_text(path, with_entry(editable_text(path, "en-us"), word, pronunciation))
    assert load_lexicon(path) == before | load_lexicon(added) and not caplog.records
    now = path.read_bytes().decode()
    assert now.replace("# k", "k").startswith(text) and "new yawk" in now


@pytest.mark.parametrize(
    ("written", "phones"),
    [
        ("tuh-MAH-toh", "t ah0 m aa1 t ow0"),
        ("tuh MAH toh", "t ah0 m aa1 t ow0"),
        ("tuh-mah-toh", "t ah0 m aa1 t ow0"),
        ("tuh-MAH'-toh", "t ah0 m aa1 t ow0"),
        ("shi-VAWN", "sh ih0 v ao1 n"),
        ("shiVAWN", "sh ih0 v ao1 n"),
        ("KEE-va", "k iy1 v ah0"),
        ("NEE-uv", "n iy1 ah0 v"),
        ("A-mee", "ey1 m iy0"),
        ("ZHAHN", "zh aa1 n"),
        ("BEL-luh", "b eh1 l ah0"),
        ("MAY-bl", "m ey1 b ah0 l"),
        ("LOVE-lee", "l ah1 v l iy0"),
        ("her-MY-oh-nee", "hh er0 m ay1 ow0 n iy0"),
        ("WUUS-tər", "w uh1 s t er0"),
        ("prə-NUN-see-AY-shən", "p r ah0 n ah2 n s iy0 ey1 sh ah0 n"),
        ("san ho-ZAY", "s ae1 n hh ow0 z ey1"),
    ],
)
def test_respellings_as_people_write_them(written, phones):
    assert parse_lexicon(f"name  {written}") == {"name": tuple(phones.split())}


def test_a_respelling_has_the_voices_accent():
    assert " ".join(parse_lexicon("name  BOB-uh-ter", "en-gb")["name"]) == "b oh1 b ax0 t ax0"


@pytest.mark.parametrize("written", ["sequel", "see plus plus", "ice-cream", "x-ray", "new YORK"])
def test_a_respelling_of_ordinary_words_is_read_as_those(written):
    assert load_lexicon({"name": written})["name"] == sum(said(written.lower(), {}), ())


@given(
    st.lists(st.from_regex("[a-zə]{1,6}|[A-Z]{1,6}", fullmatch=True), min_size=2, max_size=4),
    st.sampled_from(["en-us", "en-gb"]),
)
def test_any_syllables_give_phones_of_the_language(pieces, code):
    language = FrontEnd(language=code).language
    if phones := language.read_syllables("-".join(pieces)):
        assert all(map(language.is_phone, phones))
        assert any(phone.endswith("1") for phone in phones)
