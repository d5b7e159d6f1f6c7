"""Measure the engine in Chromium: speed beside Python's, waits, memory and the site's size."""

import argparse
import base64
import random
import shutil
import statistics
import sys
import tempfile
import textwrap
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

import numpy as np
import psutil
import soundfile
from playwright.sync_api import Page, sync_playwright

from benchmarks import report
from benchmarks.engines import find_engine, measure_loaded
from benchmarks.processes import BenchmarkError
from hybrid_tts import Voice
from hybrid_tts.talk.site import STARTER_NAME, export_site

PARTS = ("speed", "waits", "memory")
ROUNDS, PHRASES, SLOWING = 3, 1000, 4
RUNNING_SECONDS = 0.003  # of each turn of a slowed browser
FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--js-flags=--expose-gc",
]
OPEN = """async () => {
  const { loadVoice } = await import("./hybrid-tts.js");
  window.voice = await loadVoice(await (await fetch("measured.voice")).blob());
}"""
SPEAK = """async (texts) => {
  let seconds = 0;
  for (const text of texts) {
    const { audio, sampleRate } = await voice.synthesize(text);
    seconds += audio.length / sampleRate;
  }
  return seconds;
}"""
SAMPLES = """async (text) => {
  const bytes = new Uint8Array((await voice.synthesize(text)).audio.buffer);
  return btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
}"""
NOTE_TIMES = """
window.times = {};
addEventListener("keydown", () => (times.entered = performance.now()), true);
addEventListener("change", () => (times.chosen = performance.now()), true);
new MutationObserver(() => document.body.dataset.voice && (times.ready ??= performance.now()))
  .observe(document, { subtree: true, attributeFilter: ["data-voice"] });
const start = AudioBufferSourceNode.prototype.start;
AudioBufferSourceNode.prototype.start = function (when = 0, ...rest) {
  const delay = 1000 * Math.max(when - this.context.currentTime, 0);
  if (this.buffer.getChannelData(0).some(Boolean)) times.sound ??= performance.now() + delay;
  return start.call(this, when, ...rest);
};
"""
LOOP = """() => {
  const start = performance.now();
  let sum = 0;
  for (let i = 0; i < 3e8; i++) sum = (3 * sum + i) & 1023;
  self.sum = sum;
  return performance.now() - start;
}"""

Rows = list[tuple[str, str]]


class _Quiet(SimpleHTTPRequestHandler):
    def log_message(self, *_: Any) -> None:
        pass


@contextmanager
def _tab(site: Path, path: str) -> Iterator[Page]:
    """In a new Chromium, with a new profile on disk."""
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        raise BenchmarkError("put chromium on PATH")
    with (
        ThreadingHTTPServer(("127.0.0.1", 0), partial(_Quiet, directory=site)) as server,
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile,
        sync_playwright() as playwright,
        playwright.chromium.launch_persistent_context(
            profile, executable_path=chromium, args=FLAGS
        ) as browser,
    ):
        threading.Thread(target=server.serve_forever, daemon=True).start()
        browser.set_default_timeout(90_000)
        browser.add_init_script(NOTE_TIMES)
        browser.pages[0].goto(f"http://127.0.0.1:{server.server_port}/{path}")
        try:
            yield browser.pages[0]
        finally:
            server.shutdown()


def _chromium() -> list[psutil.Process]:
    """The processes of the browser that this program started."""
    found = []
    for process in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            found += [process] * ("chrom" in process.name().lower())
    return found


def _cpu_seconds() -> float:
    return sum(sum(process.cpu_times()[:2]) for process in _chromium())


@contextmanager
def _slowed() -> Iterator[None]:
    """Stop the browser for most of each turn. DevTools' own throttling leaves workers alone."""
    finished, processes = threading.Event(), _chromium()

    def each(action: str) -> None:
        for process in processes:
            with suppress(psutil.Error):
                getattr(process, action)()

    def cycle() -> None:
        while not finished.is_set():
            started = time.perf_counter()
            each("resume")
            time.sleep(RUNNING_SECONDS)
            each("suspend")
            time.sleep((SLOWING - 1) * (time.perf_counter() - started))
        each("resume")

    thread = threading.Thread(target=cycle)
    thread.start()
    try:
        yield
    finally:
        finished.set()
        thread.join()


def _speed(site: Path, sentences: Sequence[str]) -> Rows:
    engine, rounds = find_engine("hybrid", site / "measured.voice"), []
    for _ in range(ROUNDS):
        with _tab(site, "site.json") as page:
            page.evaluate(OPEN)
            before = _cpu_seconds()
            speed = page.evaluate(SPEAK, sentences) / (_cpu_seconds() - before)
        python = measure_loaded(engine, sentences)["throughput"]
        rounds.append((speed, python, speed / python))
    speed, python, ratio = map(report.number, np.median(rounds, axis=0))
    return [("Seconds of speech per CPU second", f"{speed}: {ratio}× Python's {python}")]


def _time(page: Page, name: str, since: str | None = None) -> float:
    page.wait_for_function(f"() => times.{name}", polling=200)
    times = page.evaluate("times")
    return float(times[name] - times.get(since, 0))


def _first_sound(page: Page, text: str) -> float:
    page.evaluate("delete times.sound")
    page.fill("#text", text)
    page.press("#text", "Enter")
    wait = _time(page, "sound", "entered")
    page.keyboard.press("Escape")
    page.evaluate("document.querySelector('#stop').click()")
    return wait


def _waits(site: Path, sentences: Sequence[str]) -> Rows:
    columns, loops = [], []
    for pace in (nullcontext, _slowed):
        with _tab(site, "") as page:
            page.wait_for_selector("body[data-offline=ready]", state="attached")
            with pace():
                page.set_input_files("#voice-file", site / "measured.voice")
                opening, reopening, first, later = _time(page, "ready", "chosen"), [], [], []
                time.sleep(2)  # for the page to store the voice
                for turn in range(ROUNDS):
                    page.reload()
                    reopening.append(_time(page, "ready"))
                    waits = [_first_sound(page, text) for text in sentences[turn::ROUNDS][:4]]
                    first, later = first + waits[:1], later + waits[1:]
                loops.append(page.workers[-1].evaluate(LOOP))
        medians = [statistics.median(each or first) for each in (reopening, first, later)]
        columns.append([opening / 1000, medians[0] / 1000, *medians[1:]])
    titles = (
        "Opening the voice's file, s",
        "Opening the app again, to ready, s",
        "From Enter to sound, first phrase, ms",
        "From Enter to sound, later phrases, ms",
    )
    rows = [
        (title, f"{report.number(usual)}; slowed, {report.number(slow)}")
        for title, usual, slow in zip(titles, *columns, strict=True)
    ]
    return [*rows, ("A loop in the worker, slowed", f"{loops[1] / loops[0]:.1f} times as long")]


def _memory(site: Path, sentences: Sequence[str]) -> Rows:
    words, chance = " ".join(sentences).split(), random.Random(0)
    phrases = [" ".join(chance.choices(words, k=chance.randint(2, 12))) for _ in range(PHRASES)]
    with _tab(site, "site.json") as page:
        blank = {process: process.memory_info().rss for process in _chromium()}
        page.evaluate(OPEN)
        tab = max(
            filter(psutil.Process.is_running, blank), key=lambda p: p.memory_info().rss - blank[p]
        )
        sizes = []
        for texts in (sentences, phrases[: PHRASES // 2], phrases[PHRASES // 2 :]):
            page.evaluate(SPEAK, texts)
            for place in (page, *page.workers):
                place.evaluate("gc()")
            time.sleep(1)
            sizes.append(report.number(tab.memory_info().rss / 1e6))
        status = Path(f"/proc/{tab.pid}/status").read_text()
    peak = int(status.partition("VmHWM:")[2].split()[0]) * 1024 / 1e6
    return [
        ("Peak memory of the engine and the voice, MB", report.number(peak - blank[tab] / 1e6)),
        ("The same with the blank tab's own, MB", report.number(peak)),
        (f"The tab, and after {PHRASES // 2} and {PHRASES:,} more phrases, MB", ", ".join(sizes)),
    ]


def _write_audio(site: Path, sentences: Path, folder: Path) -> None:
    voice = Voice.load(site / "measured.voice")
    lines = filter(str.strip, sentences.read_text("utf-8").splitlines())
    with _tab(site, "site.json") as page:
        page.evaluate(OPEN)
        for number, line in enumerate(lines):
            name, _, text = line.rpartition("|")
            heard = np.frombuffer(base64.b64decode(page.evaluate(SAMPLES, text)), np.float32)
            for source, audio in (("browser", heard), ("python", voice.synthesize(text).audio)):
                (folder / source).mkdir(parents=True, exist_ok=True)
                path = folder / source / f"{Path(name).name or number}.wav"
                soundfile.write(path, audio, voice.sample_rate, "FLOAT")


def _measure(options: argparse.Namespace, site: Path) -> str:
    sentences = report.read_sentences(options.sentences)
    if options.audio and options.audio.exists():
        raise BenchmarkError(f"{options.audio} exists; name a new folder")
    export_site(site)
    size = sum(path.stat().st_size for path in site.rglob("*") if path.is_file())
    rows = [("The site with its starter, MB", report.number(size / 1e6))]
    if options.voice and not options.voice.is_file():
        raise BenchmarkError(f"{options.voice} is no file; make one with `hybrid-tts pack`")
    info = Voice.load(
        shutil.copy(options.voice or site / STARTER_NAME, site / "measured.voice")
    ).info()
    if options.audio:
        _write_audio(site, options.sentences, options.audio)
    for part, measure in zip(PARTS, (_speed, _waits, _memory), strict=True):
        if part in options.only:
            print(f"Measuring {part}", file=sys.stderr)
            rows += measure(site, sentences)
    method = (
        f"The voice holds {info['minutes']:.0f} minutes at {info['sample_rate']} Hz. For speed, "
        f"Chromium and Python take turns to start afresh and speak {len(sentences)} sentences, and "
        "all of Chromium's processes are counted. Waits are those of the page for talking. "
        f"Figures are medians of {ROUNDS} rounds, but for opening the file. Slowed, Chromium's "
        f"processes are stopped for {SLOWING - 1} parts in {SLOWING} of every "
        f"{1000 * SLOWING * RUNNING_SECONDS:.0f} ms or so, since DevTools' throttling does not "
        "reach a worker. Memory is the resident memory of the tab's process. Most of a blank "
        "tab's is Chromium's code, which tabs share. Each of the phrases is new."
    )
    method = textwrap.fill(method, 100, break_on_hyphens=False)
    return f"{report.table(['measure', 'in Chromium'], rows)}\n\n{method}"


def main(arguments: Sequence[str] | None = None) -> int:
    parser = report.common_parser("browser", __doc__)
    add = parser.add_argument
    add("--voice", type=Path, metavar="FILE", help="a packed voice; default: the site's starter")
    add("--only", nargs="*", default=PARTS, choices=PARTS, help="some parts, or none")
    add("--audio", type=Path, metavar="DIR", help="write both engines' speech in this new folder")
    options = parser.parse_args(arguments)
    with tempfile.TemporaryDirectory() as scratch:
        page = report.FIGURES if options.write else None
        return report.publish("browser", lambda: _measure(options, Path(scratch)), page)


if __name__ == "__main__":
    raise SystemExit(main())
