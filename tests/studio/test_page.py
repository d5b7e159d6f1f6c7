"""The studio from nothing to a downloaded voice, in Chromium, with a file as the microphone."""

import os
import socket
import threading
from pathlib import Path
from zipfile import ZipFile

import numpy as np
import pytest
import soundfile
import uvicorn
from playwright.sync_api import expect
from scipy.signal import correlate

from hybrid_tts import Voice
from hybrid_tts.audio.files import read_audio
from hybrid_tts.build.corpus.layouts import load_corpus
from hybrid_tts.cli.main import main
from hybrid_tts.output.messages import stored_bank
from hybrid_tts.studio.app import make_app
from hybrid_tts.studio.building import BuildState
from hybrid_tts.studio.session import Studio
from tests.studio.reader import PATIENCE_MS, RATE, free_port, prompt_with, reading, studio

expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def takes(make_corpus):
    """Kathleen's, or without the corpora the starter's. No sentence comes twice."""
    corpora = os.environ.get("HYBRID_TTS_CORPORA")
    folder = Path(corpora, "kathleen_home") if corpora else make_corpus(50, 16000)
    return list({take.text: take for take in load_corpus(folder).recordings}.values())[:50]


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

            reader.press("3. Messages")
            page.get_by_label("Keep them as").select_option("takes")
            files = [
                path
                for take in takes[4:5] + takes[6:]
                for path in (take.path, take.path.with_suffix(".txt"))
            ]
            page.locator("#file-input").set_input_files(files[:4])
            reader.look("files")
            page.locator("#file-input").set_input_files(files[4:])
            expect(page.locator("#file-list [name=text]").last).to_have_value(takes[-1].text)
            reader.press("Add the files")
            expect(status).to_contain_text("Takes added: 45")

            reader.bank("I love you. <img src=x>", "", audio[4])

            reader.press("4. Build")
            reader.press("Build my voice")
            page.wait_for_function("() => document.querySelector('#build-progress').value > 0.1")
            reader.look("build")
            # Recording goes on. The news of the build's end may replace "Saved" at once.
            reader.feed(audio[2], "2. Read")
            page.keyboard.press("Space")
            expect(page.locator("#totals")).to_contain_text("50 takes")
            reader.press("5. Try")
            expect(page.locator("#try .behind")).to_contain_text(
                "1 take added", timeout=PATIENCE_MS
            )
            page.get_by_label("Text to say").fill("My tomato is ready.")
            reader.press("Speak")
            page.get_by_role("button", name="tomato").press("Enter")
            page.locator("#mend").get_by_label("how it should sound").fill("tuh-MAH-toh")
            page.keyboard.press("Enter")
            reader.press("Save the pronunciation")
            expect(page.locator("#said-as")).to_contain_text("m aa1 t")
            reader.press("Exclude its worst piece")
            expect(status).to_contain_text("excluded")
            reader.look("try")
            reader.press("6. Keep")
            with page.expect_download() as download:
                reader.press("Download my voice")
            download.value.save_as(voice := tmp_path / download.value.suggested_filename)
            for program in page.locator("#programs summary").all():
                program.press("Enter")
            expect(page.get_by_text("optikey --voice my-voice.voice")).to_be_visible(timeout=5000)
            reader.look("keep")

    assert len(load_corpus(folder).recordings) == 50 and voice.name == "my-voice.voice"
    outputs = ["-o", str(tmp_path / "a.wav"), "--timings", str(tmp_path / "a.json")]
    assert main(["say", "A tomato.", "--voice", str(voice), *outputs]) == 0
    assert (
        "aa1" in (tmp_path / "a.json").read_text()
        and read_audio(tmp_path / "a.wav")[0].std() > 0.01
    )
    assert [each.text for each in stored_bank(voice).messages] == ["I love you. <img src=x>"]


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


def test_a_microphone_that_is_closed_while_it_opens_is_let_go(launch_browser, tmp_path):
    port = free_port()
    with studio(tmp_path / "mine", port), reading(launch_browser, tmp_path / "in.wav") as reader:
        reader.page.goto(f"http://127.0.0.1:{port}/")
        states = reader.page.evaluate("""async () => {
          const { Microphone } = await import("./page/microphone.js");
          const [microphone, devices, tracks] = [new Microphone(), navigator.mediaDevices, []];
          const ask = devices.getUserMedia.bind(devices);
          devices.getUserMedia = async (wanted) => {
            const stream = await ask(wanted);
            tracks.push(...stream.getTracks());
            return stream;
          };
          const first = microphone.open();
          microphone.close();
          await Promise.all([first, microphone.open()]);
          return tracks.map((track) => track.readyState).sort();
        }""")
    assert states == ["ended", "live"]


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


@pytest.fixture
def session(request):
    return Studio(request.getfixturevalue(getattr(request, "param", "built_folder")), None)


@pytest.fixture
def reader(launch_browser, session, tmp_path):
    """At a studio that has a voice already. It is served from a thread, to start at once."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        address = f"127.0.0.1:{listener.getsockname()[1]}"
        config = uvicorn.Config(make_app(session, address), lifespan="off", log_config=None)
        server = uvicorn.Server(config)
        (thread := threading.Thread(target=server.run, args=([listener],))).start()
        try:
            with reading(launch_browser, tmp_path / "microphone.wav") as reader:
                reader.page.goto(f"http://{address}/")
                expect(reader.page.locator("#read")).to_be_visible()
                yield reader
        finally:
            server.should_exit = True
            thread.join()


def hum(pitch, level=0.3):
    return level * np.sin(2 * np.pi * pitch * np.arange(RATE // 2) / RATE) * np.hanning(RATE // 2)


def test_a_message_a_second_tone_and_a_sound_are_heard_from_the_download(reader, tmp_path):
    page, pause = reader.page, np.zeros(3 * RATE)
    # A pause that would end a take, and then a whisper that would be trimmed from one.
    said = [np.concatenate([hum(200), pause, hum(300, 0.004)]), hum(450, 0.1), hum(700)]
    reader.press("3. Messages")
    reader.press("I love you. (teasing)")
    expect(page.get_by_label("Tone, if you like")).to_have_value("teasing")
    titles = [("I love you.", ""), ("I love you.", "teasing"), ("[laughs]", "")]
    for title, samples in zip(titles, said, strict=True):
        reader.bank(*title, samples)
    expect(page.locator("#suggestions .is-banked")).to_have_count(2)
    reader.press("Remove")
    expect(page.locator(".banked")).to_have_count(2)
    reader.press("Bring back")
    expect(page.locator(".banked")).to_have_count(3)
    reader.look("messages")
    reader.press("6. Keep")
    for button, name in (("Download my voice", "voice"), ("Download my messages", "zip")):
        with page.expect_download() as download:
            reader.press(button)
        download.value.save_as(tmp_path / name)
    assert "I love you (teasing).wav" in ZipFile(tmp_path / "zip").namelist()

    voice, gains = Voice.load(tmp_path / "voice"), []
    asked = [("i love you", None), ("i love you", "teasing"), ("Oh [laughs] you.", None)]
    for (text, tone), samples in zip(asked, said, strict=True):
        heard = voice.synthesize(text, tone=tone).audio
        sent = samples[:: RATE // voice.sample_rate]
        gains.append(correlate(heard, sent).max() / (sent @ sent))
        if samples is said[0]:
            last = voice.sample_rate // 2
            whisper, whole = heard[-last - 2000 :], sent[-last:]
            gains.append(correlate(whisper, whole).max() / (whole @ whole))
            assert 3.8 < len(heard) / voice.sample_rate < 4.4
    np.testing.assert_allclose(gains, voice.inventory.message_bank().gain, rtol=0.1)


def test_a_refused_take_is_kept_and_a_bad_text_is_not_recorded(reader, session, takes):
    page, refusal = reader.page, {"error": {"message": "that will not do; " * 200}}
    page.route("**/api/takes?*", lambda route: route.fulfill(status=400, json=refusal), times=1)
    reader.read(read_audio(takes[0].path, RATE)[0], "not saved")
    expect(page.locator("#unsaved")).to_contain_text("will not do")
    page.get_by_label("Its text").fill("So it is kept.")
    reader.press("Try saving again")
    expect(page.locator("#unsaved")).to_be_hidden()
    assert session.folder.takes()[-1].text == "So it is kept."

    reader.press("3. Messages")
    page.get_by_label("What you will say").fill(" ")
    reader.press("Record the message")
    expect(page.get_by_role("alert")).to_contain_text("has no text")
    expect(page.locator("#record-message")).to_have_text("Record the message")

    page.set_viewport_size({"width": 320, "height": 560})
    page.route("**/api/messages/check", lambda route: route.fulfill(status=400, json=refusal))
    reader.press("Record the message")
    expect(page.get_by_role("alert")).to_contain_text("will not do")
    assert page.locator(".messages").bounding_box()["height"] <= 560 / 4
    reader.press("Close the error")
    expect(page.locator("#error")).to_be_empty()


def test_waiting_files_stay_until_each_is_added_or_removed(reader, session, tmp_path):
    page, rows, sent = reader.page, reader.page.locator("#file-list li"), []
    for name in "abc":
        soundfile.write(tmp_path / f"{name}.wav", hum(200)[::6], 8000)
    (tmp_path / "d.wav").write_text("not audio")
    page.on("request", lambda request: request.method == "POST" and sent.append(request.url))
    reader.press("3. Messages")
    page.locator("#file-input").set_input_files([tmp_path / f"{name}.wav" for name in "abcd"])
    page.get_by_label("Text of d.wav").fill("Typed with effort.")
    page.get_by_label("Text of a.wav").fill("It's me.")
    page.keyboard.press("Enter")
    expect(rows).to_have_count(3)
    rows.first.get_by_role("button", name="Remove").click()
    page.get_by_label("Keep them as").select_option("takes")
    page.get_by_label("Text of c.wav").press("Enter")
    expect(rows.first).to_contain_text("choose to have it transcribed")
    assert len(sent) == 1
    reader.press("Add the files")
    expect(rows.last).to_contain_text("cannot read")
    expect(page.get_by_label("Text of d.wav")).to_have_value("Typed with effort.")
    assert len(sent) == 2 and [row.text for row in session.folder.messages().values()] == [
        "It's me."
    ]


@pytest.mark.parametrize("session", ["family_folder"], indirect=True)
def test_one_of_several_people_is_chosen_by_ear(reader, session, monkeypatch):
    page, started = reader.page, []
    monkeypatch.setattr(session, "build", lambda: started.append(True))
    reader.press("4. Build")
    expect(page.locator("#people li")).to_have_count(2)
    reader.press("Build my voice")
    expect(page.get_by_role("alert")).to_contain_text("Choose whose voice")
    second = page.locator("#people li").last
    with page.expect_response("**/api/audio?id=other*"):
        second.get_by_role("button", name="Play").press("Enter")
    second.get_by_role("button", name="This is the voice").press("Enter")
    expect(second.locator(".choose")).to_have_attribute("aria-pressed", "true")
    expect(second.locator(".choose")).to_be_focused()
    reader.look("speakers")
    page.reload()
    expect(second.locator(".choose")).to_have_attribute("aria-pressed", "true")
    assert not started
    reader.press("Build my voice")
    expect(page.locator("#status")).to_have_text("The build has started.")
    assert started


def test_skip_back_and_a_failed_poll(reader, session):
    page, first = reader.page, reader.page.locator("#prompt").text_content()
    reader.press("Skip")
    expect(page.locator("#prompt")).not_to_have_text(first)
    reader.press("Undo the last skip")
    expect(page.locator("#prompt")).to_have_text(first)
    reader.press("4. Build")
    reader.press("5. Try")
    page.go_back()
    expect(page.locator("#build")).to_be_visible()

    session.builder.state = BuildState("running", "Starting")
    page.route("**/api/build", lambda route: route.abort(), times=1)
    with page.expect_event("requestfailed", lambda request: request.url.endswith("/api/build")):
        page.reload()
    session.builder.state = BuildState("done", progress=1)
    expect(page.locator("#status")).to_contain_text("ready to try")


def test_a_step_that_is_chosen_while_the_page_loads_is_shown(reader):
    page, held = reader.page, []
    page.route("**/api/languages", lambda route: held.append(route))
    page.reload()
    while not held:
        page.wait_for_timeout(10)
    reader.press("5. Try")
    held[0].continue_()
    expect(page.locator("#try")).to_be_visible()


def test_improving_stays_on_its_word_and_is_heard_before_it_is_saved(reader, session):
    page, mend = reader.page, reader.page.locator("#mend")
    reader.press("5. Try")
    page.get_by_label("Text to say").fill("My NHS tomato is 你好 ready.")
    reader.press("Speak")
    expect(page.locator("#speech-warnings")).to_contain_text("你")
    page.locator("#words").get_by_role("button", name="h", exact=True).click()
    page.get_by_label("Text to say").fill("Something else by now.")
    expect(mend).to_contain_text("applies everywhere")
    expect(mend.get_by_role("button", name="Save the pronunciation")).to_be_hidden()
    mend.get_by_label("how it should sound").fill("NISH-uh")
    with page.expect_response("**/api/preview") as preview:
        page.keyboard.press("Enter")
    assert preview.value.json()["audio"] and not session.pronunciations.path.exists()
    reader.press("Save the pronunciation")
    expect(page.locator("#said-as")).to_contain_text("n ih1 sh ah0")
    expect(page.locator("#mend-title")).to_have_text("Improve “NHS”")
    expect(page.locator("#entry-list")).to_contain_text("NHS: NISH-uh")
    page.locator("#words").get_by_role("button", name="tomato").click()
    reader.look("improve")
    reader.press("Undo the last change")
    expect(page.locator("#words button")).to_have_count(7)
    expect(page.locator("#mend-title")).to_have_text("Improve “tomato”")
    expect(page.locator("#entry-list")).to_be_empty()
