"""Someone at the studio's page in Chromium, with a file as the microphone."""

import json
import os
import socket
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import soundfile
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.conftest import allow_routes

RATE = 48000
PATIENCE_MS = 240_000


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

    def bank(self, text, tone, samples):
        self.page.locator("#message-text").evaluate("(e, text) => e.value = text", text)
        self.page.locator("#message-tone").evaluate("(e, text) => e.value = text", tone)
        self.feed(samples, "3. Messages")
        self.press("Record the message")
        expect(self.page.locator("#record-message")).to_have_text("Stop")
        self.page.wait_for_timeout(1000 * len(samples) / RATE + 1000)  # as the file plays
        self.press("Stop")
        expect(self.page.locator("#status")).to_have_text("Saved.")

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
        allow_routes(page)
        page.on("request", lambda request: requests.append(request.url))
        page.on("pageerror", lambda error: errors.append(error))
        yield Reader(page, microphone)
        assert not errors
        assert all(url.startswith(("http://127.0.0.1:", "blob:", "data:")) for url in requests)
