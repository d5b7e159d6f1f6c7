"""LibriSpeech's lists, Praat's TextGrids, columns of IPA, and videos."""

import av
import numpy as np
import pytest
from praatio import textgrid

from hybrid_tts.audio.files import read_audio
from hybrid_tts.build.corpus.layouts import load_corpus, survey_corpus
from hybrid_tts.textio.tables import read_batch

WORDS = ["", "café", "sil", '"au"', "<noise>", "lait"]
PHONES = ["k", "a", "f", "e", "o", "l", "ɛ"]


def lay_out(root, files):
    for name, content in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(content, encoding="utf-8")
    return root


def texts(root):
    return {recording.id: recording.text for recording in load_corpus(root).recordings}


def save_grid(path, tiers, form="long", encoding="utf-8"):
    grid = textgrid.Textgrid()
    grid.addTier(textgrid.PointTier("marks", [(0.5, "here")], 0, 9))
    for name, labels in tiers.items():
        entries = [(i, i + 1, label) for i, label in enumerate(labels)]
        grid.addTier(textgrid.IntervalTier(name, entries, 0, 9))
    path.parent.mkdir(exist_ok=True)
    grid.save(str(path), f"{form}_textgrid", includeBlankSpaces=True)
    path.write_text(path.read_text("utf-8"), encoding, newline="\r\n")


def test_librispeech(tmp_path):
    files = {
        "19/198/19-198.trans.txt": "19-198-0000 ONE TWO\n19-198-0001 LOST\n19-198-0002 A, B\n",
        "19/227/19-227.trans.txt": "19-227-0000 IT'S THREE\n",
        "README.TXT": "A corpus of read speech.\n",
    }
    takes = ("198/19-198-0000", "198/19-198-0002", "227/19-227-0000")
    lay_out(tmp_path, files | {f"19/{name}.flac": "" for name in takes})
    assert list(texts(tmp_path).values()) == ["ONE TWO", "A, B", "IT'S THREE"]
    assert [(p.id, p.kind) for p in load_corpus(tmp_path).problems] == [("19-198-0001", "missing")]
    assert texts(tmp_path / "19/227/19-227.trans.txt") == {"19-227-0000": "IT'S THREE"}


@pytest.mark.parametrize("form", ["long", "short"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("folder", ["wavs", "grids"])
def test_textgrids(tmp_path, form, encoding, folder):
    lay_out(tmp_path, {"wavs/a.wav": "", "wavs/b.wav": "", "wavs/c.wav": "", "wavs/c.txt": "Own."})
    for name, tiers in {
        "a": {"phones": PHONES, "Mary - words": WORDS},
        "b": {"words": WORDS, "sentence": ["", "Café, au lait!"]},
        "c": {"words": WORDS},
    }.items():
        save_grid(tmp_path / folder / f"{name}.TextGrid", tiers, form, encoding)
    assert list(texts(tmp_path).values()) == ['café "au" lait', "Café, au lait!", "Own."]
    assert load_corpus(tmp_path).problems == ()


@pytest.mark.parametrize(
    "tiers", [{"phones": PHONES}, {"Mary": WORDS, "John": WORDS}, {"words": ["a", "<unk>"]}]
)
def test_a_textgrid_with_no_plain_transcript_is_reported(tmp_path, tiers):
    save_grid(lay_out(tmp_path, {"a.wav": ""}) / "a.TextGrid", tiers)
    assert [problem.kind for problem in survey_corpus(tmp_path).problems] == ["bad_transcript"]


@pytest.mark.parametrize("form", ["long", "short"])
def test_a_textgrid_that_is_cut_off_never_loses_words(tmp_path, form):
    path = lay_out(tmp_path, {"a.wav": ""}) / "a.TextGrid"
    save_grid(path, {"words": WORDS}, form)
    whole = path.read_bytes()
    for end in range(0, len(whole), 5):
        path.write_bytes(whole[:end])
        assert {r.text for r in survey_corpus(tmp_path).recordings} <= {'café "au" lait'}


@pytest.mark.parametrize("header", ["", "id|text|transcription\n"])
@pytest.mark.parametrize("separator", "|\t,")
@pytest.mark.parametrize(
    "spoken",
    [("ðə kˈæt sˈæt", "ɐ dˈɒɡ"), ("ð ə k æ t s æ t", "ə d ɔ g"), ("DH AH0 K AE1 T", "AH0 D AO1 G")],
)
def test_a_column_of_phones_is_not_the_transcript(tmp_path, header, separator, spoken):
    table = f"{header}a|The cat sat.|{spoken[0]}\nb|A dog.|{spoken[1]}\n".replace("|", separator)
    lay_out(tmp_path, {"metadata.csv": table, "a.wav": "", "b.wav": ""})
    assert texts(tmp_path) == {"a": "The cat sat.", "b": "A dog."}
    if header or separator != ",":
        assert dict(read_batch(tmp_path / "metadata.csv")) == texts(tmp_path)


@pytest.mark.parametrize("header", ["", "id|text|transcription\n"])
@pytest.mark.parametrize(
    "spoken", [("ola kasa", "ke tal"), ("/ola/", "/ke θal/"), ("OW L AA K AA S AA", "K EY T AA L")]
)
def test_phones_in_plain_letters_are_not_the_transcript(tmp_path, header, spoken):
    table = f"{header}a|Hola casa.|{spoken[0]}\nb|Qué pasa.|{spoken[1]}\n"
    lay_out(tmp_path, {"metadata.csv": table, "a.wav": "", "b.wav": ""})
    assert texts(tmp_path) == {"a": "Hola casa.", "b": "Qué pasa."}


def test_a_textgrid_is_read_as_praat_reads_it(tmp_path):
    grid = (
        'File type = "ooTextFile"\nObject class = "TextGrid"\n\n0 2 <exists> 3 ! 3 tiers\n'
        '"TextTier" "bell" 0 2 0\n"IntervalTier" "MAU" 0 2 1 0 2 "s"\n'
        '"IntervalTier" "ORT-MAU" 0 2 2\n0 5e-05 ""\n5e-05 2 "See item [2]:\nnow!"\n'
    )
    assert texts(lay_out(tmp_path, {"a.wav": "", "a.TextGrid": grid})) == {
        "a": "See item [2]: now!"
    }


@pytest.mark.parametrize("second", [("kofi", "kofi"), ("Ɛyɛ 2 dɛ.", "Ɔkɔ fie.")])
def test_an_alphabet_with_letters_of_ipa_is_text(tmp_path, second):
    table = f"a|{second[0]}|Ɛyɛ mmienu dɛ.\nb|{second[1]}|Ɔkɔ fie.\n"
    lay_out(tmp_path, {"metadata.csv": table, "a.wav": "", "b.wav": ""})
    assert texts(tmp_path) == {"a": "Ɛyɛ mmienu dɛ.", "b": "Ɔkɔ fie."}


@pytest.mark.parametrize("name", ["a.MOV", "a.Mp4", "a.m4v", "a.mkv"])
def test_a_video_is_a_recording(tmp_path, name):
    tone = (0.3 * np.sin(np.arange(16000) / 8)).astype(np.float32)
    with av.open(str(tmp_path / name), "w") as video:
        picture = video.add_stream("mpeg4", 10, width=32, height=32)
        sound = video.add_stream("aac", 16000, layout="mono")
        frame = av.AudioFrame.from_ndarray(tone[None], "fltp", "mono")
        frame.sample_rate = 16000
        video.mux([*picture.encode(av.VideoFrame(32, 32, "yuv420p")), *picture.encode()])
        video.mux([*sound.encode(frame), *sound.encode()])
    [recording] = load_corpus(lay_out(tmp_path, {"metadata.csv": f"{name}|Hello."})).recordings
    samples, rate = read_audio(recording.path)
    assert len(samples) / rate == pytest.approx(1, abs=0.15) and samples.std() > 0.15
