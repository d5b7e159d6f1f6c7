import errno
import os
import shutil
import signal
from contextlib import suppress
from itertools import islice
from pathlib import Path

import numpy as np
import pytest
import soundfile
import soxr
from hypothesis import HealthCheck, settings

from hybrid_tts import build_voice
from hybrid_tts.bundled import STARTER
from hybrid_tts.prepare.prepared import PreparedInventory
from hybrid_tts.voice import Voice

settings.register_profile(
    "quick",
    max_examples=40,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("quick")

# A shell's background job ignores Ctrl-C, and the commands that the tests interrupt would too.
signal.signal(signal.SIGINT, signal.default_int_handler)

# Without these, Chromium calls its maker's servers while the tests run.
CHROMIUM_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
]


def pytest_collection_modifyitems(items):
    """The longest files go first, so that no worker is left alone with one at the end."""
    longest = ("test_intelligibility.py", "studio/test_page.py", "test_comparing.py")
    items.sort(key=lambda item: not item.path.as_posix().endswith(longest))
    for item in items:
        if "launch_browser" in item.fixturenames:
            item.add_marker(pytest.mark.not_on_windows("needs a browser"))
        elif "site" in item.fixturenames:
            item.add_marker(pytest.mark.not_on_windows("Node.js does not start under Wine"))


@pytest.fixture(scope="session")
def corpora():
    """The folder of real recordings that HYBRID_TTS_CORPORA names."""
    folder = os.environ.get("HYBRID_TTS_CORPORA")
    if not folder:
        pytest.skip("set HYBRID_TTS_CORPORA to a folder of corpora to test on real speech")
    return Path(folder).resolve()


@pytest.fixture(scope="session", autouse=True)
def user_cache(tmp_path_factory):
    """Keep tests, and the processes they start, out of the user's own cache."""
    folder = tmp_path_factory.mktemp("cache")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("HYBRID_TTS_CACHE", str(folder))
        patch.setenv("HYBRID_TTS_DATA", str(tmp_path_factory.mktemp("data")))
        yield folder


@pytest.fixture
def strict_files(monkeypatch):
    """Refuse, as Windows does and Wine may not, to move, replace or delete what we have open.

    That covers the folders above it, and mapped files, since a map keeps its file open.
    """
    import psutil

    def held():
        files = [Path(file.path) for file in psutil.Process().open_files()]
        places = {place for file in files if file.exists() for place in (file, *file.parents)}
        return [place.stat() for place in places]

    def strict(operation, path_count):
        def checked(*arguments, **options):
            for path in arguments[:path_count]:
                with suppress(FileNotFoundError):
                    status = os.lstat(path, dir_fd=options.get("dir_fd"))
                    if any(os.path.samestat(status, each) for each in held()):
                        raise PermissionError(errno.EACCES, "The file is in use", str(path))
            return operation(*arguments, **options)

        return checked

    for name, path_count in {"replace": 2, "rename": 2, "unlink": 1, "remove": 1}.items():
        monkeypatch.setattr(os, name, strict(getattr(os, name), path_count))
    monkeypatch.setattr("hybrid_tts.system.files._WINDOWS", True)


@pytest.fixture(scope="session")
def make_corpus(tmp_path_factory, user_cache):
    """Make a folder of the starter voice's first recordings, each with a .txt beside it."""
    starter = PreparedInventory(STARTER)

    def make_corpus(count, rate):
        folder = tmp_path_factory.mktemp("corpus")
        for index, label in enumerate(islice(starter.labels(), count)):
            samples = soxr.resample(starter.recording(index)[0] / 32768, starter.sample_rate, rate)
            soundfile.write(folder / f"take{index:02}.wav", samples.clip(-1, 1), rate)
            (folder / f"take{index:02}.txt").write_text(label.text, encoding="utf-8")
        return folder

    return make_corpus


@pytest.fixture(scope="session")
def tiny_corpus(make_corpus):
    """A folder of 30 sentences at 16 kHz. Copy it before changing it."""
    return make_corpus(30, 16000)


@pytest.fixture(scope="session")
def two_people(tiny_corpus, tmp_path_factory):
    """Ten takes of `tiny_corpus`, five `other` ones of a larger person, and a clip of each beside.

    That person is simulated, by playing the takes slower.
    """
    folder = tmp_path_factory.mktemp("people") / "corpus"
    folder.mkdir()
    paths = sorted(tiny_corpus.glob("*.wav"))
    for index, joined in enumerate([*zip(paths[:15]), paths[15:18], paths[18:22]]):
        path, rate = joined[0], soundfile.info(joined[0]).samplerate
        samples = np.concatenate([soundfile.read(each)[0] for each in joined])
        name = "other" if index in (*range(10, 15), 16) else "take"
        if name == "other":
            samples = soxr.resample(samples, 0.72 * rate, rate).clip(-1, 1)
        if index < 15:
            soundfile.write(folder / f"{name}{index:02}.wav", samples, rate)
            shutil.copy(path.with_suffix(".txt"), folder / f"{name}{index:02}.txt")
        else:
            soundfile.write(folder.with_name(f"{name}.wav"), samples, rate)
    return folder


@pytest.fixture(scope="session")
def tiny_build(tiny_corpus, tmp_path_factory):
    """The report of a quick build. Its stages stay in the cache, for later builds to share."""
    folder = tmp_path_factory.mktemp("voices") / "tiny"
    return build_voice(tiny_corpus, folder, recipe="quick", overrides=["compute.jobs=1"])


@pytest.fixture(scope="session")
def tiny_voice(tiny_build):
    """The folder of a voice made from `tiny_corpus`. To change it, take `voice_copy`."""
    return tiny_build.path


@pytest.fixture
def voice_copy(tiny_voice, tmp_path):
    """The folder of a copy of `tiny_voice`, without its derived tables."""
    return shutil.copytree(tiny_voice, tmp_path / "voice", ignore=shutil.ignore_patterns("derived"))


@pytest.fixture(scope="session")
def tiny_inventory(tiny_voice):
    return PreparedInventory(tiny_voice)


@pytest.fixture(scope="session")
def tiny_speaker(tiny_voice):
    """`tiny_voice`, loaded."""
    return Voice.load(tiny_voice)


@pytest.fixture(scope="session")
def write_compressed():
    """Write mono samples as a phone or a browser does, by the path's extension."""
    import av

    def write(path, samples, rate):
        codec = "libopus" if path.suffix == ".webm" else "aac"
        # A browser writes as it records, so its file states no length.
        with av.open(path, "w", options={"live": "1"} if path.suffix == ".webm" else {}) as file:
            stream = file.add_stream(codec, rate=rate, layout="mono")
            frame = av.AudioFrame.from_ndarray(samples[None].astype("float32"), "fltp", "mono")
            frame.sample_rate, frame.pts = rate, 0
            file.mux([*stream.encode(frame), *stream.encode(None)])

    return write


@pytest.fixture(scope="module")
def launch_browser():
    """Start headless Chromium, driven by Playwright, with further flags.

    Playwright keeps an asyncio loop running in the main thread, so the browser lives for one
    module only, and tests in that module cannot call `asyncio.run`.
    """
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        pytest.skip("put chromium on PATH to test the pages")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield lambda *flags: playwright.chromium.launch(
            executable_path=chromium, args=[*CHROMIUM_FLAGS, *flags]
        )


def allow_routes(page):
    """Call before a page loads. Chromium can let a request slip past a page's first route."""
    page.route("**/never-asked-for", lambda route: route.abort())


@pytest.fixture(scope="module")
def browser(launch_browser):
    with launch_browser() as browser:
        yield browser
