import base64
import hashlib
import io
import json
import re
from urllib.parse import urlencode

import av
import httpx
import numpy as np
import openai
import pytest
import soundfile
import soxr

from hybrid_tts.audio.writer import to_int16

TEXT = "The café is open. Come in."
FORMATS = ["mp3", "opus", "aac", "flac", "wav", "pcm"]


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


def decoded(data, format):
    """The samples and their rate."""
    if format == "aac":
        with av.open(io.BytesIO(data)) as file:
            frames = list(file.decode(audio=0))
        return np.concatenate([frame.to_ndarray()[0] for frame in frames]), frames[0].sample_rate
    raw = {"format": "RAW", "subtype": "PCM_16", "samplerate": 24000, "channels": 1}
    return soundfile.read(io.BytesIO(data), **raw if format == "pcm" else {})


@pytest.mark.parametrize("format", FORMATS)
def test_each_format_holds_the_speech_and_repeats_exactly(client, tiny_speaker, format):
    data = speak(client, response_format=format)
    assert data == speak(client, response_format=format)
    audio, rate = decoded(data, format)
    wanted = soxr.resample(tiny_speaker.synthesize(TEXT).audio, tiny_speaker.sample_rate, 24000)
    assert rate == 24000
    assert 0 <= len(audio) - len(wanted) <= (3000 if format in ("mp3", "aac") else 1)
    likeness = max(
        np.corrcoef(audio[lag : lag + 24000], wanted[:24000])[0, 1]
        for lag in range(2400 if format in ("mp3", "aac") else 1)
    )
    assert likeness > 0.9


@pytest.mark.parametrize("format", ["mp3", "opus", "aac", "wav", "pcm"])
def test_audio_comes_before_the_speech_ends(client, locked, endless, until, format):
    with client.audio.speech.with_streaming_response.create(
        model="tts-1", voice="nova", input=TEXT, response_format=format
    ) as response:
        assert len(next(response.iter_bytes(8000))) == 8000
    until(lambda: locked.service.active == 0)


@pytest.mark.parametrize("format", ["mp3", "flac"])
def test_events_hold_the_same_audio(client, format):
    reply = client.audio.speech.with_raw_response.create(
        model="tts-1", voice="nova", input=TEXT, response_format=format, stream_format="sse"
    )
    assert reply.headers["content-type"].startswith("text/event-stream")
    *deltas, done = openai.Stream(cast_to=object, response=reply.http_response, client=client)
    assert {delta["type"] for delta in deltas} == {"speech.audio.delta"}
    pieces = [base64.b64decode(delta["audio"]) for delta in deltas]
    assert all(pieces) and b"".join(pieces) == speak(client, response_format=format)
    assert done["type"] == "speech.audio.done"
    assert set(done["usage"]) == {"input_tokens", "output_tokens", "total_tokens"}


def test_events_come_before_the_speech_ends(client, locked, endless, until):
    with client.audio.speech.with_streaming_response.create(
        model="tts-1", voice="nova", input=TEXT, stream_format="sse"
    ) as response:
        assert json.loads(next(response.iter_lines()).removeprefix("data: "))["audio"]
    until(lambda: locked.service.active == 0)


@pytest.mark.parametrize("speed", [0.25, 0.5, 2, 4])
def test_the_whole_range_of_speeds(client, speed):
    assert len(speak(client)) / len(speak(client, speed=speed)) == pytest.approx(speed, rel=0.1)


def test_the_longest_prose_fits_at_the_lowest_speed(served, endless):
    body = {"input": ("The weather stays warm today. " * 200)[:4096], "speed": 0.25}
    with served.client.stream("POST", "/v1/audio/speech", json=body) as reply:
        assert reply.status_code == 200


def test_open_webui_can_use_what_it_is_offered(served):
    (voice,) = served.client.get("/v1/audio/voices").json()["voices"]
    models = [model["id"] for model in served.client.get("/v1/audio/models").json()["models"]]
    assert voice == {"id": "tiny", "name": "tiny"} and "halfphone" in models
    body = {"input": "Hi.", "voice": voice["id"], "model": models[0]}
    assert served.client.post("/v1/audio/speech", json=body).headers["content-type"] == "audio/mpeg"


def test_model_and_voice(client):
    usual = speak(client)
    assert speak(client, voice="tiny") == speak(client, voice={"id": "tiny"}) == usual
    assert speak(client, model="parametric") != usual
    assert {"tts-1", "halfphone"} < {model.id for model in client.models.list()}


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("response_format", "wma"),
        ("speed", 4.01),
        ("speed", 0.24),
        ("voice", "../tiny"),
        ("model", "mode.alpha=0"),
        ("stream_format", "json"),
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


@pytest.mark.parametrize("text", [TEXT, "42", '"Quoted."', "{name} is here", "a=b & c"])
def test_older_piper_clients(served, tiny_speaker, text):
    wanted = to_int16(tiny_speaker.synthesize(text).audio).tolist()
    assert samples(served.client.get("/", params={"text": text}).content) == wanted
    for kind in (None, "text/plain", "application/json", "application/x-www-form-urlencoded"):
        reply = served.client.post("/", content=text, headers=kind and {"Content-Type": kind})
        assert samples(reply.content) == wanted


def test_older_piper_clients_fields_and_mistakes(served):
    get, post = served.client.get, served.client.post
    fast = post("/", json={"text": "Hello.", "length_scale": 0.5}).content
    assert get("/?text=Hello.&voice=tiny&length_scale=0.5").content == fast
    assert post("/?length_scale=0.5", content="Hello.").content == fast
    assert "<html" in get("/?context=text").text
    for query in ("text=", "text=%ff", "text=a&voice=x", "text=a&length_scale=nan"):
        assert get(f"/?{query}").status_code == 400
    for body in (b"", b"caf\xe9", b'{"text": "cut', b"{'text': 'a'}", b"{}"):
        assert post("/", content=body).status_code == 400
    assert get("/info").json()["voice"]["name"] == "tiny"


def test_piper_takes_length_scale_as_a_string(served):
    def post(scale):
        return served.client.post("/synthesize", json={"text": "Hello.", "length_scale": scale})

    assert post("1.5").content == post(1.5).content != post(1).content
    assert {post(bad).status_code for bad in ("", "slow", "nan", "0", "9", True)} == {400}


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


@pytest.mark.parametrize("text", ["...", "* * *", " \n", "\u00a0"])
def test_text_without_words_is_a_short_silence(served, client, caplog, text):
    post = served.client.post
    replies = [(speak(client, input=text, response_format=f), f) for f in FORMATS]
    wavs = [
        post("/synthesize", json={"text": text}).content,
        post("/", content=text).content,
        served.client.get("/", params={"text": text}).content,
        post("/process", data={"INPUT_TEXT": text}).content,
        base64.b64decode(post("/api/speak", json={"text": text}).json()["audio"]),
    ]
    for data, format in replies + [(wav, "wav") for wav in wavs]:
        audio, rate = decoded(data, format)
        assert 0.05 < len(audio) / rate < 1 and np.abs(audio).max() < 1e-3
    assert [record.levelname for record in caplog.records].count("WARNING") == 11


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
