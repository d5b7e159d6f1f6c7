"""An exported site, and the page on a static site whose engine is a quick double."""

import hashlib
import json
import shutil
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

import hybrid_tts
from hybrid_tts.talk.site import export_site

PACKAGE = Path(hybrid_tts.__file__).parent
PHONE = {"width": 375, "height": 667}
MESSAGES = [
    {"text": "I love you.", "tone": None},
    {"text": "I love you.", "tone": "teasing"},
    {"text": "[laughs]", "tone": None},
]
NOTE_SOUNDS = """
window.sounds = [];
const start = AudioBufferSourceNode.prototype.start;
AudioBufferSourceNode.prototype.start = function (when) {
  sounds.push({ when, seconds: this.buffer.duration });
  return start.call(this, when);
};
"""


class QuietFiles(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass

    def end_headers(self):
        self.send_header("Cache-Control", "no-store")
        super().end_headers()


class DoubleSite:
    """A folder laid out as `export_site` does, on a server of its own."""

    def __init__(self, folder):
        self.folder = shutil.copytree(PACKAGE / "talk/page", folder)
        for name in ("api.js", "icon.svg"):
            shutil.copy(PACKAGE / "web/page" / name, folder)
        shutil.copy(Path(__file__).with_name("engine_double.js"), folder / "hybrid-tts.js")
        (folder / "starter.voice").write_text("{}")
        self.publish("one")
        self.server = ThreadingHTTPServer(
            ("127.0.0.1", 0), partial(QuietFiles, directory=folder.parent)
        )
        threading.Thread(target=self.server.serve_forever, args=[0.02], daemon=True).start()
        self.url = f"http://127.0.0.1:{self.server.server_port}/{folder.name}/"

    def publish(self, version):
        files = {
            path.name: hashlib.sha256(path.read_bytes()).hexdigest()
            for path in self.folder.iterdir()
            if path.name not in ("site.json", "service-worker.js")
        }
        site = {"version": version, "starter": "starter.voice", "files": files}
        (self.folder / "site.json").write_text(json.dumps(site))
        worker = (PACKAGE / "talk/page/service-worker.js").read_bytes()
        worker = worker.replace(b"SITE_VERSION", version.encode())
        (self.folder / "service-worker.js").write_bytes(worker)

    def stop(self):
        self.server.shutdown()
        self.server.server_close()


class Tab:
    """A Playwright page, with the steps that many tests take."""

    def __init__(self, page):
        from playwright.sync_api import expect

        self.page, self.expect = page, expect
        self.text, self.notice = page.locator("#text"), page.locator("#notice")

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def press(self, *names):
        for name in names:
            self.button(name).click()

    def switch(self, name):
        self.page.get_by_role("switch", name=name).click()

    def give(self, field, name, content):
        content = content if isinstance(content, bytes) else json.dumps(content).encode()
        file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
        self.page.set_input_files(field, file)

    def open_voice(self, name="mine", **described):
        self.give("#voice-file", f"{name}.voice", {"messages": MESSAGES} | described)
        if not described.get("held"):
            self.ready(name)

    def ready(self, name="mine"):
        body = self.page.locator("body")
        self.expect(body).to_have_attribute("data-voice", name, timeout=120_000)

    def reload(self):
        self.stored()
        self.page.reload()
        self.ready()

    def enter(self, text):
        self.text.fill(text)
        self.text.press("Enter")

    def say(self, text):
        self.enter(text)
        self.said(text)

    def said(self, text):
        self.expect(self.page.locator("#status")).to_have_text(f"Said: {text}", timeout=30_000)

    def asked(self):
        return self.page.evaluate("asked")

    def stored(self):
        """The profile, once every change has been written."""
        return self.page.evaluate(
            "import('./store.js').then(async (store) => (await store.synchronise(), store.profile))"
        )

    def download(self, name):
        with self.page.expect_download() as started:
            self.press(name)
        return started.value.path().read_bytes()


@pytest.fixture
def double_site(tmp_path):
    site = DoubleSite(tmp_path / "talk")
    yield site
    site.stop()


@pytest.fixture
def new_tab(browser, double_site):
    """Open the page on one device, after running `script` in it. No tab may throw an error."""
    faults = []
    with browser.new_context(viewport=PHONE) as device:
        device.set_default_timeout(15_000)
        device.add_init_script(NOTE_SOUNDS)

        def new_tab(script="", url=double_site.url):
            page = device.new_page()
            page.on("pageerror", lambda error: faults.append(error))
            page.add_init_script(script)
            page.goto(url)
            return Tab(page)

        yield new_tab
    assert not faults


@pytest.fixture
def tab(new_tab):
    """The page, with a voice that has three messages."""
    tab = new_tab()
    tab.open_voice()
    return tab


@pytest.fixture(scope="session")
def export_cache(request):
    """It outlasts the session, and its workers share it, so the runtime is fetched once."""
    return request.config.cache.mkdir("talk")


@pytest.fixture(scope="session")
def site(tmp_path_factory, export_cache):
    """The folder of an exported site. Copy it before changing it."""
    folder = tmp_path_factory.mktemp("site")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("HYBRID_TTS_CACHE", str(export_cache))
        export_site(folder)
    return folder
