import gc
import json
import socket

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hybrid_tts.errors import VoiceError
from hybrid_tts.server import limits

ROUTES = ["/v1/audio/speech", "/synthesize", "/process", "/api/speak", "/api/explain"]
FIELDS = ["text", "input", "voice", "mode", "model", "rate", "speed", "length_scale", "ssml"]
BREAKS = "<speak>" + 'a<break time="10s"/>' * 100 + "</speak>"


def begin(served, route, body, length=None):
    connection = socket.create_connection(("127.0.0.1", served.port), timeout=30)
    head = f"POST {route} HTTP/1.1\r\nHost: x\r\nContent-Length: {length or len(body)}\r\n\r\n"
    connection.sendall(head.encode() + body)
    return connection


@pytest.mark.parametrize("header", ["", "Bearer", "Bearer sesam", "Basic sesame", b"Bearer \xe9"])
def test_the_key_is_needed(locked, header):
    for route in ROUTES:
        assert locked.client.post(route, headers={"Authorization": header}).status_code == 401
    for route in (
        "/voices",
        "/api/voices",
        "/process?INPUT_TEXT=a",
        "/?text=a",
        "/?%74ext=a",
        "/info",
        "/v1/models",
        "/asterics/voices",
    ):
        assert locked.client.get(route, headers={"Authorization": header}).status_code == 401


def test_open_webui_lists_names_without_the_key(locked):
    assert locked.client.get("/v1/audio/voices").json()["voices"] == [
        {"id": "tiny", "name": "tiny"}
    ]
    models = locked.client.get("/v1/audio/models").json()["models"]
    assert models and all(set(model) == {"id", "name"} for model in models)
    assert locked.client.post("/v1/audio/voices").status_code == 401


def test_health_and_the_page_are_open(locked):
    for route in ("/health", "/", "/page/index.html"):
        assert locked.client.get(route).status_code == 200
    for route in ("/page/..%2Fapp.py", "/page/%00", "/page/absent.js"):
        assert locked.client.get(route).status_code == 404


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize(
    "body",
    [b"", b"[]", b"\xff", b"[" * 9999, b'{"text": "\\ud800"}', b'{"text": "", "input": ""}'],
    ids=range(6),
)
def test_malformed_bodies(served, route, body):
    reply = served.client.post(route, content=body)
    assert reply.status_code == 400 and reply.json()["error"]["message"]


@given(
    st.sampled_from(ROUTES),
    st.dictionaries(
        st.sampled_from(FIELDS),
        st.none() | st.booleans() | st.floats() | st.integers() | st.text(max_size=4),
        max_size=2,
    ),
)
def test_no_value_is_a_server_error(served, route, changes):
    body = {"input" if "v1" in route else "text": "a"} | changes
    assert served.client.post(route, content=json.dumps(body)).status_code in (200, 400, 404)


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ({"text": "a" * 4097}, "4096"),
        ({"text": "777,777,777 " * 340}, "900 seconds"),
        ({"text": BREAKS, "ssml": True}, "900 seconds"),
        ({"text": "a", "overrides": ["mode.alpha=0"]}, "overrides"),
        ({"text": "a", "lexicon": "words.txt"}, "lexicon"),
        ({"text": "a", "mode": "../model/quick"}, "unknown mode"),
        ({"text": "one, " * 100, "comma_pause": 10}, "900 seconds"),
        ({"text": ""}, "length"),
        ({"text": "a", "pitch": 7}, "between"),
    ],
)
def test_limits_are_met_before_any_speech(served, tiny_speaker, monkeypatch, body, cause):
    monkeypatch.setattr(tiny_speaker, "stream", None)
    reply = served.client.post("/api/speak", json=body)
    assert reply.status_code == 400 and cause in reply.json()["error"]["message"]


def test_large_bodies(served):
    chunks = (b" " * 1024 for _ in range(129))
    assert served.client.post("/synthesize", content=chunks).status_code == 413
    with begin(served, "/synthesize", b"", length=10**9) as connection:
        assert b" 413 " in connection.recv(100)


def test_a_body_that_never_comes(served, monkeypatch):
    monkeypatch.setattr(limits, "STALL_SECONDS", 0.05)
    with begin(served, "/synthesize", b"{", length=9) as connection:
        assert b" 408 " in connection.recv(100)


def test_a_client_that_stops_reading_loses_its_place(served, endless, until, monkeypatch):
    monkeypatch.setattr(limits, "STALL_SECONDS", 0.1)
    with begin(served, ROUTES[0], b'{"input": "a", "response_format": "pcm"}'):
        until(lambda: endless.running)
        until(lambda: not served.service.active)


@pytest.mark.parametrize("route", ROUTES[:2])
def test_a_full_queue_and_a_client_that_leaves(served, endless, until, monkeypatch, route):
    monkeypatch.setattr(limits, "MAX_REQUESTS", 1)
    until(lambda: not served.service.active)
    with begin(served, route, b'{"text": "a", "input": "a"}'):
        until(lambda: endless.running)
        busy = served.client.post("/synthesize", json={"text": "a"})
        assert (busy.status_code, busy.headers["retry-after"]) == (503, "1")
        assert served.client.get("/?text=a").status_code == 503
        assert served.client.get("/").status_code == 200
        assert served.client.get("/health").status_code == 200
    until(lambda: not served.service.active)
    until(lambda: gc.collect() >= 0 and not endless.running)


def test_a_damaged_voice_keeps_its_path_private(served, tiny_speaker, monkeypatch):
    def fail(*_, **__):
        raise VoiceError("/private/voice is damaged")

    monkeypatch.setattr(tiny_speaker, "stream", fail)
    reply = served.client.post("/synthesize", json={"text": "a"})
    assert reply.status_code == 500 and "private" not in reply.text
