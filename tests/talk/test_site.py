"""Exporting the site."""

import json
import runpy
import shutil
import subprocess
import sys
from pathlib import Path
from zipfile import ZipFile

import pytest

from hybrid_tts import OutputError, Voice
from hybrid_tts.bundled import STARTER
from hybrid_tts.cli.main import main
from hybrid_tts.errors import MissingExtraError
from hybrid_tts.prepare.prepared import PreparedInventory
from hybrid_tts.system.files import file_digest
from hybrid_tts.talk import runtime
from hybrid_tts.talk import site as exporting
from hybrid_tts.talk.runtime import ExportError, files_in
from hybrid_tts.talk.site import export_site

ROOT = Path(__file__).parents[2]


@pytest.fixture
def offline(site, export_cache, monkeypatch):
    """After the first export, no program is run."""
    monkeypatch.setenv("HYBRID_TTS_CACHE", str(export_cache))
    monkeypatch.delattr(subprocess, "run")


def test_the_listing_has_every_file_and_the_site_is_small(site):
    listing, files = json.loads((site / "site.json").read_text()), files_in(site)
    unlisted = {"site.json", "service-worker.js"}
    assert listing["files"] == {name: file_digest(site / name) for name in files.keys() - unlisted}
    assert listing["version"].encode() in files["service-worker.js"]
    assert sum(map(len, files.values())) < 38e6
    for name in ("Mozilla Public License", "Microsoft", "NumPy", "msgspec", "Xiph", "CMU", "PSF"):
        assert name.encode() in files["licences.html"]


def test_the_starter_is_a_packed_voice(site):
    voice = Voice.load(site / "starter.voice")
    assert 5 <= voice.info()["minutes"] <= 15
    assert voice.synthesize("Hello there.").audio.std() > 0.01


def test_nothing_of_the_users_goes_with_the_starter(tmp_path, monkeypatch):
    starter = shutil.copytree(STARTER, tmp_path / "starter")
    (starter / "lexicon.txt").write_text("secret s iy1\n")
    monkeypatch.setenv("HYBRID_TTS_DATA", str(tmp_path / "data"))
    assert main(["exclude", PreparedInventory(STARTER).recordings[0].id, "0.5", "0.9"]) == 0
    assert PreparedInventory(STARTER).exclusions()
    monkeypatch.setattr(exporting, "STARTER", starter)
    (tmp_path / "a.voice").write_bytes(exporting._pack_starter()["starter.voice"])
    with ZipFile(tmp_path / "a.voice") as archive:
        assert not [name for name in archive.namelist() if name.startswith(("lexicon", "exclu"))]


def test_a_second_export_replaces_only_its_own_files(site, offline, tmp_path, monkeypatch):
    folder = shutil.copytree(site, tmp_path / "site", copy_function=shutil.copyfile)
    (folder / "CNAME").write_text("mine")
    with monkeypatch.context() as patch:
        patch.setattr(exporting, "_core", lambda: {"earlier.bin": b"a"})
        export_site(folder)
    assert (folder / "engine/earlier.bin").exists() and not (folder / "engine/core.bin").exists()
    export_site(folder)
    assert files_in(folder) == files_in(site) | {"CNAME": b"mine"}
    (folder / "site.json").unlink()  # as when an export is interrupted
    export_site(folder)
    assert files_in(folder) == files_in(site) | {"CNAME": b"mine"}


@pytest.mark.parametrize("name", ["index.html", "service-worker.js", "starter.voice"])
def test_a_changed_file_stops_the_export_before_it_writes(site, offline, tmp_path, name):
    folder = shutil.copytree(site, tmp_path / "site")
    (folder / name).write_bytes((site / name).read_bytes() + b" ")
    (folder / "hybrid-tts.js").unlink()
    before = files_in(folder)
    with pytest.raises(OutputError, match=rf"{name} exists.*another folder"):
        export_site(folder)
    assert files_in(folder) == before


def test_a_voice_is_no_place_for_the_site(voice_copy):
    with pytest.raises(OutputError, match="part of the voice"):
        export_site(voice_copy / "messages")
    assert not (voice_copy / "messages").exists()


@pytest.fixture
def npm(tmp_path, monkeypatch):
    """Let a line of Python stand for npm."""
    monkeypatch.setenv("HYBRID_TTS_CACHE", str(tmp_path))
    return lambda line: monkeypatch.setattr(
        runtime, "_node_and_npm", lambda: ([], [sys.executable, "-c", line])
    )


def test_a_download_is_announced_checked_and_kept(npm, tmp_path, caplog):
    caplog.set_level("INFO", "hybrid_tts")
    (tmp_path / "right").write_text("right")
    pin = runtime.Pin("thing", "1.0", file_digest(tmp_path / "right"))
    npm("open('thing.tgz', 'w').write('wrong')")
    with pytest.raises(ExportError, match="pinned hash"):
        runtime.download(pin)
    npm("raise SystemExit('npm error no network')")
    with pytest.raises(ExportError, match=r"no network.*check the network"):
        runtime.download(pin)
    npm("open('thing.tgz', 'w').write('right')")
    assert runtime.download(pin) == b"right" and "fetching thing 1.0" in caplog.text
    (tmp_path / "talk/thing/archive").write_text("rotten")
    assert runtime.download(pin) == b"right"
    npm("raise SystemExit(1)")
    assert runtime.download(pin) == b"right"


def test_without_node_the_extra_is_named(monkeypatch):
    for module in ("hybrid_tts.errors", "hybrid_tts.talk.runtime"):
        monkeypatch.setattr(f"{module}.find_spec", lambda _: None)
    monkeypatch.setenv("PATH", "")
    with pytest.raises(MissingExtraError, match=r"\[talk\]"):
        runtime.download(runtime.OPUS._replace(name="other"))


@pytest.mark.not_on_windows("needs clang")
def test_the_shipped_kernels_are_those_of_the_sources(tmp_path):
    if not (shutil.which("wasm-ld-19") and Path("/usr/include/wasm32-wasi").is_dir()):
        pytest.skip("install clang-19, lld-19 and wasi-libc to check the kernels for browsers")
    runpy.run_path(ROOT / "recipes/make_wasm_kernels.py")["main"](tmp_path / "made")
    shipped = file_digest(ROOT / "hybrid_tts/talk/engine/kernels.wasm")
    assert file_digest(tmp_path / "made") == shipped, "run python recipes/make_wasm_kernels.py"
