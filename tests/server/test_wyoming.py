import asyncio
import json
import socket

import pytest
from wyoming.client import AsyncTcpClient
from wyoming.info import Describe, Info
from wyoming.tts import (
    Synthesize,
    SynthesizeChunk,
    SynthesizeStart,
    SynthesizeStop,
    SynthesizeVoice,
)

from hybrid_tts.audio.writer import pcm_bytes
from hybrid_tts.server.running import Access
from hybrid_tts.server.wyoming_server import is_allowed


def talk(served, *steps):
    """Send each step that is an event; a string waits for an event of that type."""

    async def converse():
        heard = []
        async with asyncio.timeout(30), AsyncTcpClient("127.0.0.1", served.wyoming_port) as client:
            for step in steps:
                if not isinstance(step, str):
                    await client.write_event(step.event())
                    continue
                heard.append(await client.read_event())
                while heard[-1].type != step:
                    heard.append(await client.read_event())
        return heard

    return asyncio.run(converse())


def audio(events):
    return b"".join(event.payload or b"" for event in events)


def test_describe(served):
    (program,) = Info.from_event(talk(served, Describe(), "info")[0]).tts
    assert program.supports_synthesize_streaming
    assert [voice.name for voice in program.voices] == ["tiny"]


def test_synthesize_twice(served, tiny_speaker):
    steps = [Synthesize("Hello there.", SynthesizeVoice("tiny")), "audio-stop"]
    heard = talk(served, *steps, *steps)
    assert (heard[0].type, heard[0].data["rate"]) == ("audio-start", 16000)
    assert audio(heard) == 2 * pcm_bytes(tiny_speaker.synthesize("Hello there.").audio)


def test_a_stream_is_spoken_early_and_once(served, tiny_speaker):
    pieces = ["Dr. Smi", "th is here. He ", "has come."]
    heard = talk(
        served,
        *(SynthesizeStart(), *map(SynthesizeChunk, pieces[:2]), "audio-chunk"),
        *(SynthesizeChunk(pieces[2]), Synthesize("".join(pieces)), SynthesizeStop()),
        "synthesize-stopped",
    )
    kinds = [event.type for event in heard if event.type != "audio-chunk"]
    assert kinds == ["audio-start", "audio-stop", "synthesize-stopped"]
    whole = tiny_speaker.synthesize("".join(pieces))
    assert len(audio(heard)) / 2 == pytest.approx(len(whole.audio), rel=0.05)


@pytest.mark.parametrize("pieces", [[], [" ", "\n"], ["..."], ["* * *\n\n", " ", "...\n\n"]])
def test_text_without_words_is_silence(served, pieces):
    whole = talk(served, Synthesize("".join(pieces)), "audio-stop")
    steps = [SynthesizeStart(), *map(SynthesizeChunk, pieces), SynthesizeStop()]
    *streamed, _ = talk(served, *steps, "synthesize-stopped")
    for heard in (whole, streamed):
        kinds = [event.type for event in heard if event.type != "audio-chunk"]
        assert kinds == ["audio-start", "audio-stop"]
        assert set(audio(heard)) == {0}


LONG = {
    "sentences": "Dr. Smith paid 3.50 for it. " * 200,
    "no stops": "on and on " * 900,
    "no spaces": "a" * 4200,
    "long to say": "777777777 " * 400,
}


@pytest.mark.parametrize("streams", [True, False])
@pytest.mark.parametrize("kind", LONG)
def test_text_past_a_limit_is_spoken_in_pieces(served, asked, kind, streams):
    """As Home Assistant sends it. It repeats a stream's whole text before the stop."""
    text, voice = LONG[kind], SynthesizeVoice("tiny")
    whole = Synthesize(text, voice)
    stream = [SynthesizeStart(voice), SynthesizeChunk(text), whole, SynthesizeStop()]
    heard = talk(served, *(stream if streams else [whole]), "audio-stop")
    assert [each.type for each in heard if not each.payload] == ["audio-start", "audio-stop"]
    pieces = [call.text for call in asked]
    assert 1 < len(pieces) < 9 and max(map(len, pieces)) <= 4096
    assert ("" if kind == "no spaces" else " ").join(pieces).split() == text.split()
    assert kind != "sentences" or all(piece.rstrip().endswith("it.") for piece in pieces)


def test_a_stream_with_no_stops_does_not_pile_up(served, asked):
    talk(served, SynthesizeStart(), *[SynthesizeChunk("on and on " * 100)] * 5, "audio-chunk")
    assert asked[0].text.split()[-1] in ("on", "and")


@pytest.mark.parametrize(
    "step",
    [
        Synthesize("a", SynthesizeVoice("nobody")),
        Synthesize(5),
        SynthesizeStop(),
    ],
)
def test_bad_requests_get_an_error_and_no_audio(served, step):
    assert len(talk(served, step, "error")) == 1


@pytest.mark.parametrize(
    "line",
    [
        b"hello",
        b"[]",
        b"{}",
        b'{"type": "synthesize", "data": 1}',
        b'{"type": "synthesize", "data": {"text": "a", "voice": "b"}}',
        b'{"type": "synthesize", "data_length": 1000000000}',
        b'{"type": "synthesize", "data": {"text_format": "ssml", "text": "%b"}}' % (b"a " * 2100),
        b'{"type": "synthesize", "payload_length": "1"}',
    ],
    ids=range(8),
)
def test_malformed_events(served, line):
    with socket.create_connection(("127.0.0.1", served.wyoming_port), timeout=30) as connection:
        connection.sendall(line + b"\n")
        assert json.loads(connection.makefile("rb").readline())["type"] == "error"


def test_a_client_that_leaves_stops_its_work(served, endless, until):
    talk(served, Synthesize("On."), "audio-chunk")
    until(lambda: not served.service.active)


@pytest.mark.parametrize(
    ("key", "clients", "answered"),
    [
        (None, [], ["127.0.0.1", "::1", "192.0.2.7", "::ffff:192.0.2.7", "192.0.2.200"]),
        ("sesame", [], ["127.0.0.1", "::1"]),
        ("sesame", ["192.0.2.7"], ["127.0.0.1", "::1", "192.0.2.7", "::ffff:192.0.2.7"]),
        (None, ["192.0.2.129/25"], ["127.0.0.1", "::1", "192.0.2.200"]),
    ],
)
def test_a_key_closes_it_to_all_but_named_clients(key, clients, answered):
    ports = {"host": "127.0.0.1", "port": 0, "wyoming_port": 0}
    access = Access(**ports, key=key, cors_origins=(), zeroconf=False, wyoming_clients=clients)
    peers = ["127.0.0.1", "::1", "192.0.2.7", "::ffff:192.0.2.7", "192.0.2.200"]
    assert [peer for peer in peers if is_allowed(peer, access.wyoming_networks())] == answered


def test_a_client_that_is_not_allowed_gets_nothing(serving, monkeypatch, caplog):
    monkeypatch.setattr("hybrid_tts.server.wyoming_server.is_allowed", lambda *_: False)
    with (
        serving() as served,
        socket.create_connection(("127.0.0.1", served.wyoming_port)) as client,
    ):
        assert client.recv(1) == b""
    assert "--wyoming-allow 127.0.0.1" in caplog.text
