"""Damaged work, full disks and kills. Each build starts from a copy of the finished work."""

import errno
import os
import shutil
import signal
import subprocess
import sys

import pytest

from hybrid_tts import HybridTTSError, Voice
from hybrid_tts.build.runtime.stage_cache import StageCache
from hybrid_tts.build.stages import run_stages
from hybrid_tts.compose import compose_settings
from hybrid_tts.errors import OutputError
from hybrid_tts.settings.build import ComputeSettings
from hybrid_tts.system.files import remove_partials, replacing

KILLED_BUILD = """
import os, signal, sys
from hybrid_tts import build_voice
rename = os.replace
def replace(source, target):
    if sys.argv[1] in str(target):
        os.kill(os.getpid(), signal.SIGKILL)
    rename(source, target)
os.replace = replace
build_voice(*sys.argv[2:4], recipe="quick", overrides=sys.argv[4:])
"""


@pytest.fixture
def work(tiny_voice, user_cache, tmp_path):
    return shutil.copytree(user_cache / "build", tmp_path / "work")


@pytest.fixture
def build(tiny_corpus, voice_copy, work):
    def build(*overrides):
        overrides = ["compute.jobs=1", f"compute.work_dir={work}", *overrides]
        return run_stages([tiny_corpus], voice_copy, compose_settings("quick", overrides))

    return build


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.glob("[!.]*") if path.is_file()}


def remove(work, *kinds):
    for kind in kinds:
        shutil.rmtree(work / kind)


def test_damaged_work_is_redone_by_worker_processes(build, work, voice_copy):
    old = contents(voice_copy)
    for kind in ("speaker", "analysis", "labels", "examples"):
        for index, path in enumerate(sorted((work / kind).iterdir())):
            if index < 4 or kind in ("speaker", "labels"):
                path.write_bytes(path.read_bytes()[: index % 2 * path.stat().st_size // 2])
    build("compute.jobs=2")
    assert contents(voice_copy) == old


@pytest.mark.parametrize("kind", ["aligner", "networks", "labels"])
def test_sound_work_is_kept_and_the_rest_removed(kind, work, monkeypatch):
    path = next(p for p in (work / kind).iterdir() if p.suffix in (".npz", ".onnx", ".gz"))
    key, dot, suffix = path.name.partition(".")
    monkeypatch.setattr("hybrid_tts.build.runtime.stage_cache.cache_key", lambda: key)
    cache, whole = StageCache(ComputeSettings(str(work), 1, "local", None, 5)), path.read_bytes()
    assert cache.path(kind, dot + suffix).exists()
    path.with_suffix(".checkpoint").write_bytes(b"PK")
    for damaged in (b"", whole[: len(whole) // 2], bytes(len(whole))):
        path.write_bytes(damaged)
        assert not cache.path(kind, dot + suffix).exists()
    assert not path.with_suffix(".checkpoint").exists()


@pytest.mark.parametrize("lacking", [(), ("analysis",), ("examples",)], ids=str)
@pytest.mark.not_on_windows("needs a limit on file sizes")
def test_a_full_disk_leaves_the_old_voice(lacking, build, work, voice_copy):
    import resource

    old, limits = contents(voice_copy), resource.getrlimit(resource.RLIMIT_FSIZE)
    remove(work, *lacking)
    resource.setrlimit(resource.RLIMIT_FSIZE, (30_000, limits[1]))
    try:
        with pytest.raises(OutputError, match=r"^[^\n]*room[^\n]*$") as caught:
            build()
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert str(work if lacking else voice_copy) in str(caught.value)
    assert contents(voice_copy) == old
    assert not [*work.rglob(".partial-*"), *voice_copy.glob(".build.draft")]


def test_a_failure_to_publish_leaves_the_old_voice(build, voice_copy, monkeypatch):
    old, rename = contents(voice_copy), os.replace

    def replace(source, target):
        if target == voice_copy / "voice.json":
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        rename(source, target)

    monkeypatch.setattr(os, "replace", replace)
    with pytest.raises(OutputError, match="cannot put the voice"):
        build("voice.audio=opus", "mode=parametric")
    assert contents(voice_copy) == old


@pytest.mark.not_on_windows("needs POSIX signals")
def test_kills_lose_nothing_and_leave_nothing(build, tiny_corpus, work, voice_copy):
    old = contents(voice_copy)
    remove(work, "labels", "examples")
    overrides = ["compute.jobs=1", f"compute.work_dir={work}", "mode=parametric"]
    for moment in (work / "labels", work / "examples", voice_copy / "voice.json"):
        command = [sys.executable, "-c", KILLED_BUILD, moment, tiny_corpus, voice_copy, *overrides]
        assert subprocess.run(command, check=False).returncode == -signal.SIGKILL
        assert contents(voice_copy) == old
        assert (voice_copy / ".build.draft").exists()
    build()
    assert contents(voice_copy) == old
    assert not [*work.rglob(".partial-*"), *voice_copy.glob(".build.draft")]
    assert Voice.load(voice_copy).synthesize("Hello.").words


def test_a_live_writer_keeps_its_partial_file(tmp_path):
    with replacing(tmp_path / "result") as draft:
        remove_partials(tmp_path)
        assert draft.exists()


def test_a_second_build_is_refused_and_harms_nothing(build, voice_copy, monkeypatch):
    old = contents(voice_copy)

    def intrude(*_, **__):
        with pytest.raises(OutputError, match="another build"):
            build()

    monkeypatch.setattr("hybrid_tts.build.stages.write_own_tables", intrude)
    build()
    assert contents(voice_copy) == old


@pytest.mark.parametrize(
    ("override", "stages"),
    [
        ("voice.description=other", set()),
        ("model.seed=99", {"training"}),
        ("model.phase=flip", {"examples", "training"}),
        ("align.iterations=1", {"aligner", "labels", "examples", "training"}),
    ],
)
def test_a_setting_redoes_only_what_depends_on_it(override, stages, build, work, monkeypatch):
    def refuse(*job):
        raise HybridTTSError("training")

    override = override.replace("flip", str(not compose_settings("quick").model.phase))
    monkeypatch.setattr("hybrid_tts.build.networks.run_trainer", refuse)
    before, redone = set(work.glob("*/*")), set()
    try:
        build(override, "mode=parametric")
    except HybridTTSError as error:
        redone.add(str(error))
    assert redone | {path.parent.name for path in set(work.glob("*/*")) - before} == stages
