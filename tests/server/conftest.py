import asyncio
import threading
import time
from contextlib import closing, contextmanager
from functools import partial
from types import SimpleNamespace

import httpx
import pytest

from hybrid_tts.server.app import make_app
from hybrid_tts.server.service import Service
from hybrid_tts.server.wyoming_server import serving_wyoming
from hybrid_tts.web.running import address_of, bind, http_server, serve


@contextmanager
def _serving(voices, key=None, **options):
    with (
        bind("127.0.0.1", 0) as http,
        bind("127.0.0.1", 0) as wyoming,
        closing(Service(voices)) as service,
    ):
        server = http_server(make_app(service, key, **options))
        url = f"http://{address_of(http)}"
        ports = {"port": http.getsockname()[1], "wyoming_port": wyoming.getsockname()[1]}
        thread = threading.Thread(
            target=asyncio.run, args=[serve(server, http, [serving_wyoming(service, wyoming)])]
        )
        thread.start()
        try:
            with httpx.Client(base_url=url, trust_env=False, timeout=60) as client:
                yield SimpleNamespace(url=url, client=client, service=service, **ports)
        finally:
            server.should_exit = True
            thread.join()


@pytest.fixture(scope="session")
def served(tiny_speaker):
    """Both servers on loopback, with the tiny voice."""
    with _serving({"tiny": tiny_speaker}) as served:
        yield served


@pytest.fixture(scope="session")
def locked(tiny_speaker):
    """The same, with the key "sesame"."""
    with _serving({"tiny": tiny_speaker}, "sesame") as served:
        yield served


@pytest.fixture
def serving(tiny_speaker):
    """Starts servers of the test's own, with these arguments of `make_app`."""
    return partial(_serving, {"tiny": tiny_speaker})


@pytest.fixture
def serving_voices():
    """The same, for voices by name."""
    return _serving


@pytest.fixture
def asked(tiny_speaker, monkeypatch):
    """The text and options of each call to the voice, which answers all with one short word."""
    chunk, calls = tiny_speaker.synthesize("On."), []

    def stream(text, mode, **options):
        calls.append(SimpleNamespace(text=text, **options))
        return iter([chunk])

    monkeypatch.setattr(tiny_speaker, "stream", stream)
    return calls


@pytest.fixture
def until():
    def until(condition):
        for _ in range(3000):
            if condition():
                return
            time.sleep(0.01)
        pytest.fail("the condition never came true")

    return until


@pytest.fixture
def endless(tiny_speaker, monkeypatch):
    """Makes the voice talk for ever, and counts the streams that are under way."""
    chunk, state = tiny_speaker.synthesize("On."), SimpleNamespace(running=0)

    def stream(*_, **__):
        state.running += 1
        try:
            while True:
                time.sleep(0.005)
                yield chunk
        finally:
            state.running -= 1

    monkeypatch.setattr(tiny_speaker, "stream", stream)
    return state
