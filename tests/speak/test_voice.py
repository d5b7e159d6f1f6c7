import os
import shutil
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import numpy as np
import pytest
import soundfile
from msgspec import to_builtins
from threadpoolctl import threadpool_info, threadpool_limits

from hybrid_tts import HybridTTSError, Voice
from hybrid_tts.compose import load_mode
from hybrid_tts.modes import tables
from hybrid_tts.settings import flatten

TEXT = "Seven green lanterns, all broken, hung by the door. Who left them there?"
PUBLISHED = "small_unit_greedy"
# `exhaustive` is meant to change nothing, and has its test beside the search. `recorded` has its
# own among the messages.
SETTINGS = {
    key: value
    for key, value in flatten(to_builtins(load_mode(PUBLISHED)), "mode.").items()
    if key not in ("mode.name", "mode.exhaustive", "mode.recorded")
}


@pytest.fixture(scope="module")
def speech(tiny_speaker):
    return tiny_speaker.synthesize(TEXT)


def test_speech_is_audible_float32_below_full_scale(speech):
    assert (speech.audio.dtype, speech.audio.ndim, speech.sample_rate) == (np.float32, 1, 16000)
    assert 2 < speech.duration < 10
    assert 0.05 < np.abs(speech.audio).max() < 1


def test_chunks_joined_equal_the_whole(tiny_speaker, speech):
    chunks = list(tiny_speaker.stream(TEXT))
    assert len(chunks) > 3
    np.testing.assert_array_equal(np.concatenate([chunk.audio for chunk in chunks]), speech.audio)
    assert tuple(word for chunk in chunks for word in chunk.words) == speech.words
    for first, second in pairwise(chunks):
        assert second.start == pytest.approx(first.start + first.duration)


def test_threads_that_share_a_fresh_voice_get_the_same_samples(voice_copy, speech):
    with ThreadPoolExecutor(4) as pool:
        for again in pool.map(Voice.load(voice_copy).synthesize, [TEXT] * 4):
            np.testing.assert_array_equal(again.audio, speech.audio)


def test_words_are_in_order_and_point_into_the_text(speech):
    written = [word.strip(",.?") for word in TEXT.split()]
    assert [TEXT[word.text_start : word.text_end] for word in speech.words] == written
    times = [time for word in speech.words for p in word.phones for time in (p.start, p.end)]
    assert times == sorted(times)
    assert times[0] > 0 and times[-1] < speech.duration
    for word in speech.words:
        assert word.phones[0].start == word.start < word.end == word.phones[-1].end


def test_units_can_be_found_in_the_corpus(tiny_speaker, tiny_corpus):
    untouched = ["mode.render.cross_fade=0", "mode.render.f0=unit"]
    speech = tiny_speaker.synthesize(TEXT, PUBLISHED, overrides=untouched)
    likeness = []
    for unit in speech.units:
        source = soundfile.read(tiny_corpus / f"{unit.recording}.wav")[0]
        cut = source[round(unit.source_start * 16000) : round(unit.source_end * 16000)]
        heard = speech.audio[round(unit.start * 16000) : round(unit.end * 16000)]
        assert len(cut) == len(heard)
        if cut.std() > 0.01:
            likeness.append(abs(np.corrcoef(cut, heard)[0, 1]))
    assert np.median(likeness) > 0.8


@pytest.mark.parametrize("key", SETTINGS)
def test_every_setting_changes_the_audio(tiny_speaker, key):
    value = SETTINGS[key]
    if isinstance(value, bool | str):
        other = {True: "false", False: "true", "unit": "target", "target": "unit"}[value]
    elif isinstance(value, tuple):
        other = "[join.f0,join.magnitude]"
    elif isinstance(value, int):
        other = value + 2
    else:
        other = value / 10 if value else 0.5
    base = ["mode.render.f0=unit"] if key.endswith("f0_smoothing") else []
    base += ["mode.render.envelope=0.5"] if key.endswith(("outline", "sharpening")) else []
    changed, usual = (
        tiny_speaker.synthesize(TEXT, PUBLISHED, overrides=overrides).audio
        for overrides in ([*base, f"{key}={other}"], base)
    )
    assert not np.array_equal(changed, usual)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("", {}),
        (" \n", {}),
        ("Hi.", {"mode": "small_unti"}),
        ("Hi.", {"overrides": ["mode.alfa=1"]}),
        ("Hi.", {"overrides": "mode.alpha=1"}),
    ],
)
def test_mistakes_get_one_line(tiny_speaker, text, options):
    with pytest.raises(HybridTTSError, match=r"\A.+\Z"):
        tiny_speaker.synthesize(text, **options)


def test_resynthesis_of_a_recording_uses_that_recording(tiny_speaker, tiny_corpus):
    speech = tiny_speaker.resynthesize(tiny_corpus / "take03.wav")
    original = soundfile.info(tiny_corpus / "take03.wav")
    assert speech.duration == pytest.approx(original.duration, rel=0.1)
    assert np.mean([unit.recording == "take03" for unit in speech.units]) > 0.6


@pytest.mark.parametrize("count", [1, 100, 8000])
def test_resynthesis_of_silence_is_quiet(tiny_speaker, tmp_path, count):
    soundfile.write(tmp_path / "silence.wav", np.zeros(count), 16000)
    assert np.abs(tiny_speaker.resynthesize(tmp_path / "silence.wav").audio).max() < 0.05


def test_speaking_imports_nothing_that_only_building_needs(voice_copy):
    program = (
        "import sys; from hybrid_tts import Voice; Voice.load(sys.argv[1]).synthesize('Hello.');"
        "print(*{'torch', 'numba', 'pyworld', 'joblib', 'hydra'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", program, voice_copy]).strip() == b""


@pytest.mark.parametrize(
    "key",
    [key for key in flatten(to_builtins(load_mode("small_unit")), "mode.") if "_weights." in key],
)
def test_every_weight_of_the_default_mode_changes_the_audio(tiny_speaker, key):
    # A join's F0 and phase also tell of its voicing, so they would hide that weight.
    others = [f"mode.join_weights.{name}=0" for name in ("f0", "phase") if name not in key]
    low, high = (
        tiny_speaker.synthesize(TEXT, overrides=[*others, f"{key}={value}"]) for value in (0, 30)
    )
    assert not np.array_equal(low.audio, high.audio)


def test_the_outline_setting_moves_the_level_toward_its_target(tiny_speaker):
    def levels(*overrides):
        audio = tiny_speaker.synthesize(
            TEXT, overrides=[f"mode.render.{o}" for o in overrides]
        ).audio
        return np.log(audio[: len(audio) // 400 * 400].reshape(-1, 400).std(axis=1) + 1e-4)

    recorded = levels("envelope=0")
    none, half, whole = (np.abs(levels(f"outline={x}") - recorded).mean() for x in (0, 0.5, 1))
    assert none < half < whole


def test_blas_threads_change_no_sample_and_are_put_back(voice_copy):
    spoken = []
    for count in (1, 3):
        shutil.rmtree(voice_copy / "derived", ignore_errors=True)
        with threadpool_limits(count):
            before = threadpool_info()
            voice = Voice.load(voice_copy)
            spoken.append([voice.synthesize(TEXT, mode).audio for mode in (None, "parametric")])
            assert all(library in threadpool_info() for library in before)
    np.testing.assert_equal(*spoken)


def test_the_first_use_of_a_mode_holds_up_no_other(voice_copy, monkeypatch, tmp_path):
    monkeypatch.setenv("HYBRID_TTS_CACHE", str(tmp_path / "cache"))
    voice, started, finish = Voice.load(voice_copy), threading.Event(), threading.Event()
    coded = tables._coded

    def slowly(*arguments):
        started.set()
        finish.wait(120)
        return coded(*arguments)

    monkeypatch.setattr(tables, "_coded", slowly)
    with ThreadPoolExecutor(1) as pool:
        slow = pool.submit(voice.synthesize, "Hello.", PUBLISHED)
        assert started.wait(60)
        assert voice.synthesize("Hello.").words and not slow.done()
        finish.set()
        assert slow.result().words


def test_telemetry_is_off_before_onnx_runtime_loads():
    program = (
        "import os, sys; import hybrid_tts;"
        "print('onnxruntime' in sys.modules, os.environ['ORT_DISABLE_TELEMETRY'])"
    )
    environment = {**os.environ, "ORT_DISABLE_TELEMETRY": "0"}
    printed = subprocess.check_output([sys.executable, "-c", program], env=environment, text=True)
    assert printed.split() == ["False", "1"]


def test_overrides_may_be_a_generator(tiny_voice):
    voice, changes = Voice.load(tiny_voice), ["mode.m=2"]
    speeches = [voice.synthesize("One. Two.", overrides=o) for o in (iter(changes), changes)]
    assert [max(unit.frames for unit in speech.units) for speech in speeches] == [2, 2]
