"""Voices in other languages, from `build` to the server."""

import json
import shutil
import subprocess
import sys

import numpy as np
import pytest
from fastapi.testclient import TestClient

from hybrid_tts import Voice, build_voice
from hybrid_tts.cli.main import main
from hybrid_tts.compose import mode_names
from hybrid_tts.evaluation.words import word_scores
from hybrid_tts.recognition.judges import Judges, judge
from hybrid_tts.server.app import make_app
from hybrid_tts.server.service import Service, load_voices
from hybrid_tts.server.wyoming_server import description
from hybrid_tts.speak.manifest import checksum
from hybrid_tts.text.scripts import shipped_script

TEXT = "Der Zug fährt um 7:45 Uhr von Gleis 3."
QUICK = {"recipe": "quick", "overrides": ["compute.jobs=1", "align.refuse_suspect=false"]}


@pytest.fixture(scope="module")
def corpus(tiny_corpus, tmp_path_factory):
    """English audio under German text: it shows that each part runs, and not how well."""
    folder = shutil.copytree(tiny_corpus, tmp_path_factory.mktemp("german") / "corpus")
    lines = shipped_script("de").read_text("utf-8").splitlines()
    for path, line in zip(sorted(folder.glob("*.txt")), lines, strict=False):
        path.write_text(line, encoding="utf-8")
    (folder / "lexicon.txt").write_text("Köln /ˈkœlə/\n", encoding="utf-8")
    return folder


@pytest.fixture(scope="module")
def german(corpus):
    return build_voice(corpus, corpus.parent / "stimme", language="DE", **QUICK).path


@pytest.mark.parametrize("mode", mode_names())
def test_every_mode_speaks(german, mode):
    speech = Voice.load(german).synthesize(TEXT + " Der Dschungel in Köln?", mode)
    assert speech.audio.std() > 0.005
    spans = [TEXT[word.text_start : word.text_end] for word in speech.words[2:5]]
    assert spans == ["fährt", "um", "7:45 Uhr"]
    assert [phone.phone for phone in speech.words[-1].phones] == ["k", "œ1", "l", "ə0"]


def test_the_voice_knows_its_language(german, tmp_path, capsys):
    assert main(["info", "--json", str(german)]) == 0
    info = json.loads(capsys.readouterr().out)
    assert info["language"] == "de" and info["phonemiser"].startswith("eSpeak NG 1.")
    assert main(["explain", TEXT, "--voice", str(german), "-o", str(tmp_path / "a.html")]) == 0
    assert "fünfundvierzig" in (tmp_path / "a.html").read_text("utf-8")
    assert main(["text", "3,5", "--voice", str(german), "--language", "nl"]) == 2


def test_it_speaks_under_another_version_of_the_phonemiser(german, tmp_path):
    folder = shutil.copytree(german, tmp_path / "voice")
    data = json.loads((folder / "voice.json").read_bytes()) | {"phonemiser": "eSpeak NG 0.1"}
    (folder / "voice.json").write_text(json.dumps(data | {"checksum": checksum(data)}))
    np.testing.assert_array_equal(*(Voice.load(v).synthesize(TEXT).audio for v in (folder, german)))


def test_without_the_extra_one_line_says_how_to_install_it(german, tmp_path):
    code = (
        "import sys; sys.modules['espeakng_loader'] = None\n"
        "from hybrid_tts.cli.main import run; sys.exit(run())"
    )

    def run(*arguments):
        command = [sys.executable, "-c", code, *map(str, arguments)]
        return subprocess.run(command, capture_output=True, text=True)

    refused = run("say", TEXT, "--voice", german, "-o", tmp_path / "a.wav")
    assert refused.returncode == 2 and refused.stderr.count("\n") == 1
    assert 'pip install ".[languages]"' in refused.stderr
    assert [line.split()[0] for line in run("languages").stdout.splitlines()] == ["en-us", "en-gb"]
    assert run("text", "--language", "en-GB", "1/2/2020").stdout.startswith("the first of february")


def test_the_wrong_language_stops_the_build(corpus, tmp_path, capsys):
    assert main(["build", str(corpus), "-o", str(tmp_path / "voice")]) == 2
    assert "--language de" in capsys.readouterr().err


def test_check_align_and_script(corpus, german, tmp_path, capsys):
    options = ["--language", "de", "--set", "align=quick", "--set", "compute.jobs=1"]
    assert main(["check", str(corpus), "--json", *options]) == 0
    assert json.loads(capsys.readouterr().out)["summary"]["phones"]["ç"] > 5
    assert main(["align", str(corpus), "--out-dir", str(tmp_path), *options]) == 0
    assert "könntest" in (tmp_path / "take01.TextGrid").read_text("utf-8")
    (tmp_path / "text.txt").write_text(
        "Dr. Müller öffnet heute die große Tür. Er kam am 3. Mai zu uns. "
        "Über den Wolken, d. h. ganz oben, ist es still.",
        encoding="utf-8",
    )
    capsys.readouterr()
    assert main(["script", str(tmp_path / "text.txt"), "--language", "de"]) == 0
    assert {line.split("|")[1][:10] for line in capsys.readouterr().out.splitlines()} == {
        "Dr. Müller",
        "Über den W",
    }


@pytest.mark.parametrize("code", ["de", "nl", "fr", "es", "ru"])
def test_each_shipped_script_is_usable_whole(code, capsys):
    assert main(["script", "--language", code]) == 0
    chosen = {line.split("|")[1] for line in capsys.readouterr().out.splitlines()}
    assert chosen == set(shipped_script(code).read_text("utf-8").splitlines())


def test_british_english(tiny_corpus, tmp_path):
    voice = Voice.load(build_voice(tiny_corpus, tmp_path / "v", language="en-GB", **QUICK).path)
    assert [phone.phone for phone in voice.synthesize("Car.").words[0].phones] == ["k", "aa1"]


def test_the_server_tells_each_voices_language(german, tiny_voice):
    service = Service(load_voices([tiny_voice, german]))
    voices = description(service).data["tts"][0]["voices"]
    assert [voice["languages"] for voice in voices] == [["en_US"], ["de_DE"]]
    with TestClient(make_app(service)) as client:
        assert client.get("/locales").text == "en_US\nde_DE\n"
        assert client.get("/voices").json()["stimme"]["language"]["family"] == "de"

        def process(**fields):
            return client.get("/process", params={"INPUT_TEXT": "3,5", **fields})

        assert process(LOCALE="de").content == process(VOICE="stimme").content != process().content
        assert process(LOCALE="fr").status_code == 400
    service.close()


def test_scores_count_characters_and_keep_accents():
    assert word_scores("Um 7 Uhr.", "um sieben Uhr", "de")["cer"].value == 0
    assert word_scores("schön", "schon", "de")["cer"].value == 20


def test_five_minutes_of_german_are_understood(corpora, tmp_path):
    source = corpora / "kerstin_de"
    rows = (source / "metadata.csv").read_text("utf-8").splitlines()[:65]
    (tmp_path / "corpus").mkdir()
    for name, text in (row.split("|")[:2] for row in rows):
        shutil.copy(next(source.glob(f"*/{name}.*")), tmp_path / "corpus")
        (tmp_path / "corpus" / f"{name}.txt").write_text(text, encoding="utf-8")
    voice = Voice.load(build_voice(tmp_path / "corpus", tmp_path / "voice", language="de").path)
    text = " ".join(shipped_script("de").read_text("utf-8").splitlines()[:5])
    voice.synthesize(text).save(tmp_path / "speech.wav")
    (verdict,) = judge([tmp_path / "speech.wav"], Judges(mos=False, language="de"))
    assert word_scores(text, verdict["heard"], "de")["cer"].value < 10
