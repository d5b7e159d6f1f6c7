"""AsTeRICS Grid's requests: plain GETs, with each part through encodeURIComponent."""

from functools import partial
from urllib.parse import quote

import pytest

from hybrid_tts.audio.writer import wav_bytes
from hybrid_tts.server import limits

encode = partial(quote, safe="!*'()")


def address(text, base="/asterics", voice="tiny"):
    return f"{base}/speakdata/{encode(text)}/hybrid-tts/{encode(voice)}"


def test_it_lists_a_voice_and_speaks_with_it(serving_voices, tiny_speaker):
    with serving_voices({"Zoë 100%": tiny_speaker}) as served:
        (voice,) = served.client.get("/asterics/voices").json()
        reply = served.client.get(address("Hello.", voice=voice["id"]))
    assert voice == {
        "id": "Zoë 100%",
        "name": "Zoë 100%",
        "lang": "en-US",
        "type": "VOICE_TYPE_EXTERNAL_DATA",
        "providerId": "hybrid-tts",
        "local": True,
    }
    assert reply.content == wav_bytes(tiny_speaker.synthesize("Hello.").audio, 16000)


@pytest.mark.parametrize("text", ["and/or", "/a//b/", "5% %2F %25", "1+1? #2 & é", "a\nb", "key/a"])
def test_the_text_arrives_as_written(served, asked, text):
    for base in ("/asterics", "/asterics/"):
        assert served.client.get(address(text, base)).status_code == 200
    assert [call.text for call in asked] == [text, text]


def test_the_other_routes(served):
    def get(path):
        return served.client.get(served.url + path)

    paths = ("cache/a%2Fb/hybrid-tts/my%2520voice", "stop", "speaking")
    assert [get(f"/asterics/{path}").json() for path in paths] == [True, True, False]
    assert get("/asterics/speakdata/hybrid-tts/tiny").status_code == 200
    assert get("/asterics/speakdata/tiny").status_code == 404
    for path in (address("a", voice="x"), address("a" * 4097), "/asterics/speakdata/%ff/p/tiny"):
        assert get(path).status_code == 400


def test_the_address_carries_the_key(serving, asked):
    with serving("a/b?%c") as served:
        get, base = served.client.get, f"/asterics/key/{encode('a/b?%c')}"
        for wrong in ("/asterics", "/asterics/", "/asterics/key/a", "/asterics/key/"):
            reply = get(address("a", wrong))
            assert reply.status_code == 401 and "/asterics/key/KEY" in reply.text
        assert not asked
        assert get(f"{base}/voices").is_success and get(address("a", base)).is_success


def test_speech_waits_in_the_queue(served, monkeypatch):
    monkeypatch.setattr(limits, "MAX_REQUESTS", 0)
    assert served.client.get(address("a")).status_code == 503
    assert served.client.get("/asterics/voices").status_code == 200
