import io
import json
from concurrent.futures import ThreadPoolExecutor

import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

from hybrid_tts.audio.files import speech_level
from hybrid_tts.listening.store import Store
from hybrid_tts.listening.study import KINDS, load_study

JSON = {"Content-Type": "application/json"}
anything = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(st.characters()), st.lists
)


def start(client):
    return "/api/listeners/" + client.post("/api/listeners", json={}).json()["listener"]


def stored(folder):
    return [clip.answer for clip in Store(folder, load_study(folder)).answers()]


def test_only_the_sound_tells_samples_apart(make_test, connect):
    client = connect(make_test("mushra", first=1))
    views = [client.get(start(client)).json() for _ in range(2)]
    tokens = [token for view in views for token in (view["reference"], *view["clips"])]
    replies = [client.get(f"/api/clips/{token}") for token in tokens]
    assert len(set(tokens)) == len({reply.content for reply in replies}) == 8
    assert len({(str(r.headers), r.content[:44], len(r.content)) for r in replies}) == 1
    assert not {"etag", "last-modified"} & set(replies[0].headers)
    for reply in replies:
        samples, rate = soundfile.read(io.BytesIO(reply.content))
        assert speech_level(samples, rate) == pytest.approx(0.05, rel=0.04)
        assert (abs(samples) > 0.005).argmax() / rate == pytest.approx(0.25, abs=0.002)


@pytest.mark.parametrize("kind", KINDS)
def test_no_reply_names_a_system_or_a_cost(make_test, connect, kind):
    client = connect(make_test(kind))
    view = client.get(start(client))
    seen = view.content + client.get(f"/api/clips/{view.json()['clips'][0]}").content
    for secret in (b"natural", b"alpha", b"outlier", b"join", b"target"):
        assert secret not in seen
    assert ("words" in view.json()) == (kind == "artefacts")
    assert client.get("/static/test.json").status_code == 404


def test_a_listener_goes_on_after_a_restart_and_the_first_answer_stands(make_test, connect):
    folder = make_test("mos")
    client = connect(folder)
    route = start(client)
    assert client.post(route, json={"screen": 1, "values": [3]}).status_code == 409
    view = client.post(route, json={"screen": 0, "values": [4]}).json()
    client = connect(folder.rename(folder.with_name("moved")))
    assert client.get(route).json() == view
    assert client.post(route, json={"screen": 0, "values": [1]}).status_code == 410
    assert client.get(route).json() == view
    assert stored(folder.with_name("moved")) == [4]


def test_listeners_who_start_together_get_their_own_rows(make_test, connect):
    folder = make_test("mos", first=1)
    client = connect(folder)
    with ThreadPoolExecutor(6) as pool:
        answer = {"screen": 0, "values": [2]}
        list(pool.map(lambda _: client.post(start(client), json=answer), range(6)))
    systems = [clip.system for clip in Store(folder, load_study(folder)).answers()]
    assert systems == [0, 1, 2, 0, 1, 2]


def test_a_sentence_to_transcribe_plays_once(make_test, connect):
    client = connect(make_test("transcription"))
    route = start(client)
    clip = f"/api/clips/{client.get(route).json()['clips'][0]}"
    assert [client.get(clip).status_code, client.post(clip, json={}).status_code] == [200, 200]
    assert client.get(clip).status_code == 410
    assert client.get(route).json()["played"]


WRONG = {
    "mushra": [[0, 0, 101], [1, 2], [True, 1, 1], [1.5, 1, 1]],
    "mos": [[0], [6], ["3"]],
    "preference": [[1, 1], [2, 0]],
    "ranking": [[1, 1, 2], [0, 1, 2], [[1], 2, 3]],
    "transcription": [[1], [None], ["a" * 1001], ["\ud800"], ["a\0"]],
    "artefacts": [[[12]], [[-1]], [[1, 1]], [[[1]]], [1]],
}


@pytest.mark.parametrize("kind", KINDS)
def test_wrong_answers_are_refused(make_test, connect, kind):
    folder = make_test(kind)
    client = connect(folder)
    route = start(client)

    def post(screen, values):
        body = json.dumps({"screen": screen, "values": values})
        return client.post(route, content=body, headers=JSON).status_code

    assert {post(0, values) for values in WRONG[kind]} == {422}
    assert stored(folder) == []

    @given(st.just(0) | anything, anything)
    def never_fails(screen, values):
        assert post(screen, values) in (200, 409, 410, 422)

    never_fails()


def test_malformed_requests(make_test, connect):
    client = connect(make_test("mos"))
    route = start(client)
    for body in (b"", b"\xff", b"[]", b"[" * 9000, b"9" * 9000):
        assert client.post(route, content=body, headers=JSON).status_code == 400
    assert client.post(route, content=iter([b" " * 9000] * 2), headers=JSON).status_code == 413
    assert client.post(route, content=b"{}").status_code == 415
    for unknown in ("listeners/x", "listeners/%00", "clips/%ff"):
        assert client.get(f"/api/{unknown}").status_code == 404


def test_damaged_audio_does_not_show_its_path(make_test, connect):
    folder = make_test("mos")
    client = connect(folder)
    for path in folder.glob("audio/*"):
        path.write_bytes(b"x")
    reply = client.get(f"/api/clips/{client.get(start(client)).json()['clips'][0]}")
    assert reply.status_code == 503
    assert "flac" not in reply.text
