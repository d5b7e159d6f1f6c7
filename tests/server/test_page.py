"""The page at /, in Chromium, against a real server."""

import os
import socket
import subprocess
import sys
import time
from contextlib import contextmanager

import httpx
import pytest
import soundfile
from playwright.sync_api import expect

from hybrid_tts.cli.serve import KEY_VARIABLE
from tests.conftest import allow_routes

KEY = "open-sesame"
PATIENCE_MS = 120_000
FAILED_REQUEST = "Failed to load resource"
RECORD_LIT_WORDS = """() => {
    window.lit = [];
    new MutationObserver(() => {
        for (const card of document.querySelectorAll(".result")) {
            const word = [...card.querySelectorAll(".lit")].map((x) => x.textContent).join("");
            if (word) lit.push([card.ariaLabel, word]);
        }
    }).observe(document.querySelector("#results"), {subtree: true, attributeFilter: ["class"]});
}"""

expect.set_options(timeout=PATIENCE_MS)


@contextmanager
def serving(voice, *flags):
    with socket.create_server(("127.0.0.1", 0)) as spare:
        port = spare.getsockname()[1]
    command = ["serve", "--voice", str(voice), "--host", "127.0.0.1", "--port", str(port), *flags]
    environment = {name: value for name, value in os.environ.items() if name != KEY_VARIABLE}
    process = subprocess.Popen([sys.executable, "-m", "hybrid_tts", *command], env=environment)
    try:
        deadline = time.monotonic() + PATIENCE_MS / 1000
        while True:
            assert process.poll() is None and time.monotonic() < deadline, "no server started"
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", port)) == 0:
                    break
            time.sleep(0.1)
        yield f"http://127.0.0.1:{port}/"
    finally:
        process.kill()
        process.wait()


@contextmanager
def visiting(browser, address):
    """Open the page, and fail on any script error, breach of the policy or outside request."""
    requests, errors = [], []
    with browser.new_context() as context:
        context.set_default_timeout(PATIENCE_MS)
        context.on("request", lambda request: requests.append(request.url))
        context.on("weberror", lambda error: errors.append(str(error.error)))
        context.on("console", lambda line: line.type == "error" and errors.append(line.text))
        page = context.new_page()
        allow_routes(page)
        page.errors = errors
        page.goto(address)
        yield page
    assert [url for url in requests if not url.startswith((address, "blob:", "data:"))] == []
    assert errors == []


def forgive_failed_requests(page):
    """Chromium logs every refusal as an error, even one that the page handles."""
    page.errors[:] = [error for error in page.errors if not error.startswith(FAILED_REQUEST)]


@pytest.fixture(scope="module")
def address(browser, tiny_voice):
    with serving(tiny_voice) as address:
        yield address


@pytest.fixture
def page(browser, address):
    with visiting(browser, address) as page:
        expect(page.locator("#count")).to_contain_text("characters")
        yield page


def speak(page, text, status="Ready"):
    page.get_by_label("Text", exact=True).fill(text)
    page.keyboard.press("Control+Enter")
    expect(page.get_by_role("status")).to_contain_text(status)


def tab_to(page, selector):
    for _ in range(25):
        page.keyboard.press("Tab")
        if page.locator(f"{selector}:focus-visible").count():
            return
    pytest.fail(f"Tab never reaches {selector}")


def wait_for_the_end(page):
    page.locator("audio").last.evaluate(
        "audio => audio.ended || new Promise((done) => audio.onended = done)"
    )


def test_the_keyboard_alone_sets_speaks_downloads_and_explains(page, tiny_voice, tiny_speaker):
    tab_to(page, "#text")
    page.keyboard.press("Control+A")
    page.keyboard.type("Good morning.")
    tab_to(page, "#voice")
    tab_to(page, "#mode")
    page.keyboard.type("halfphone")
    tab_to(page, "#rate")
    page.keyboard.press("Home")
    tab_to(page, "#pitch")
    page.keyboard.press("End")
    expect(page.locator("#pitch")).to_have_attribute("aria-valuetext", "+6 semitones")
    tab_to(page, "#speak")
    with page.expect_request("**/api/speak") as sent:
        page.keyboard.press("Enter")
    settings = {"mode": "halfphone", "rate": 0.5, "pitch": 6}
    body = {"text": "Good morning.", "voice": tiny_voice.name, "ssml": False, **settings}
    assert sent.value.post_data_json == body
    expect(page.get_by_role("status")).to_contain_text("Ready")

    tab_to(page, ".download")
    with page.expect_download() as download:
        page.keyboard.press("Enter")
    assert download.value.suggested_filename == f"{tiny_voice.name}-halfphone.wav"
    expected = tiny_speaker.synthesize("Good morning.", **settings)
    assert soundfile.info(download.value.path()).frames == len(expected.audio)

    tab_to(page, ".explain")
    with page.context.expect_page() as opened:
        page.keyboard.press("Enter")
    explanation = opened.value
    expect(explanation.locator("blockquote")).to_have_text("Good morning.")
    expect(page.get_by_role("link", name="Open the explanation")).to_be_focused()
    # It inherits this page's policy, under which its script, style and sound must all work.
    explanation.wait_for_load_state()
    explanation.get_by_role("button", name="Play unit 2", exact=True).press("Enter")
    expect(explanation.locator("#chosen")).to_contain_text("To exclude unit 2")
    expect(explanation.locator("#timeline")).to_have_css("overflow-x", "auto")
    expect(explanation.locator("audio")).to_have_js_property("readyState", 4)


RECORD_SOUNDS = """
    const start = AudioBufferSourceNode.prototype.start;
    AudioBufferSourceNode.prototype.start = function (when, from, seconds) {
        const loudest = this.buffer.getChannelData(0).reduce((a, b) => Math.max(a, b));
        window.sounded = {seconds, spare: this.buffer.duration - from - seconds, loudest};
        start.call(this, when, from, seconds);
    };
"""


def hear_a_source(explanation):
    explanation.evaluate(f"() => {{ {RECORD_SOUNDS} }}")
    row = explanation.locator("tbody tr", has_not_text="(pause)").nth(3)
    row.get_by_role("button", name="Source").click()
    expect(explanation.locator("#chosen")).to_contain_text(row.locator(".sentence").inner_text())
    sounded = explanation.evaluate(
        "async () => { while (!window.sounded) await new Promise((go) => setTimeout(go, 20));"
        " return sounded; }"
    )
    assert sounded["seconds"] > 0.5 and sounded["spare"] > -0.002 and sounded["loudest"] > 0.02
    expect(explanation.locator("audio")).to_have_js_property("paused", True)


@pytest.mark.parametrize("is_framed", [False, True])
def test_an_explanation_plays_its_sources_and_is_saved(page, browser, tmp_path, is_framed):
    speak(page, "Good morning, Zoë.")
    with page.context.expect_page() as opened:
        page.get_by_role("button", name="Explain the units").click()
    tab = shown = opened.value
    if is_framed:
        frame = page.evaluate_handle(
            """src => document.body.appendChild(
                Object.assign(document.createElement("iframe"), {src, width: 900, height: 700}))""",
            page.locator(".explanation").get_attribute("href"),
        )
        tab, shown = page, frame.content_frame()
    shown.locator("#excerpts").wait_for(state="attached")
    shown.wait_for_load_state()
    expect(shown.locator("#holds")).to_contain_text("the speaker's own recordings")
    hear_a_source(shown)
    with tab.expect_download() as download:
        shown.get_by_role("button", name="Save this page").click()
    download.value.save_as(saved := tmp_path / download.value.suggested_filename)
    with visiting(browser, saved.as_uri()) as copy:
        copy.set_viewport_size({"width": 360, "height": 740})
        expect(copy.locator("blockquote")).to_have_text("Good morning, Zoë.")
        assert copy.locator(".chosen").count() == 0
        hear_a_source(copy)
        assert copy.evaluate("document.documentElement.scrollWidth") <= 360


def test_an_explanation_holds_no_full_path(voice_copy, tmp_path):
    (voice_copy / "lexicon.txt").write_text("tide t ay1 d\ntide t iy1 d\n")
    with serving(voice_copy) as address:
        body = {"text": "The tide 日本."}
        html = httpx.post(f"{address}api/explain", json=body, trust_env=False, timeout=120).text
    assert "--voice voice " in html and "Warning" in html
    assert tmp_path.name not in html


def test_words_light_up_in_the_users_own_text(page):
    text = "😀😀 Pay <b>now</b>\n$25 today."
    page.evaluate(RECORD_LIT_WORDS)
    speak(page, text, "Not all")
    wait_for_the_end(page)
    assert page.locator(".transcript").text_content() == text
    assert page.locator(".transcript b").count() == 0
    expect(page.locator(".lit")).to_have_count(0)
    words = dict.fromkeys(word for _, word in page.evaluate("lit"))
    assert [word for word in words if word in ("Pay", "$25", "today")] == ["Pay", "$25", "today"]


def test_the_sample_is_spoken_but_is_not_in_the_way(page):
    page.locator("#text").click()
    page.keyboard.press("Control+Enter")
    expect(page.locator(".transcript")).to_contain_text("Type a sentence here")
    page.keyboard.type("Hi")
    expect(page.locator("#text")).to_have_value("Hi")


def test_words_that_were_left_out_are_shown(page):
    page.locator("#text").fill("Hello 日本.")
    page.keyboard.press("Control+Enter")
    expect(page.locator(".warnings")).to_contain_text("Left out")
    expect(page.get_by_role("status")).to_contain_text("Not all was spoken")


def test_a_change_withdraws_the_download_and_describes_the_mode(page):
    speak(page, "Morning.")
    page.get_by_label("Mode", exact=True).select_option("halfphone")
    expect(page.locator("#about-mode")).to_contain_text("Halves of phones")
    expect(page.locator(".download")).to_be_hidden()
    page.get_by_role("button", name="Make it again").click()
    expect(page.locator(".download")).to_have_attribute("download", "tiny-halfphone.wav")
    expect(page.locator(".download")).to_be_visible()


def test_two_modes_stand_side_by_side_and_play_in_turn(page):
    page.evaluate(RECORD_LIT_WORDS)
    page.get_by_label("Compare with").select_option("halfphone")
    speak(page, "Morning.")
    wait_for_the_end(page)
    assert page.evaluate("lit") == [["small_unit", "Morning"], ["halfphone", "Morning"]]
    left, right = (card.bounding_box() for card in page.locator(".result").all())
    assert left["y"] == right["y"] and left["x"] + left["width"] < right["x"]


def test_it_fits_a_phone_in_light_and_dark(page):
    page.set_viewport_size({"width": 360, "height": 740})
    page.get_by_label("Compare with").select_option("halfphone")
    speak(page, "Hello" + "." * 150)
    backgrounds = set()
    for scheme in ("light", "dark"):
        page.emulate_media(color_scheme=scheme)
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
        backgrounds.add(page.evaluate("getComputedStyle(document.body).backgroundColor"))
    assert len(backgrounds) == 2
    assert page.locator("input, select, textarea").evaluate_all(
        "controls => controls.every((control) => control.labels.length === 1)"
    )


def test_a_slow_request_says_so_and_can_be_cancelled(page):
    page.route("**/api/speak", lambda route: None)
    page.keyboard.press("Control+Enter")
    expect(page.get_by_role("status")).to_contain_text("half a minute")
    expect(page.locator("#results")).to_have_attribute("aria-busy", "true")
    page.get_by_role("button", name="Cancel").press("Enter")
    expect(page.get_by_role("status")).to_have_text("Cancelled.")
    expect(page.get_by_role("button", name="Speak")).to_be_focused()
    expect(page.get_by_role("alert")).to_be_empty()


def test_errors_are_shown_and_then_cleared(page, address):
    def refused(text, message):
        page.locator("#text").fill(text)
        page.keyboard.press("Control+Enter")
        expect(page.get_by_role("alert")).to_contain_text(message)
        expect(page.get_by_role("button", name="Cancel")).to_be_hidden()

    limit = page.request.get(f"{address}api/voices").json()["max_characters"]
    refused("  ", "Type some text")
    refused("a" * (limit + 1), f"Shorten it to {limit}")
    page.get_by_label("Read as SSML").check()
    refused("<speak>Hello</oops>", "SSML")
    page.route("**/api/speak", lambda route: route.abort(), times=1)
    refused("<speak>Hello</speak>", "does not answer")
    speak(page, "<speak>Hello</speak>")
    expect(page.get_by_role("alert")).to_be_empty()
    forgive_failed_requests(page)


def test_it_asks_for_the_key(browser, tiny_voice):
    with serving(tiny_voice, "--api-key", KEY) as address, visiting(browser, address) as page:
        for key, message in [("wrong", "Enter the"), ("ключ", "refused"), (KEY, "ASCII")]:
            expect(page.get_by_role("alert")).to_contain_text(message)
            expect(page.get_by_label("API key")).to_be_focused()
            page.keyboard.type(key)
            page.keyboard.press("Enter")
        expect(page.locator("#voice")).to_have_value(tiny_voice.name)
        expect(page.get_by_label("API key")).to_be_hidden()
        speak(page, "Hello.")
        forgive_failed_requests(page)
