import shutil

import pytest
from fastapi.testclient import TestClient

from hybrid_tts.audio.writer import wav_bytes
from hybrid_tts.build.corpus.layouts import load_corpus
from hybrid_tts.studio.app import make_app
from hybrid_tts.studio.session import Studio
from hybrid_tts.textio.tables import format_id_list

ADDRESS = "127.0.0.1:5001"
AUDIO = {"Content-Type": "application/octet-stream"}


class Page:
    def __init__(self, folder, language=None, key=None):
        self.folder, self.studio = folder, Studio(folder, language)
        self.client = TestClient(make_app(self.studio, ADDRESS, key), base_url=f"http://{ADDRESS}")

    def post(self, path, **body):
        return self.client.post(f"/api/{path}", json=body)

    def send(self, number, text, content, **fields):
        fields |= {"id": f"take-20260101-{number:06}", "text": text}
        content = content if isinstance(content, bytes) else wav_bytes(content, 16000)
        return self.client.post("/api/takes", params=fields, content=content, headers=AUDIO)

    def bank(self, number, text, content, **fields):
        fields |= {"id": f"message-20260101-{number:06}", "text": text}
        content = content if isinstance(content, bytes) else wav_bytes(content, 16000)
        return self.client.post("/api/messages", params=fields, content=content, headers=AUDIO)

    def messages(self):
        return [(each["text"], each["tone"]) for each in self.state()["messages"]]

    def download(self, **query):
        path = self.folder.with_name("downloaded.voice")
        path.write_bytes(self.client.get("/api/download", params=query).content)
        return path

    def state(self):
        return self.client.get("/api/state").json()

    def stored(self):
        corpus = load_corpus(self.folder)
        assert not corpus.problems
        return [(take.id[-1], take.text) for take in corpus.recordings]


@pytest.fixture
def page(tmp_path):
    return Page(tmp_path / "mine")


@pytest.fixture
def family_folder(two_people, tmp_path):
    """A studio's folder whose takes are of two people."""
    folder, takes = tmp_path / "family", load_corpus(two_people).recordings
    shutil.copytree(two_people, folder / "wavs", ignore=shutil.ignore_patterns("*.txt"))
    (folder / "metadata.csv").write_text(format_id_list((t.id, t.text) for t in takes), "utf-8")
    return folder


@pytest.fixture
def built_folder(tiny_corpus, tiny_voice, tmp_path):
    """A studio's folder, as after a build of `tiny_voice`."""
    folder, takes = tmp_path / "built", load_corpus(tiny_corpus).recordings
    shutil.copytree(tiny_corpus, folder / "wavs", ignore=shutil.ignore_patterns("*.txt"))
    shutil.copytree(tiny_voice, folder / ".studio/voice")
    (folder / "metadata.csv").write_text(format_id_list((t.id, t.text) for t in takes), "utf-8")
    return folder
