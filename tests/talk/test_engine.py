"""hybrid-tts.js, from a blank page in Chromium."""

import base64
import json
import shutil
import threading
from functools import partial
from http.server import ThreadingHTTPServer
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np
import pytest
import soundfile
from numpy.lib.stride_tricks import sliding_window_view

from hybrid_tts import Voice
from hybrid_tts.prepare.message_store import MessageRow, add_message
from hybrid_tts.prepare.packing import pack_voice
from hybrid_tts.speak.exclusions import Exclusion
from hybrid_tts.speak.manifest import checksum
from tests.talk.conftest import QuietFiles

TEXT = "Will Dr. Zorblat record 12 tomatoes? He lives in Reading."
HELPERS = """async () => {
  const { loadVoice } = await import("./hybrid-tts.js");
  window.loadVoice = loadVoice;
  window.load = async (name, options) => loadVoice(await (await fetch(name)).blob(), options);
  window.refusal = (call) => call.then(() => null, ({ code, message }) => ({ code, message }));
  window.say = async (voice, text, options) => {
    const speech = await voice.synthesize(text, options);
    const bytes = Array.from(new Uint8Array(speech.audio.buffer), (b) => String.fromCharCode(b));
    return { ...speech, audio: btoa(bytes.join("")) };
  };
  window.steps = [];
  window.voice = await load("whole.voice", { onProgress: (step) => steps.push(step) });
}"""


def changed(source, target, change):
    """A copy of a packed voice, with `change(name, content)` for each member, or without it."""
    with ZipFile(source) as old, ZipFile(target, "w", ZIP_DEFLATED) as new:
        for name in old.namelist():
            if (content := change(name, old.read(name))) is not None:
                new.writestr(name, content)


def with_manifest(content, **values):
    data = json.loads(content) | values
    return json.dumps(data | {"checksum": checksum(data)})


@pytest.fixture(scope="module")
def folder(site, tiny_voice, tmp_path_factory):
    """A site that also holds a voice with a lexicon, exclusions and messages, in both forms."""
    scratch = tmp_path_factory.mktemp("engine")
    folder, voice = (shutil.copytree(path, scratch / path.name) for path in (site, tiny_voice))
    (voice / "lexicon.txt").write_text("zorblat z ao1 r b l aa2\n", "utf-16")
    store = Voice.load(voice).inventory.exclusion_store
    for unit in Voice.load(voice).synthesize(TEXT).units[20:60:2]:
        store.add(Exclusion(unit.recording, unit.source_start, unit.source_end))
    for seed, (text, tone) in enumerate([("I love you.", ""), ("I love you.", "teasing")]):
        noise = np.random.default_rng(seed).uniform(-0.1, 0.1, 9000)
        soundfile.write(scratch / "message.wav", noise, (16000, 44100)[seed])
        add_message(voice, MessageRow(f"m{seed}", text, tone, scratch / "message.wav"))
    pack_voice(voice, folder / "whole.voice")
    pack_voice(voice, folder / "small.voice", small=True)
    shutil.copytree(voice, folder / "source")
    (folder / "blank.html").write_text("<!doctype html><title>Blank</title>")
    return folder


@pytest.fixture(scope="module")
def page(browser, folder):
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(QuietFiles, directory=folder)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        page = browser.new_page()
        page.goto(f"http://127.0.0.1:{server.server_port}/blank.html")
        page.evaluate(HELPERS)
        yield page
        server.shutdown()


def say(page, text, options=None, voice="voice"):
    speech = page.evaluate(f"(given) => say({voice}, ...given)", [text, options or {}])
    return speech | {"audio": np.frombuffer(base64.b64decode(speech["audio"]), np.float32)}


def share_found(heard, expected, size=400):
    """How many of the stretches of `heard` are in `expected`, at nearly the same place."""
    stretches, found = sliding_window_view(np.pad(expected, size), size), []
    for start in range(0, min(len(heard), len(expected)) - size, size):
        stretch = heard[start : start + size]
        near = stretches[start : start + 2 * size]
        nearest = near[np.square(near - stretch).sum(axis=1).argmin()]
        # By magnitudes, since it may be a part of a sample late.
        own, other = np.abs(np.fft.rfft(np.hanning(size) * [stretch, nearest]))
        found.append(np.square(own - other).sum() <= 0.01 * np.square(own).sum() + 1e-5)
    return np.mean(found)


def assert_alike(heard, expected):
    """The networks' last bits now and then change a unit, which moves all that follows it."""
    assert len(heard) == pytest.approx(len(expected), rel=0.02)
    assert heard.std() == pytest.approx(expected.std(), rel=0.02)
    assert share_found(heard, expected) > 0.9


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (TEXT, {}),
        ("Nine men ran, and hid.", {"rate": 0.5, "pitch": -3, "volume": 0.5, "comma_pause": 1}),
        ("Nine men ran along the road?", {"rate": 3, "pitch": 5}),
        ("Ask Siobhan or Xqzt.", {"lexicon": {"Siobhan": "sh ih0 v ao1 n", "xqzt": "/ɛks/"}}),
        ("I love you. Do you?", {}),
        ("I love you", {"tone": "teasing", "rate": 1.5, "pitch": 2}),
        ('<speak>Go <break time="1s"/><prosody pitch="high">on</prosody></speak>', {"ssml": True}),
        ("u ok? its $3.50 @ 5pm on 1/2/2024, **see** www.example.com &amp; $x^2$", {}),
        ("Tea 茶 please", {}),
        ("...", {}),
    ],
)
def test_it_speaks_as_python_does(page, folder, text, options):
    expected = Voice.load(folder / "whole.voice").synthesize(text, **options)
    speech = say(page, text, options)
    assert_alike(speech["audio"], expected.audio)
    assert speech["sampleRate"] == expected.sample_rate
    assert speech["warnings"] == list(expected.warnings)
    words = [(word["text"], word["textStart"], word["textEnd"]) for word in speech["words"]]
    assert words == [(word.text, word.text_start, word.text_end) for word in expected.words]


def test_exclusions_hold(page, folder, tiny_voice):
    lexicon = {"zorblat": "z ao1 r b l aa2"}
    without = Voice.load(tiny_voice).synthesize(TEXT, lexicon=lexicon).audio
    assert share_found(say(page, TEXT)["audio"], without) < 0.9


def test_a_recorded_sentence_is_found(page, folder):
    voice = Voice.load(folder / "whole.voice")
    text = max((label.text for label in voice.inventory.labels()), key=len)
    for each in (text, f"Well then {text}"):
        assert_alike(say(page, each)["audio"], voice.synthesize(each).audio)


def test_it_describes_the_voice_and_its_progress(page):
    info, steps = page.evaluate("[voice.info, steps]")
    assert (info["locale"], info["sampleRate"], info["mode"]) == ("en-US", 16000, "small_unit")
    assert [each["tone"] for each in info["messages"]] == ["", "teasing"]
    fractions = [step["fraction"] for step in steps]
    assert fractions == sorted(fractions) and fractions[-1] == 1


def test_offsets_count_as_javascript_does(page):
    found = page.evaluate("""async () => {
      const text = "𓀀 good \\ud83d day";
      const { words } = await voice.synthesize(text, { lexicon: new Map([["day", "d iy1"]]) });
      return words.map((word) => text.slice(word.textStart, word.textEnd));
    }""")
    assert found == ["good", "day"]


def test_the_small_form_and_its_unpacked_copy(page, folder):
    page.evaluate("async () => void (window.other = await load('small.voice'))")
    heard = say(page, f"{TEXT} I love you.", voice="other")["audio"]
    assert_alike(heard, Voice.load(folder / "small.voice").synthesize(f"{TEXT} I love you.").audio)
    steps = page.evaluate("""async () => {
      const [blob, steps] = [await other.unpacked(), []];
      other.close();
      window.other = await loadVoice(blob, { onProgress: ({ step }) => steps.push(step) });
      return steps;
    }""")
    assert not any("Unpacking" in step for step in steps)
    np.testing.assert_array_equal(say(page, f"{TEXT} I love you.", voice="other")["audio"], heard)
    closed = page.evaluate("""() => {
      const during = refusal(other.synthesize("Hello."));
      other.close();
      return Promise.all([during, refusal(other.synthesize("Hello."))]);
    }""")
    assert [each["code"] for each in closed] == ["engine", "engine"]


def test_a_voice_of_another_mode_speaks(page, folder, tmp_path):
    source = shutil.copytree(folder / "source", tmp_path / "voice")
    manifest = source / "voice.json"
    manifest.write_text(with_manifest(manifest.read_text(), mode="diphone", mode_changes={}))
    pack_voice(source, folder / "diphone.voice")
    page.evaluate("async () => void (window.other = await load('diphone.voice'))")
    expected = Voice.load(source).synthesize(TEXT, "small_unit").audio
    assert len(say(page, TEXT, voice="other")["audio"]) == pytest.approx(len(expected), rel=0.002)
    page.evaluate("other.close()")


def test_a_long_text_streams_and_stops(page):
    found = page.evaluate("""async () => {
      const long = "The tide came in over the sand. ".repeat(3000);
      const starts = [];
      let samples = 0;
      for await (const { audio, sampleRate, start } of voice.stream(long)) {
        starts.push([start, samples / sampleRate]);
        if ((samples += audio.length) > 5 * sampleRate) break;
      }
      const stop = new AbortController();
      const aborted = voice.synthesize(long, { signal: stop.signal }).catch((error) => error.name);
      const beside = await Promise.all(["One.", "One."].map((text) => say(voice, text)));
      stop.abort();
      return { starts, aborted: await aborted, beside };
    }""")
    np.testing.assert_allclose(*np.transpose(found["starts"]), atol=1e-3)
    assert found["aborted"] == "AbortError"
    assert found["beside"][0] == found["beside"][1] and found["beside"][0]["words"]


@pytest.mark.parametrize(
    ("text", "options", "code", "words"),
    [
        (" ", {}, "text", "nothing to speak"),
        (7, {}, "text", "string"),
        pytest.param("a " * 50_001, {}, "text", "100,000", id="long"),
        ("<speak>Hi", {"ssml": True}, "text", "SSML"),
        ("Hi", {"lexicon": {"hi": "/"}}, "text", "hi"),
        ("Hi", {"lexicon": "words.txt"}, "settings", "object"),
        ("Hi", {"rate": 9}, "settings", "between"),
        ("Hi", {"rate": float("nan")}, "settings", "between"),
        ("Hi", {"rat": 1}, "settings", "rate"),
        ("Hi", {"tone": "teasin"}, "settings", "teasing"),
    ],
)
def test_a_bad_request_is_refused(page, text, options, code, words):
    error = page.evaluate("(given) => refusal(voice.synthesize(...given))", [text, options])
    assert error["code"] == code and words in error["message"]
    assert say(page, "Hi")["words"]


def edit(start, change):
    return lambda name, content: change(content) if name.startswith(start) else content


@pytest.mark.parametrize(
    ("change", "code", "remedy"),
    [
        (edit("voice.json", lambda _: None), "damaged", "hybrid-tts pack"),
        (edit("derived/beam", lambda content: content[::-1]), "damaged", "Copy it"),
        (edit("voice.json", partial(with_manifest, language="de")), "language", "hybrid-tts talk"),
        (edit("voice.json", partial(with_manifest, format_version=99)), "newer", "--export"),
        (edit("derived/", lambda _: None), "old", "Pack it again"),
    ],
    ids=["no voice", "damaged", "language", "newer", "old"],
)
def test_a_bad_file_is_refused_with_the_remedy(page, folder, change, code, remedy):
    changed(folder / "whole.voice", folder / "bad.voice", change)
    error = page.evaluate("refusal(load('bad.voice'))")
    assert error["code"] == code and remedy in error["message"]


def test_a_voice_that_is_too_large_is_refused(page, folder):
    shutil.copy(folder / "whole.voice", folder / "large.voice")
    block = np.random.default_rng(0).bytes(1 << 13).ljust(1 << 20)  # within a zip's allowed ratio
    with (
        ZipFile(folder / "large.voice", "a", ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("padding", "w") as member,
    ):
        member.writelines([block] * 1030)
    error = page.evaluate("refusal(load('large.voice'))")
    assert error["code"] == "too-large" and "fewer recordings" in error["message"]


@pytest.mark.parametrize("name", ["runtime/pyodide.bin", "networks.js"])
def test_a_missing_part_of_the_engine_is_an_error(page, folder, name):
    hidden = (folder / "engine" / name).rename(folder / "hidden")
    try:
        assert page.evaluate("refusal(load('whole.voice'))")["code"] == "engine"
    finally:
        hidden.rename(folder / "engine" / name)
