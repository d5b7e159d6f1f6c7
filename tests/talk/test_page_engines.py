"""The page for talking with the real voices behind it: a server's, and the browser's own."""

import shutil
import threading
from functools import partial
from http.server import ThreadingHTTPServer
from pathlib import Path

import pytest
from playwright.sync_api import expect

from hybrid_tts import Voice
from hybrid_tts.prepare.packing import pack_voice
from tests.server.conftest import _serving
from tests.talk.conftest import QuietFiles

MESSAGES = Path(__file__).parents[1] / "fixtures/messages_format_1"


@pytest.fixture(scope="module")
def banked(tiny_voice, tmp_path_factory):
    folder = shutil.copytree(tiny_voice, tmp_path_factory.mktemp("banked") / "mine")
    return shutil.copytree(MESSAGES, folder, dirs_exist_ok=True)


def converse(tab):
    """Play a message, lose a word, and have a pronunciation refused and another used."""
    message = tab.page.locator("#board .recording").last
    message.click()
    expect(tab.page.locator("#status")).to_contain_text("Said:", timeout=30_000)
    expect(tab.notice).to_be_empty()
    tab.say("Hi 你好")
    expect(tab.notice).to_contain_text("你好")

    tab.press("Settings")
    tab.page.get_by_label("Word", exact=True).fill("Jo")
    for said_as, answer in [("/ʘǂ/", "Not said"), ("josephine the second", "Saved how")]:
        tab.page.get_by_label("Say it as").fill(said_as)
        tab.press("Listen and save")
        expect(tab.notice).to_contain_text(answer, timeout=30_000)
    lengths = []
    for name in ("Mo", "Jo"):
        tab.page.evaluate("sounds.length = 0")
        tab.say(name)
        lengths.append(sum(sound["seconds"] for sound in tab.page.evaluate("sounds")))
    assert lengths[1] > lengths[0] + 0.3
    expect(tab.notice).to_be_empty()


def test_a_server_s_voices_speak_once_its_key_is_given(new_tab, banked, tiny_speaker):
    with _serving({"mine": Voice.load(banked), "other": tiny_speaker}, "sesame") as server:
        tab = new_tab(url=f"{server.url}/talk/")
        tab.enter("Hello.")
        tab.page.get_by_label("API key").fill("sesame")
        tab.press("Use this key")
        tab.said("Hello.")
        converse(tab)
        tab.press("other")
        tab.ready("other")
    tab.enter("Anyone there?")
    expect(tab.notice).to_contain_text("The server does not answer")
    expect(tab.text).to_have_value("Anyone there?")


def test_an_exported_site_keeps_a_voice_through_a_damaged_file(new_tab, site, banked, tmp_path):
    pack_voice(banked, tmp_path / "mine.voice", small=True)
    packed = (tmp_path / "mine.voice").read_bytes()
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(QuietFiles, directory=site)) as host:
        threading.Thread(target=host.serve_forever, daemon=True).start()
        try:
            tab = new_tab(url=f"http://127.0.0.1:{host.server_port}/")
            tab.give("#voice-file", "mine.voice", packed)
            tab.ready()
            tab.give("#voice-file", "half.voice", packed[: len(packed) // 2])
            expect(tab.notice).to_contain_text("This file is damaged", timeout=120_000)
            tab.press("Dismiss")
            tab.ready()
            converse(tab)
        finally:
            host.shutdown()
