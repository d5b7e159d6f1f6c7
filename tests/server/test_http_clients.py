import base64
import hashlib
import io
import re
from urllib.parse import urlencode

import httpx
import numpy as np
import openai
import pytest
import soundfile
import soxr

from hybrid_tts.dsp.audio_writer import to_int16

TEXT = "The café is open. Come in."


@pytest.fixture(scope="module")
def client(locked):
    transport = httpx.Client(trust_env=False)
    with openai.OpenAI(
        base_url=f"{locked.url}/v1", api_key="sesame", max_retries=0, http_client=transport
    ) as client:
        yield client


def speak(client, **changes):
    fields = {"model": "tts-1", "voice": "alloy", "input": TEXT, "response_format": "pcm"}
    return client.audio.speech.create(**fields | changes).content


def samples(wav):
    return soundfile.read(io.BytesIO(wav), dtype="int16")[0].tolist()


@pytest.mark.parametrize("format", ["mp3", "opus", "flac", "wav", "pcm"])
def test_each_format_holds_the_speech_and_repeats_exactly(client, tiny_speaker, format):
    data = speak(client, response_format=format)
    assert data == speak(client, response_format=format)
    raw = {"format": "RAW", "subtype": "PCM_16", "samplerate": 24000, "channels": 1}
    audio, rate = soundfile.read(io.BytesIO(data), **raw if format == "pcm" else {})
    wanted = soxr.resample(tiny_speaker.synthesize(TEXT).audio, tiny_speaker.sample_rate, 24000)
    assert rate == 24000
    assert 0 <= len(audio) - len(wanted) <= (3000 if format == "mp3" else 1)
    likeness = max(
        np.corrcoef(audio[lag : lag + 24000], wanted[:24000])[0, 1]
        for lag in range(2400 if format == "mp3" else 1)
    )
    assert likeness > 0.9


@pytest.mark.parametrize("format", ["mp3", "opus", "wav", "pcm"])
def test_audio_comes_before_the_speech_ends(client, locked, endless, until, format):
    with client.audio.speech.with_streaming_response.create(
        model="tts-1", voice="nova", input=TEXT, response_format=format
    ) as response:
        assert len(next(response.iter_bytes(8000))) == 8000
    until(lambda: locked.service.active == 0)


def test_model_speed_and_voice(client):
    usual = speak(client)
    assert speak(client, voice="tiny") == speak(client, voice={"id": "tiny"}) == usual
    assert speak(client, model="parametric") != usual
    assert len(speak(client, speed=2)) < 0.6 * len(usual)
    assert {"tts-1", "halfphone"} < {model.id for model in client.models.list()}


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("response_format", "aac"),
        ("speed", 4),
        ("speed", 0.25),
        ("voice", "../tiny"),
        ("model", "mode.alpha=0"),
        ("stream_format", "sse"),
    ],
)
def test_refusals_name_the_field(client, field, value):
    with pytest.raises((openai.BadRequestError, openai.NotFoundError)) as caught:
        speak(client, **{field: value})
    assert (caught.value.param, caught.value.type) == (field, "invalid_request_error")


@pytest.mark.parametrize("route", ["/", "/synthesize"])
def test_piper(served, tiny_speaker, route):
    body = {"text": TEXT, "voice": "en_US-lessac-medium", "length_scale": 0.5, "noise_scale": 1}
    wanted = to_int16(tiny_speaker.synthesize(TEXT, rate=2).audio).tolist()
    assert samples(served.client.post(route, json=body).content) == wanted
    assert served.client.get("/voices").json()["tiny"]["audio"]["sample_rate"] == 16000


def test_marytts(served, tiny_speaker):
    form = {"INPUT_TEXT": TEXT, "INPUT_TYPE": "TEXT", "OUTPUT_TYPE": "AUDIO"}
    form |= {"AUDIO": "WAVE_FILE", "LOCALE": "en_US", "VOICE": "cmu-slt-hsmm"}
    get, posted = served.client.get, served.client.post("/process", content=urlencode(form))
    assert "content-type" not in posted.request.headers
    assert samples(posted.content) == to_int16(tiny_speaker.synthesize(TEXT).audio).tolist()
    assert get("/process", params=form).content == posted.content
    for change in ({"LOCALE": "de"}, {"AUDIO": "AU_FILE"}, {"VOICE": "x"}, {"INPUT_TEXT": ""}):
        assert get("/process", params=form | change).status_code == 400
    assert get("/voices", headers={"User-Agent": "Java/17"}).text.startswith("tiny en_US ")
    assert get("/locales").text == "en_US\n"
    assert get("/version").text.startswith("Mary TTS server 5")


def test_the_pages_calls(served):
    listed = served.client.get("/api/voices").json()
    assert (listed["default"], listed["modes"][0]) == ("tiny", "small_unit")
    text = "😀 Hello there"
    reply = served.client.post("/api/speak", json={"text": text, "pitch": 2}).json()
    assert len(samples(base64.b64decode(reply["audio"]))) == round(reply["duration"] * 16000)
    assert [text[w["text_start"] : w["text_end"]] for w in reply["words"]][-1] == "there"


def test_an_explanation_hides_paths_and_may_run_under_the_pages_policy(served, tiny_voice):
    page = served.client.post("/api/explain", json={"text": "Hello."}).text
    assert "--voice tiny " in page and str(tiny_voice.parent) not in page
    script = re.search(r"<script>(.*)</script>", page, re.DOTALL)[1]
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    assert digest in served.client.get("/").headers["content-security-policy"]
