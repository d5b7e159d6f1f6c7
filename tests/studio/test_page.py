"""The studio from nothing to a downloaded voice, in Chromium, with a file as the microphone."""

import json
import os
import socket
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
import soundfile
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect
from scipy.signal import correlate

from hybrid_tts.audio.files import read_audio
from hybrid_tts.build.corpus.layouts import load_corpus
from hybrid_tts.cli.main import main

RATE = 48000
PATIENCE_MS = 240_000
expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def takes(make_corpus):
    """Kathleen's, or without the corpora the starter's. No sentence comes twice."""
    corpora = os.environ.get("HYBRID_TTS_CORPORA")
    folder = Path(corpora, "kathleen_home") if corpora else make_corpus(50, 16000)
    return list({take.text: take for take in load_corpus(folder).recordings}.values())[:50]


@contextmanager
def studio(folder, port):
    """It ends by SIGKILL."""
    command = [sys.executable, "-m", "hybrid_tts", "studio", str(folder), "--port", str(port)]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            assert any("Open the studio" in line for line in process.stderr)
            yield
        finally:
            process.kill()


class Reader:
    def __init__(self, page, microphone):
        self.page, self.microphone = page, microphone

    def press(self, name):
        """By the keyboard."""
        self.page.get_by_role("button", name=name).first.press("Enter")

    def feed(self, samples, step):
        """Chromium plays the file from its start each time that the page opens the microphone."""
        self.press("4. Build")
        soundfile.write(self.microphone, np.pad(samples, (RATE // 2, 4 * RATE)), RATE)
        self.press(step)

    def read(self, samples, status="Saved"):
        self.feed(samples, "2. Read")
        self.page.keyboard.press("Space")
        expect(self.page.locator(".messages")).to_contain_text(status)

    def look(self, name):
        """No serious fault by axe-core, and nothing past the edge of a narrow screen."""
        found = Axe().run(self.page).response["violations"]
        assert not [each for each in found if each["impact"] in ("serious", "critical")]
        for width in (320, 1000):
            self.page.set_viewport_size({"width": width, "height": 760})
            assert self.page.evaluate("document.documentElement.scrollWidth") <= width
            if folder := os.environ.get("HYBRID_TTS_SCREENSHOTS"):
                self.page.screenshot(path=Path(folder, f"{name}-{width}.png"), full_page=True)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as spare:
        return spare.getsockname()[1]


def prompt_with(folder, texts):
    notes = {"format_version": 1, "language": "en-us", "skipped": [], "added": [], "wanted": texts}
    (folder / ".studio").mkdir(parents=True)
    (folder / ".studio/studio.json").write_text(json.dumps(notes))


@contextmanager
def reading(launch_browser, microphone):
    soundfile.write(microphone, np.zeros(RATE), RATE)
    flags = ("--use-fake-device-for-media-stream", "--use-fake-ui-for-media-stream")
    with launch_browser(
        *flags, f"--use-file-for-fake-audio-capture={microphone}%noloop"
    ) as browser:
        page, requests, errors = browser.new_page(), [], []
        page.set_default_timeout(PATIENCE_MS)
        page.on("request", lambda request: requests.append(request.url))
        page.on("pageerror", lambda error: errors.append(error))
        yield Reader(page, microphone)
        assert not errors
        assert all(url.startswith(("http://127.0.0.1:", "blob:", "data:")) for url in requests)


def test_from_nothing_to_a_voice(launch_browser, takes, tmp_path):
    folder, port = tmp_path / "my voice", free_port()
    audio = [read_audio(take.path, RATE)[0] for take in takes[:6]]
    prompt_with(folder, [take.text for take in takes[:4]])
    with reading(launch_browser, tmp_path / "microphone.wav") as reader:
        page, status = reader.page, reader.page.locator("#status")
        with studio(folder, port):
            page.goto(f"http://127.0.0.1:{port}/")
            expect(page.get_by_label("Language")).to_have_value("en-us")
            expect(page.locator("#setup")).to_be_visible()
            reader.feed(audio[0] / 40, "1. Set up")
            reader.press("Check the room")
            expect(page.locator("#advice")).to_contain_text("very quiet")
            reader.look("setup")
            reader.read(audio[0], "Saved.")
            (saved,) = load_corpus(folder).recordings
            heard = read_audio(saved.path, RATE)[0]
            sent = audio[0]
            assert correlate(heard, sent).max() / (sent @ sent) == pytest.approx(1, abs=0.05)
            reader.read((audio[1] * 30).clip(-1, 1), "too loud")
            reader.read(audio[5], "does not seem to match")
            reader.look("read")

        reader.read(audio[3], "not saved")
        with studio(folder, port):
            reader.press("Try saving again")
            expect(status).to_contain_text("Saved.")
            page.reload()
            expect(page.locator("#totals")).to_contain_text("4 takes")
            misread, clipped = (page.locator(".take", has_text=takes[n].text) for n in (2, 1))
            misread.get_by_role("button", name="Correct the text").press("Enter")
            page.keyboard.press("Control+A")
            page.keyboard.insert_text(takes[5].text)
            page.keyboard.press("Enter")
            expect(page.locator("#take-list")).not_to_contain_text("does not seem to match")
            reader.feed(audio[1], "2. Read")
            clipped.get_by_role("button", name="Record again").press("Enter")
            expect(page.locator("#take-list")).not_to_contain_text("too loud")

            phrase = f"{takes[4].text} <img src=x>"
            page.get_by_label("What you will say").evaluate("(e, text) => e.value = text", phrase)
            reader.feed(audio[4], "3. Phrases")
            reader.press("Record the phrase")
            expect(page.locator(".take .text").first).to_have_text(phrase)
            files = [
                path for take in takes[6:] for path in (take.path, take.path.with_suffix(".txt"))
            ]
            page.locator("#file-input").set_input_files(files[:4])
            reader.look("phrases")
            page.locator("#file-input").set_input_files(files[4:])
            expect(page.locator("#file-list input").last).to_have_value(takes[-1].text)
            reader.press("Add the files")
            expect(status).to_contain_text("Takes added: 44")

            reader.press("4. Build")
            reader.press("Build my voice")
            page.wait_for_function("() => document.querySelector('#build-progress').value > 0.1")
            reader.look("build")
            reader.read(audio[2])  # recording goes on
            reader.press("5. Try")
            page.get_by_label("Text to say").fill("My tomato is ready.")
            reader.press("Speak")
            page.get_by_role("button", name="tomato").press("Enter")
            page.get_by_label("how it should sound").fill("t ah0 m aa1 t ow0")
            page.keyboard.press("Enter")
            expect(page.locator("#notations")).to_contain_text("m aa1 t")
            reader.press("Exclude its worst piece")
            expect(status).to_contain_text("excluded")
            reader.look("try")
            reader.press("6. Keep")
            with page.expect_download() as download:
                reader.press("Download my voice")
            download.value.save_as(voice := tmp_path / download.value.suggested_filename)
            reader.look("keep")

    assert len(load_corpus(folder).recordings) == 50 and voice.name == "my-voice.voice"
    outputs = ["-o", str(tmp_path / "a.wav"), "--timings", str(tmp_path / "a.json")]
    assert main(["say", "A tomato.", "--voice", str(voice), *outputs]) == 0
    assert (
        "aa1" in (tmp_path / "a.json").read_text()
        and read_audio(tmp_path / "a.wav")[0].std() > 0.01
    )


def test_a_browser_without_track_processors_records_too(launch_browser, takes, tmp_path):
    folder, port, sent = tmp_path / "mine", free_port(), read_audio(takes[0].path, RATE)[0]
    prompt_with(folder, [takes[0].text])
    with studio(folder, port), reading(launch_browser, tmp_path / "microphone.wav") as reader:
        reader.page.add_init_script("delete window.MediaStreamTrackProcessor")
        reader.page.goto(f"http://127.0.0.1:{port}/")
        expect(reader.page.locator("#setup")).to_be_visible()
        reader.read(sent)
    heard = read_audio(load_corpus(folder).recordings[0].path, RATE)[0]
    assert heard @ heard == pytest.approx(sent @ sent, rel=0.05)


def test_a_refused_or_unplugged_microphone_is_named(launch_browser, tmp_path):
    port = free_port()
    with studio(tmp_path / "mine", port):
        flags = ("--use-fake-device-for-media-stream", "--use-fake-ui-for-media-stream=deny")
        with launch_browser(*flags) as browser:
            page = browser.new_page()
            page.goto(f"http://127.0.0.1:{port}/")
            page.get_by_role("button", name="Check the room").click()
            expect(page.get_by_role("alert")).to_contain_text("refused the microphone")
        with reading(launch_browser, tmp_path / "microphone.wav") as reader:
            reader.page.add_init_script(
                """const media = navigator.mediaDevices, open = media.getUserMedia.bind(media);
                media.getUserMedia = async (x) => (window.stream = await open(x));"""
            )
            reader.page.goto(f"http://127.0.0.1:{port}/")
            reader.press("Check the room")
            expect(reader.page.locator("#check-room")).to_have_text("Stop")
            settings = reader.page.evaluate("stream.getTracks()[0].getSettings()")
            assert not any(
                settings[k] for k in ("echoCancellation", "noiseSuppression", "autoGainControl")
            )
            reader.page.evaluate("stream.getTracks()[0].dispatchEvent(new Event('ended'))")
            expect(reader.page.get_by_role("alert")).to_contain_text("unplugged")
