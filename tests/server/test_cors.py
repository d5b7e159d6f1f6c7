import pytest

from hybrid_tts.errors import SettingsError
from hybrid_tts.server.app import parse_origin

ORIGIN = "http://localhost:3000"
ALLOWED = "access-control-allow-origin"


def preflight(served, origin):
    headers = {"Origin": origin, "Access-Control-Request-Method": "POST"}
    headers["Access-Control-Request-Headers"] = "authorization, x-stainless-os"
    return served.client.options("/v1/audio/speech", headers=headers)


def test_no_origin_is_allowed_by_default(served):
    assert ALLOWED not in preflight(served, ORIGIN).headers
    assert ALLOWED not in served.client.get("/voices", headers={"Origin": ORIGIN}).headers


@pytest.mark.parametrize("named", [[], ["*"], [ORIGIN], ["*", ORIGIN]])
def test_only_a_named_origin_may_reach_a_private_network(serving, named):
    with serving("sesame", cors_origins=named) as served:
        for origin in (ORIGIN, "https://other.test"):
            headers = {"Origin": origin, "Access-Control-Request-Method": "GET"}
            headers["Access-Control-Request-Private-Network"] = "true"
            reply = served.client.options("/asterics/voices", headers=headers)
            allowed = reply.headers.get("access-control-allow-private-network") == "true"
            assert allowed == reply.is_success == (ALLOWED in reply.headers) == (origin in named)


def test_a_named_origin_gets_preflights_speech_and_errors(serving, tiny_speaker, monkeypatch):
    with serving("sesame", cors_origins=[ORIGIN]) as served:

        def post(key, text, origin=ORIGIN):
            headers = {"Origin": origin, "Authorization": f"Bearer {key}"}
            return served.client.post("/v1/audio/speech", json={"input": text}, headers=headers)

        replies = [
            preflight(served, ORIGIN),
            post("sesame", "a"),
            post("x", "a"),
            post("sesame", 1),
        ]
        assert ALLOWED not in preflight(served, "http://localhost:3001").headers
        assert ALLOWED not in post("sesame", "a", "http://localhost:3001").headers
        monkeypatch.setattr(tiny_speaker, "stream", None)  # an error that nothing handles
        replies.append(post("sesame", "a"))
    assert [reply.status_code for reply in replies] == [200, 200, 401, 400, 500]
    assert {reply.headers[ALLOWED] for reply in replies} == {ORIGIN}
    assert "authorization" in replies[0].headers["access-control-allow-headers"]


@pytest.mark.parametrize(
    ("given", "origin"),
    [
        ("HTTP://Localhost:3000/", ORIGIN),
        ("https://chat.test:443", "https://chat.test"),
        ("http://[::1]:8080", "http://[::1]:8080"),
        ("moz-extension://a1-b2", "moz-extension://a1-b2"),
        ("*", "*"),
    ],
)
def test_origins_are_written_as_browsers_write_them(given, origin):
    assert parse_origin(given) == origin


@pytest.mark.parametrize("given", ["", "localhost:3000", "http://a.test/chat", "http://*.a.test"])
def test_what_could_never_match_is_refused(given):
    with pytest.raises(SettingsError, match="not an origin"):
        parse_origin(given)
