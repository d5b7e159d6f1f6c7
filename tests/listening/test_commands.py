import csv
import json
import shutil
import socket
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from hybrid_tts.cli.main import main
from hybrid_tts.listening.study import load_study

FORMAT_1 = Path(__file__).parent / "format_1"


@pytest.fixture
def listen(capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)

    def listen(line, code=0):
        assert main(["listen", *line.split()]) == code
        printed = capsys.readouterr()
        return printed.err if code else printed.out

    return listen


def test_from_folders_to_a_spreadsheet(listen, ablation, connect):
    Path("texts.txt").write_text("s3|=Two dogs dug holes.\n")
    listen("create transcription ablation/alpha --sentences texts.txt -o test")
    shutil.rmtree(ablation)
    client = connect(Path("test"))
    listener = client.post("/api/listeners", json={}).json()["listener"]
    client.post(f"/api/listeners/{listener}", json={"screen": 0, "values": ['=2, "dögs"']})
    listen("export test")
    (row,) = csv.DictReader(Path("answers.csv").read_text("utf-8-sig").splitlines())
    assert (row["system"], row["text"][:2], row["answer"]) == ("alpha", "'=", '\'=2, "dögs"')
    assert json.loads(listen("analyse test --json -o page.html"))["listeners"]["finished"] == 1
    assert "<svg" in Path("page.html").read_text()


def test_a_voice_speaks_the_sentences(listen, tiny_voice):
    Path("texts.txt").write_text("a|Good day.\n")
    listen(f"create artefacts --voice {tiny_voice} --sentences texts.txt -o test")
    (timing,) = load_study(Path("test")).sentences[0].timings
    assert [len(word.phones) for word in timing.words] == [3, 2]
    assert "join" in timing.costs


@pytest.mark.parametrize(
    ("line", "hint"),
    [
        ("create musha ablation -o test", "did you mean mushra"),
        ("create mos -o test", "--sentences"),
        ("create mos ablation -o ablation", "exists"),
        ("create mos nowhere -o test", "no folder"),
        ("create mos ablation ablation/beta -o test", "two systems"),
        ("create mos ablation --system alfa -o test", "alpha"),
        ("create mos ablation --practice 3 -o test", "--practice"),
        ("create mos ablation --mode diphone -o test", "--mode"),
        ("create ranking ablation/beta -o test", "two or more"),
        ("create mushra ablation/alpha ablation/beta -o test", "--reference"),
        ("create transcription ablation/alpha -o test", "--sentences"),
        ("analyse ablation", "listen create"),
    ],
)
def test_mistakes(listen, ablation, line, hint):
    assert hint in listen(line, 2)
    assert not Path("test").exists()


def test_an_explanation_must_match_its_audio(listen, ablation):
    shutil.copy(ablation / "natural/s1.json", ablation / "alpha/s1.json")
    assert "does not describe" in listen("create artefacts ablation -o test", 2)


def test_a_port_in_use(listen, make_test):
    make_test("mos")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "--port" in listen(f"serve mos --port {taken.getsockname()[1]}", 2)


def test_damaged_foreign_and_newer_files(listen, make_test, connect):
    mos, ranking = make_test("mos"), make_test("ranking")
    connect(ranking)
    shutil.copy(ranking / "answers.sqlite", mos)
    assert "another test" in listen("analyse mos", 2)
    (mos / "answers.sqlite").write_text("no database" * 20)
    assert "restore" in listen("export mos", 2)
    (mos / "test.json").write_text('{"format_version": 2}')
    assert "upgrade" in listen("analyse mos", 2)


def test_answers_of_format_1_still_open(listen):
    """Never change these files: they stand for answers that people have collected."""
    shutil.copytree(FORMAT_1, "old")
    with closing(sqlite3.connect("old/answers.sqlite")) as database:
        database.executescript(Path("old/answers.sql").read_text())
    systems = json.loads(listen("analyse old --json"))["systems"]
    assert {row["system"]: row["mean"] for row in systems} == {"natural": 100, "alpha": 40}
