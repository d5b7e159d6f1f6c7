"""An exported site speaks with no server, in each of three browser engines."""

import json
import os
import shutil
import subprocess
import threading
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from http.server import BaseHTTPRequestHandler, SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from selenium import webdriver
from selenium.common import WebDriverException
from selenium.webdriver import Keys
from selenium.webdriver.common.proxy import Proxy
from selenium.webdriver.support.wait import WebDriverWait

from hybrid_tts import Voice
from hybrid_tts.prepare.packing import pack_voice
from tests.conftest import CHROMIUM_FLAGS

TEXT = "Could I have a glass of water, please?"
# The browsers' own calls home, which the proxy refuses like any other.
MAKERS = ("google.com", "googleapis.com", "gstatic.com", "gvt1.com", "mozilla.com", "mozilla.net")
MAKERS += ("mozilla.org", "firefox.com")
RECORD_SOUND = """
    window.heard = {seconds: 0, loudest: 0};
    const start = AudioBufferSourceNode.prototype.start;
    AudioBufferSourceNode.prototype.start = function (...when) {
        const samples = this.buffer.getChannelData(0);
        heard.seconds += this.buffer.duration;
        heard.loudest = samples.reduce((a, b) => Math.max(a, b), heard.loudest);
        start.apply(this, when);
    };
"""

pytestmark = pytest.mark.not_on_windows("needs a browser")


def program(name):
    return shutil.which(name) or pytest.skip(f"put {name} on PATH to test in that browser")


@contextmanager
def serving(handler):
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        thread = threading.Thread(target=server.serve_forever)
        thread.start()
        try:
            yield f"127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()
            thread.join()


class Files(SimpleHTTPRequestHandler):
    """A static host with no special headers, whose files the browser may not keep by itself."""

    def end_headers(self):
        self.send_header("Cache-Control", "no-store")
        super().end_headers()


def refusing(hosts):
    """A proxy that notes the host of each request, and passes none on."""

    class Refusing(BaseHTTPRequestHandler):
        def do_GET(self):
            hosts.append(urlsplit(self.path if "//" in self.path else f"//{self.path}").hostname)
            self.send_error(403)

        do_CONNECT = do_HEAD = do_POST = do_PUT = do_OPTIONS = do_GET

    return Refusing


def chromium(stack, proxy):
    options = webdriver.ChromeOptions()
    options.binary_location, options.proxy = program("chromium"), proxy
    for flag in (*CHROMIUM_FLAGS, "--headless", "--no-sandbox"):
        options.add_argument(flag)
    return webdriver.Chrome(options, webdriver.ChromeService(program("chromedriver")))


def firefox(stack, proxy):
    options = webdriver.FirefoxOptions()
    options.binary_location, options.proxy = program("firefox-esr"), proxy
    options.add_argument("--headless")
    options.set_preference("media.cubeb.force_mock_context", True)  # there is no sound card
    options.set_preference("dom.storageManager.prompt.testing", True)
    options.set_preference("dom.storageManager.prompt.testing.allow", True)
    return webdriver.Firefox(options, webdriver.FirefoxService(program("geckodriver")))


def webkit(stack, proxy):
    driver, command = program("WebKitWebDriver"), [program("Xvfb"), "-displayfd", "1"]
    screen = stack.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
    stack.callback(screen.terminate)
    environment = os.environ | {"DISPLAY": f":{screen.stdout.readline().strip()}"}
    options = webdriver.WebKitGTKOptions()
    options.binary_location = str(next(Path("/usr/lib").glob("*/webkit2gtk-*/MiniBrowser")))
    options.proxy = proxy
    options.add_argument("--automation")
    return webdriver.WebKitGTK(options, webdriver.WebKitGTKService(driver, env=environment))


def wait_for(browser, condition):
    """Fails at once if the page reports a fault of the voice."""
    script = f"return {condition} || document.querySelector('#notice').textContent"
    found = WebDriverWait(browser, 120, 0.2).until(lambda _: browser.execute_script(script))
    assert found is True


@pytest.fixture(scope="module")
def packed(tiny_voice, tmp_path_factory):
    path = tmp_path_factory.mktemp("packed") / "mine.voice"
    pack_voice(tiny_voice, path, small=True)
    return path


@pytest.mark.parametrize("start", [chromium, firefox, webkit])
def test_it_speaks_after_the_server_has_gone(site, packed, start):
    hosts = []
    with ExitStack() as stack:
        address = stack.enter_context(serving(refusing(hosts)))
        proxy = Proxy({"httpProxy": address, "sslProxy": address, "noProxy": ["127.0.0.1"]})
        browser = stack.enter_context(start(stack, proxy))
        # From a folder of the host, as on most static hosts.
        with serving(partial(Files, directory=site.parent)) as host:
            browser.get(f"http://{host}/{site.name}/")
            wait_for(browser, "document.body.dataset.offline === 'ready'")
            browser.find_element("id", "voice-file").send_keys(str(packed))
            wait_for(browser, "/mine/.test(document.body.dataset.voice)")

        browser.get(browser.current_url)  # Firefox's `refresh` would bypass the service worker
        wait_for(browser, "/mine/.test(document.body.dataset.voice)")
        browser.execute_script(RECORD_SOUND)
        browser.find_element("id", "text").click()
        browser.find_element("id", "text").send_keys(TEXT, Keys.ENTER)
        wanted = Voice.load(packed).synthesize(TEXT)
        wait_for(browser, f"heard.seconds > {json.dumps(0.9 * wanted.duration)}")
        heard = browser.execute_script("return heard")
        assert heard["seconds"] < 1.1 * wanted.duration
        assert heard["loudest"] > 0.5 * wanted.audio.max()

        with suppress(WebDriverException):  # to show that the proxy would have seen a request
            browser.get("http://elsewhere.invalid/")
    assert {host for host in hosts if not host.endswith(MAKERS)} == {"elsewhere.invalid"}
