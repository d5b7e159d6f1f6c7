import pytest
from hypothesis import given
from hypothesis import strategies as st

from hybrid_tts.build.corpus.layouts import list_audio, load_corpus
from hybrid_tts.build.corpus.transcripts import MAX_LISTING_BYTES, parse_festvox
from hybrid_tts.build.corpus.types import Problem
from hybrid_tts.errors import CorpusError


def lay_out(root, files):
    for name, content in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(content, encoding="utf-8")
    return root


@pytest.mark.parametrize(
    "files",
    [
        {
            "etc/txt.done.data": '( b "Two." )\n\n( a "Say \\"one\\"." )\n',
            "wav/a.wav": "",
            "wav/b.flac": "",
        },
        {"metadata.csv": 'b|2.|Two.\r\na|Say "one".\r\n', "wavs/a.ogg": "", "wavs/b.mp3": ""},
        {"a.txt": 'Say\n"one".\n', "a.WAV": "", "b.lab": "Two.", "b.flac": "", "._a.wav": ""},
        {"txt.done.data": '( b "Two." ),,\n,,\n( a "Say \\"one\\"." ),,', "a.wav": "", "b.wav": ""},
        {"a.txt": 'Say "one".,,\n,,\n', "a.wav": "", "b.txt": "Two.;", "b.wav": ""},
        {
            "t.csv": '```csv\n\x1b[32ma\x1b[0m,Say "one".\nb\u200b,Two.\n```',
            "a.wav": "",
            "b.wav": "",
        },
    ],
    ids=["festvox", "lj_speech", "beside", "padded_festvox", "padded_beside", "pasted"],
)
def test_every_layout_gives_the_same_corpus(tmp_path, files):
    corpus = load_corpus(lay_out(tmp_path, files))
    assert [(r.id, r.text) for r in corpus.recordings] == [("a", 'Say "one".'), ("b", "Two.")]
    assert all(r.path.is_file() and r.path.stem == r.id for r in corpus.recordings)
    assert corpus.problems == ()


def test_what_cannot_be_paired_is_listed(tmp_path):
    listing = "good|Fine.\nlost|Gone.\nblank|\ntwice|One.\ntwice|Two.\nnonsense\n"
    audio = {f"wavs/{name}.wav": "" for name in ("good", "blank", "twice", "stray")}
    corpus = load_corpus(lay_out(tmp_path, {"metadata.csv": listing, **audio}))
    assert [r.id for r in corpus.recordings] == ["good"]
    assert [(p.id, p.reason) for p in corpus.problems] == [
        ("blank", "empty transcript"),
        ("line 6", "not of the form id|text"),
        ("lost", "no audio file"),
        ("stray", "no transcript"),
        ("twice", "listed more than once, with different texts"),
    ]


def test_subfolders_keep_their_takes_apart(tmp_path):
    files = {f"{day}/1{suffix}": day for day in ("mon", "tue") for suffix in (".wav", ".txt")}
    corpus = load_corpus(lay_out(tmp_path, files))
    assert [(r.id, r.text) for r in corpus.recordings] == [("mon-1", "mon"), ("tue-1", "tue")]


def test_lossless_audio_is_preferred(tmp_path):
    corpus = load_corpus(lay_out(tmp_path, {"a.mp3": "", "a.flac": "", "a.txt": "One."}))
    assert [r.path.name for r in corpus.recordings] == ["a.flac"]


@pytest.mark.parametrize(
    ("name", "message"),
    [("absent", "does not exist"), ("a.wav", "not a folder"), (".", "a: no transcript")],
)
def test_a_missing_or_empty_corpus_is_refused(tmp_path, name, message):
    with pytest.raises(CorpusError, match=message):
        load_corpus(lay_out(tmp_path, {"a.wav": ""}) / name)


@given(st.text(st.characters(exclude_characters="\r\n")))
def test_festvox_text_survives_escaping(text):
    escaped = text.replace("\\", "\\\\").replace('"', '\\"')
    assert list(parse_festvox(f'( take "{escaped}" )')) == [("take", text)]


@given(st.lists(st.text('ab|()"\\ ').filter(str.strip)))
def test_every_festvox_line_is_an_entry_or_a_problem(lines):
    entries = list(parse_festvox("\n".join(lines)))
    assert len(entries) == len(lines)
    assert all(isinstance(entry, Problem) or entry[0] for entry in entries)


def pairs(path):
    return [(r.id, r.text) for r in load_corpus(path).recordings]


@pytest.mark.parametrize("name", ["007", "7", "7.0", "007.WAV", "wavs/007.wav", "C:\\me\\007.wav"])
def test_an_id_may_be_written_in_many_ways(tmp_path, name):
    lay_out(tmp_path, {"Mes phrases.csv": f"{name};One.", "prises é/007.flac": ""})
    assert pairs(tmp_path) == pairs(tmp_path / "Mes phrases.csv") == [("007", "One.")]


def test_case_and_composition_do_not_matter(tmp_path):
    lay_out(tmp_path, {"t.tsv": "CAF\u00c9\tOne.", "cafe\u0301.wav": ""})
    assert pairs(tmp_path) == [("caf\u00e9", "One.")]


def test_an_id_needs_its_folder_where_two_files_fit(tmp_path):
    lay_out(tmp_path, {"t.csv": "mon/1,One.\n1,Two.", "mon/1.wav": "", "tue/1.wav": ""})
    assert pairs(tmp_path) == [("mon-1", "One.")]
    assert [p.kind for p in load_corpus(tmp_path).problems] == ["ambiguous", "no_transcript"]


def test_an_id_stays_inside_the_corpus(tmp_path):
    listing = f"a|One.\n../b.wav|Two.\n{tmp_path}/b|Two."
    lay_out(tmp_path, {"c/metadata.csv": listing, "c/a.wav": "", "b.wav": ""})
    assert pairs(tmp_path / "c") == [("a", "One.")]


def test_tables_are_joined_unless_they_disagree(tmp_path):
    lay_out(tmp_path, {"x.csv": "a,One.", "y.csv": "b,Two.", "a.wav": "", "b.wav": ""})
    assert pairs(tmp_path) == [("a", "One."), ("b", "Two.")]
    with pytest.raises(CorpusError, match="name the table"):
        load_corpus(lay_out(tmp_path, {"z.csv": "a,Three."}))


@pytest.mark.parametrize("transcripts", [{"a.txt": "One."}, {"mine.tsv": "a\tOne."}])
def test_the_lexicon_is_no_transcript_and_no_table(tmp_path, transcripts):
    corpus = load_corpus(lay_out(tmp_path, {"lexicon.txt": "a\tEY1", "a.wav": "", **transcripts}))
    assert pairs(tmp_path) == [("a", "One.")]
    assert (corpus.problems, corpus.lexicon) == ((), tmp_path / "lexicon.txt")


def test_audio_named_lexicon_keeps_its_transcript(tmp_path):
    corpus = load_corpus(lay_out(tmp_path, {"lexicon.txt": "One.", "lexicon.wav": ""}))
    assert (corpus.recordings[0].text, corpus.lexicon) == ("One.", None)


def test_a_huge_table_is_refused(tmp_path):
    with (tmp_path / "metadata.csv").open("wb") as file:
        file.truncate(MAX_LISTING_BYTES + 1)
    with pytest.raises(CorpusError, match="larger than"):
        load_corpus(tmp_path)


def test_audio_is_listed_without_text(tmp_path):
    corpus = list_audio(lay_out(tmp_path, {"a.wav": "", "a.txt": "One.", "x/b.mp3": ""}))
    assert [(r.id, r.text) for r in corpus.recordings] == [("a", ""), ("x-b", "")]


def test_a_table_that_names_no_audio_is_blamed(tmp_path):
    with pytest.raises(CorpusError, match=r"t\.csv: no row"):
        load_corpus(lay_out(tmp_path, {"t.csv": "x,One.", "a.wav": ""}))
    with pytest.raises(CorpusError, match="x: no audio file"):
        load_corpus(lay_out(tmp_path, {"metadata.csv": "x|One."}))
