"""A mode's first use, which makes its tables."""

import threading
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest

from hybrid_tts import Voice
from hybrid_tts.errors import VoiceError
from hybrid_tts.server.service import WORKERS

SLOW_MODES = ["diphone", "halfphone", "nonuniform"]


def replace_loading(monkeypatch, voice, load):
    """Call `load` in place of making a named mode's tables."""
    engine = voice._engine

    def replaced(mode, natural):
        if mode.name in SLOW_MODES:
            load()
        return engine(voice.mode(None, ()), natural)

    monkeypatch.setattr(voice, "_engine", replaced)


@pytest.mark.parametrize("route", ["/api/speak", "/api/explain"])
def test_requests_that_wait_for_it_hold_no_one_up(serving, tiny_speaker, monkeypatch, until, route):
    loaded, modes = threading.Event(), SLOW_MODES * WORKERS
    replace_loading(monkeypatch, tiny_speaker, loaded.wait)
    with serving() as served, ThreadPoolExecutor(len(modes)) as clients:
        post = served.client.post
        try:
            with pytest.raises(httpx.ReadTimeout):  # the client that starts a load leaves
                post(route, json={"text": "a", "mode": modes[0]}, timeout=0.2)
            until(lambda: served.service.active == 0)
            waiting = [clients.submit(post, route, json={"text": "a", "mode": m}) for m in modes]
            until(lambda: served.service.active == len(modes))
            assert post("/api/speak", json={"text": "Hello."}).status_code == 200
            assert not any(request.done() for request in waiting)
        finally:
            loaded.set()
        assert {request.result().status_code for request in waiting} == {200}


def test_one_that_fails_is_tried_again(serving, tiny_speaker, monkeypatch):
    errors = [VoiceError("the disk is full")]

    def fail_once():
        if errors:
            raise errors.pop()

    replace_loading(monkeypatch, tiny_speaker, fail_once)
    with serving() as served:
        body = {"text": "a", "mode": "diphone"}
        replies = [served.client.post("/api/speak", json=body) for _ in range(2)]
    assert [reply.status_code for reply in replies] == [500, 200]


@pytest.mark.parametrize("how", ["rebuilt", "overwritten"])
def test_a_served_voice_outlives_its_files(serving, voice_copy, tmp_path, monkeypatch, how):
    monkeypatch.setenv("HYBRID_TTS_CACHE", str(tmp_path / "cache"))
    with serving.func({"mine": Voice.load(voice_copy)}) as served:
        before = served.client.post("/api/speak", json={"text": "Hello."}).json()
        for path in list(voice_copy.iterdir()):
            path.unlink() if how == "rebuilt" else path.write_bytes(b"")
        assert served.client.post("/api/speak", json={"text": "Hello."}).json() == before
        for mode in ("diphone", "parametric"):
            assert served.client.post("/api/speak", json={"text": "Hi.", "mode": mode}).is_success
