import shutil
import subprocess
import sys
import time

import numpy as np
import pytest
import soundfile
from filelock import FileLock

from hybrid_tts import HybridTTSError, Voice, build_voice
from hybrid_tts.build.runtime.stage_cache import StageCache
from hybrid_tts.build.speaker import find_speaker
from hybrid_tts.build.survey import survey_takes
from hybrid_tts.build.takes import gather_takes
from hybrid_tts.compose import compose_settings
from hybrid_tts.errors import CorpusError, OutputError
from hybrid_tts.settings.build import ComputeSettings

QUICK = {"recipe": "quick", "overrides": ["compute.jobs=1"]}


def finished_work(cache):
    paths = (path for path in cache.glob("build/*/[!.]*") if path.suffix != ".lock")
    return {path: path.stat().st_mtime_ns for path in paths if path.suffix != ".checkpoint"}


def stages_run(cache, before):
    return sorted(path.parent.name for path, _ in finished_work(cache).items() - before.items())


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.glob("[!.]*") if path.is_file()}


@pytest.fixture
def failing_trainer(monkeypatch):
    def fail(outputs, *job):
        raise HybridTTSError(f"asked to train {' and '.join(outputs)}")

    monkeypatch.setattr("hybrid_tts.build.networks.run_trainer", fail)


def test_the_same_content_runs_no_stage_again(tiny_corpus, tiny_voice, user_cache, tmp_path):
    before = finished_work(user_cache)
    moved = shutil.copytree(tiny_corpus, tmp_path / tiny_corpus.name, copy_function=shutil.copy)
    build_voice(moved, tmp_path / "again", **QUICK)
    assert stages_run(user_cache, before) == []
    assert contents(tmp_path / "again") == contents(tiny_voice)


def test_names_and_order_change_nothing(tiny_corpus, tiny_voice, tmp_path, failing_trainer):
    (corpus := tmp_path / "corpus").mkdir()
    for path in tiny_corpus.iterdir():
        shutil.copy(path, corpus / f"{99 - int(path.stem[-2:])}{path.suffix}")
    build_voice(corpus, tmp_path / "voice", **QUICK)
    voices = (Voice.load(folder) for folder in (tiny_voice, tmp_path / "voice"))
    np.testing.assert_array_equal(
        *(voice.synthesize("Any name will do.").audio for voice in voices)
    )


def test_changed_audio_is_analysed_again(tiny_corpus, voice_copy, user_cache, failing_trainer):
    before = finished_work(user_cache)
    corpus = shutil.copytree(tiny_corpus, voice_copy.parent / "corpus")
    samples, rate = soundfile.read(corpus / "take05.wav")
    soundfile.write(corpus / "take05.wav", np.roll(samples, 40), rate)
    with pytest.raises(HybridTTSError, match="train duration and acoustic"):
        build_voice(corpus, voice_copy, **QUICK)
    assert {"analysis", "aligner", "labels"} <= set(stages_run(user_cache, before))


def test_changed_text_is_aligned_again(tiny_corpus, voice_copy, user_cache, failing_trainer):
    before = finished_work(user_cache)
    corpus = shutil.copytree(tiny_corpus, voice_copy.parent / "corpus")
    (corpus / "take05.txt").write_text("Oh " + (corpus / "take05.txt").read_text())
    with pytest.raises(HybridTTSError, match="train duration and acoustic"):
        build_voice(corpus, voice_copy, **QUICK)
    stages = stages_run(user_cache, before)
    assert "labels" in stages and "analysis" not in stages


def test_a_failed_build_leaves_the_old_voice_whole(tiny_corpus, voice_copy, failing_trainer):
    old = contents(voice_copy)
    with pytest.raises(HybridTTSError, match=r"train duration$"):
        build_voice(tiny_corpus, voice_copy, recipe="quick", overrides=["model.duration.width=24"])
    assert contents(voice_copy) == old
    assert not (voice_copy / ".build.draft").exists()


def test_a_killed_build_resumes(tiny_corpus, voice_copy, user_cache):
    old, before = contents(voice_copy), finished_work(user_cache)
    overrides = ["compute.jobs=1", "model.acoustic.min_steps=300"]
    program = (
        "import sys; from hybrid_tts import build_voice;"
        "build_voice(*sys.argv[1:3], recipe='quick', overrides=sys.argv[3:])"
    )
    build = subprocess.Popen([sys.executable, "-c", program, tiny_corpus, voice_copy, *overrides])
    try:
        while not (checkpoints := list(user_cache.glob("build/networks/[!.]*.checkpoint"))):
            assert build.poll() is None
            time.sleep(0.01)
    finally:
        build.kill()
        build.wait()
    assert contents(voice_copy) == old

    build_voice(tiny_corpus, voice_copy, recipe="quick", overrides=overrides)
    assert stages_run(user_cache, before) == ["networks"] * 4  # .pt, losses, ONNX, and quantised
    assert not checkpoints[0].exists()
    replaced = old.keys() - contents(voice_copy).keys()
    assert [name.split("-")[0] for name in replaced] == ["acoustic"]
    assert Voice.load(voice_copy).synthesize("Hello.").words


def test_unusable_folders_are_refused(tiny_corpus, tmp_path):
    with pytest.raises(CorpusError, match="no transcribed recordings"):
        build_voice(tmp_path, tmp_path / "voice", **QUICK)
    with FileLock(tmp_path / ".build.lock"), pytest.raises(OutputError, match="another build"):
        build_voice(tiny_corpus, tmp_path, **QUICK)
    (tmp_path / "notes.txt").touch()
    with pytest.raises(OutputError, match="holds other files"):
        build_voice(tiny_corpus, tmp_path, **QUICK)
    with pytest.raises(OutputError, match="cannot create"):
        build_voice(tiny_corpus, tmp_path / "notes.txt/voice", **QUICK)


def test_the_f0_range_does_not_depend_on_what_the_cache_has_seen(tiny_corpus, tmp_path):
    takes, settings = gather_takes(tiny_corpus)[0], compose_settings("quick").analysis
    cold, warm = (
        StageCache(ComputeSettings(str(tmp_path / name), 1, "local", None, 5)) for name in "ab"
    )
    takes = survey_takes(takes, warm)[0]
    for first in range(3):
        find_speaker(takes[first : first + 1], settings, warm)
    assert find_speaker(takes[:6], settings, warm) == find_speaker(takes[:6], settings, cold)
