"""What `talk` and `serve` give the page for conversation."""

import base64
import json
from contextlib import closing

import pytest
from starlette.testclient import TestClient

from hybrid_tts.audio.writer import pcm_bytes
from hybrid_tts.cli.main import main
from hybrid_tts.server.service import Service
from hybrid_tts.server.talk_app import make_talk_app


@pytest.fixture(scope="module")
def talk(tiny_speaker):
    with (
        closing(Service({"tiny": tiny_speaker})) as service,
        TestClient(make_talk_app(service), "http://localhost:5002") as client,
    ):
        yield client


def test_speech_comes_in_lines_with_its_warnings(talk, tiny_speaker):
    text, options = "Hello Zorp. Good 日本 morning.", {"rate": 1.2, "lexicon": {"Zorp": "k ae1 t"}}
    reply = talk.post("/api/talk/speak", json={"text": text, **options})
    *chunks, last = map(json.loads, reply.text.splitlines())
    wanted = tiny_speaker.synthesize(text, **options)
    assert b"".join(base64.b64decode(chunk["audio"]) for chunk in chunks) == pcm_bytes(wanted.audio)
    assert tuple(each for chunk in chunks for each in chunk["warnings"]) == wanted.warnings != ()
    assert last == {"done": True}


@pytest.mark.parametrize("lexicon", [{"Zorp": "/☃/"}, "lexicon.txt"])
def test_a_bad_pronunciation_or_a_file_is_refused(talk, lexicon):
    assert talk.post("/api/talk/speak", json={"text": "Hi", "lexicon": lexicon}).status_code == 400


@pytest.mark.parametrize("header", [{"Origin": "https://example.org"}, {"Host": "example.org"}])
def test_talk_answers_no_other_site(talk, header):
    assert talk.get("/api/talk/voices").json()[0]["name"] == "tiny"
    assert talk.get("/api/talk/voices", headers=header).status_code == 403


def test_serve_gives_the_page_without_the_key_and_no_speech(locked):
    assert locked.client.get("/talk").headers["location"] == "./talk/"
    assert locked.client.get("/talk/site.json").json() == {"api": "../api/talk/"}
    assert locked.client.get("/talk/server-voice.js").status_code == 200
    assert locked.client.get("/api/talk/voices").status_code == 401


def test_a_site_takes_no_voice(tiny_voice, tmp_path, capsys):
    assert main(["talk", "--export", str(tmp_path), "--voice", str(tiny_voice)]) == 2
    assert "never holds" in capsys.readouterr().err
