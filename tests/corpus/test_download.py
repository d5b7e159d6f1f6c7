import io
import tarfile
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pytest

from hybrid_tts import build_voice
from hybrid_tts.build.corpus.download import fetch_corpus, unpack
from hybrid_tts.build.corpus.layouts import load_corpus
from hybrid_tts.errors import CorpusError
from hybrid_tts.settings.build import DownloadSettings
from hybrid_tts.system.files import file_digest


def pack(path, files, kind=tarfile.REGTYPE):
    with tarfile.open(path, "w:bz2") as tar:
        for name, content in files.items():
            member = tarfile.TarInfo(name)
            member.size, member.type, member.linkname = len(content), kind, "other"
            tar.addfile(member, io.BytesIO(content))
    return path


@pytest.fixture
def address(tmp_path, monkeypatch):
    monkeypatch.setenv("HYBRID_TTS_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path)
    with HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/a.tar.bz2"
        server.shutdown()


@pytest.mark.parametrize(
    ("recipe", "files"),
    [
        ("arctic_slt", {"slt/etc/txt.done.data": b'( a "Hi." )', "slt/wav/a.wav": b"x"}),
        ("arctic_bdl", {"./bdl/etc/txt.done.data": b'( a "Hi." )', "./bdl/wav/a.wav": b"x"}),
        ("ljspeech", {"LJ-1.1/metadata.csv": b"a|Hi.|Hi.", "LJ-1.1/wavs/a.wav": b"x"}),
    ],
)
def test_a_recipe_downloads_once(address, tmp_path, monkeypatch, recipe, files):
    monkeypatch.setattr("hybrid_tts.build.stages.run_stages", lambda *arguments: arguments)
    archive = pack(tmp_path / "a.tar.bz2", files)
    overrides = [f"download.url={address}", f"download.sha256={file_digest(archive)}"]
    for _ in range(2):
        (folder,), _, settings, *_ = build_voice([], "v", recipe=recipe, overrides=overrides)
        assert [recording.text for recording in load_corpus(folder).recordings] == ["Hi."]
        assert settings.voice.licence != "unstated" and settings.download is None
        archive.unlink(missing_ok=True)


def test_a_missing_or_different_archive_leaves_nothing(address, tmp_path):
    source = DownloadSettings(address, "a" * 64)
    with pytest.raises(CorpusError, match="HTTP 404"):
        fetch_corpus(source)
    pack(tmp_path / "a.tar.bz2", {"a": b"x"})
    with pytest.raises(CorpusError, match="SHA-256"):
        fetch_corpus(source)
    assert {path.suffix for path in (tmp_path / "cache/corpora").iterdir()} <= {".lock"}


@pytest.mark.parametrize(
    ("name", "content", "kind"),
    [
        *((name, b"x", tarfile.REGTYPE) for name in ("../x", "a/../../x", "..\\x", "{}/x", "C:x")),
        *(("x", b"", kind) for kind in (tarfile.SYMTYPE, tarfile.LNKTYPE, tarfile.CHRTYPE)),
        ("large", bytes(101), tarfile.REGTYPE),
    ],
)
def test_unsafe_archives_are_refused(tmp_path, name, content, kind):
    archive = pack(tmp_path / "a.tar.bz2", {name.format(tmp_path): content}, kind)
    with pytest.raises(CorpusError):
        unpack(archive, tmp_path / "out", max_bytes=100)
    assert list(tmp_path.iterdir()) == [archive]
