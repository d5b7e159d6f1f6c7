"""Targets out of a voice, and into it."""

from pathlib import Path

import numpy as np
import pytest
import soundfile

from hybrid_tts import AudioError, Targets, TargetsError, Voice
from hybrid_tts.analysis.f0 import track_f0
from hybrid_tts.cli.main import main
from hybrid_tts.compose import mode_names

FIXTURES = Path(__file__).parents[1] / "fixtures"
TEXT = "Seven green lanterns, all broken, hung there.\n\nAre they yours?"
SSML = '<speak><break time="1s"/>One <mark name="a"/>two.<break time="0.7s"/></speak>'
TEXTLESS_MODES = ["small_unit", "small_unit_greedy", "parametric", "world"]


@pytest.fixture(scope="module")
def targets(tiny_speaker):
    return tiny_speaker.predict(TEXT)


def semitones(speech):
    f0 = track_f0(speech.audio, speech.sample_rate, floor=100, ceiling=500)
    return 12 * np.log2(np.median(f0[f0 > 0]))


def every_5_ms(targets):
    rows = targets.times.searchsorted(np.arange(0, targets.duration, 0.005))
    f0 = (targets.f0 * targets.voiced)[rows]
    return {"frame_period": 0.005, "f0": f0, "magnitude": targets.magnitude[rows]}


@pytest.mark.parametrize(
    ("text", "mode", "options"),
    [
        *((TEXT, mode, {}) for mode in mode_names()),
        (TEXT, None, {"rate": 1.5, "pitch": -2, "volume": 0.5}),
        (SSML, None, {"ssml": True}),
        ("Hello 日本.", None, {}),
    ],
)
def test_saved_predictions_give_the_samples_of_synthesize(
    tiny_speaker, tmp_path, text, mode, options
):
    tiny_speaker.predict(text, mode, **options).save(tmp_path / "a.npz")
    rendered = tiny_speaker.render(Targets.load(tmp_path / "a.npz"), mode)
    spoken = tiny_speaker.synthesize(text, mode, **options)
    np.testing.assert_array_equal(rendered.audio, spoken.audio)
    for name in ("words", "marks", "warnings"):
        assert getattr(rendered, name) == getattr(spoken, name)


def test_a_recorded_sentence_is_kept_until_its_targets_change(tiny_speaker):
    text = next(tiny_speaker.inventory.labels()).text
    targets = tiny_speaker.predict(text)
    same = tiny_speaker.render(targets)
    np.testing.assert_array_equal(same.audio, tiny_speaker.synthesize(text).audio)
    targets.magnitude[:] -= 1  # in place
    assert tiny_speaker.render(targets).audio.std() < 0.7 * same.audio.std()


@pytest.mark.parametrize("mode", mode_names())
def test_changed_f0_and_times_are_heard_in_every_mode(tiny_speaker, targets, mode):
    wanted = 12 * np.log2(np.median(targets.f0[targets.voiced])) + 3
    higher = tiny_speaker.render(targets.replace(f0=targets.f0 * 2 ** (3 / 12)), mode)
    assert semitones(higher) == pytest.approx(wanted, abs=1.5)
    assert higher.duration == pytest.approx(targets.duration, rel=0.05)
    slower = tiny_speaker.render(targets.replace(times=targets.times * 1.5), mode)
    assert slower.duration == pytest.approx(1.5 * targets.duration, rel=0.05)
    starts = [[word.start for word in speech.words] for speech in (slower, higher)]
    np.testing.assert_allclose(starts[0], 1.5 * np.array(starts[1]), atol=0.15)


def test_the_arrays_show_the_delivery(tiny_speaker):
    plain, asked = (tiny_speaker.predict("Seven lanterns.", **o) for o in ({}, {"pitch": 6}))
    np.testing.assert_allclose(asked.f0, plain.f0 * 2**0.5, rtol=1e-5)
    assert tiny_speaker.predict("Seven lanterns.", rate=2).duration < 0.6 * plain.duration


@pytest.mark.parametrize("mode", TEXTLESS_MODES)
def test_resynth_takes_another_programs_file(tiny_voice, tiny_speaker, targets, tmp_path, mode):
    np.savez(tmp_path / "a.npz", **every_5_ms(targets))
    arguments = [tmp_path / "a.npz", "--voice", tiny_voice, "--mode", mode, "--out-dir", tmp_path]
    assert main(["resynth", *map(str, arguments)]) == 0
    speech = tiny_speaker.render(Targets.load(tmp_path / "a.npz"), mode)
    np.testing.assert_allclose(soundfile.read(tmp_path / "a.wav")[0], speech.audio, atol=1e-4)
    assert speech.duration == pytest.approx(targets.duration, rel=0.05)
    wanted = 12 * np.log2(np.median(targets.f0[targets.voiced]))
    assert semitones(speech) == pytest.approx(wanted, abs=1)


def test_targets_with_no_text_are_refused_where_phones_are_needed(tiny_speaker, targets):
    bare = Targets(targets.times, targets.f0, targets.voiced, targets.magnitude)
    with pytest.raises(TargetsError, match="selects by phones"):
        tiny_speaker.render(bare, "diphone")


def test_analysed_speech_renders_as_it_is_resynthesised(tiny_speaker, tiny_corpus):
    samples, rate = soundfile.read(tiny_corpus / "take03.wav", dtype="int16")
    copy = tiny_speaker.resynthesize(tiny_corpus / "take03.wav").audio
    analysed = tiny_speaker.analyse(samples, rate)
    np.testing.assert_array_equal(tiny_speaker.render(analysed).audio, copy)
    np.testing.assert_array_equal(tiny_speaker.resynthesize(samples, sample_rate=rate).audio, copy)
    higher = tiny_speaker.render(analysed.replace(f0=analysed.f0 * 2 ** (3 / 12)))
    assert 2 < semitones(higher) - semitones(tiny_speaker.render(analysed)) < 4


@pytest.mark.parametrize(
    ("samples", "rate"),
    [
        (np.zeros(800), None),
        (np.zeros(0), 16000),
        (np.zeros((2, 800)), 16000),
        (np.full(800, np.nan), 16000),
        (np.zeros(601_000), 1000),
    ],
)
def test_wrong_audio_is_refused(tiny_speaker, samples, rate):
    with pytest.raises(AudioError):
        tiny_speaker.analyse(samples, rate)


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("f0", np.log, "in Hz"),
        ("f0", lambda f0: f0[1:], "shape"),
        ("f0", lambda f0: f0 * np.nan, "not finite"),
        ("f0", lambda f0: "high", "real numbers"),
        ("times", lambda times: times * 1000, "seconds"),
        ("times", np.flip, "rise"),
        ("voiced", lambda voiced: voiced * 100, "boolean"),
        ("magnitude", np.exp, "not a log"),
        ("magnitude", lambda nepers: nepers * 8.686, "natural log"),
        ("magnitude", np.transpose, "shape"),
    ],
)
def test_wrong_arrays_are_named(targets, name, change, message):
    with pytest.raises(TargetsError, match=f"{name}.*{message}"):
        targets.replace(**{name: change(getattr(targets, name))})


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"f0": np.array([{}])}, "objects"),
        ({"frame_period": 5}, "seconds"),
        ({"origin": np.zeros(3, np.uint8)}, "damaged"),
        ({"format_version": 2}, "newer"),
        ({"sample_rate": 44100}, "44100 Hz"),
    ],
)
def test_wrong_files_are_refused(tiny_speaker, targets, tmp_path, changes, message):
    np.savez(tmp_path / "a.npz", **every_5_ms(targets) | changes)
    with pytest.raises(TargetsError, match=message):
        tiny_speaker.render(Targets.load(tmp_path / "a.npz"))


@pytest.mark.parametrize("seed", range(8))
def test_any_valid_targets_give_finite_speech(tiny_speaker, seed):
    random = np.random.default_rng(seed)
    count = [2, 60][seed // 4]
    times, f0 = np.cumsum(random.uniform(1e-4, 0.02, count)), random.uniform(20, 1500, count)
    targets = Targets(times, f0, random.random(count), random.uniform(-20, 2, (count, 60)))
    speech = tiny_speaker.render(targets, TEXTLESS_MODES[seed % 4])
    assert len(speech.audio) and np.abs(speech.audio).max() < 1


def test_one_voices_targets_drive_another(tiny_speaker):
    starter = Voice.load()
    text = next(starter.inventory.labels()).text  # its recorded frames are no other voice's
    predicted = starter.predict(text)
    arrays = (predicted.times, predicted.f0, predicted.voiced, predicted.magnitude)
    speech = tiny_speaker.render(Targets(*arrays))
    assert speech.duration == pytest.approx(predicted.duration, rel=0.1)


def test_a_file_of_format_1_opens_whole():
    """Predicted by the voice beside it, with a recorded phrase, a rate, a mark and a warning."""
    path = FIXTURES / "targets_format_1.npz"
    targets, stored = Targets.load(path), np.load(path)
    for name in ("times", "f0", "voiced", "magnitude", "sample_rate", "natural"):
        np.testing.assert_array_equal(getattr(targets, name), stored[name])
    voice = Voice.load(FIXTURES / "voice_format_3.voice")
    for mode in ("small_unit", "diphone"):
        speech = voice.render(targets, mode)
        assert [word.text for word in speech.words[-3:]] == ["go", "now", "yes"]
        assert [mark.name for mark in speech.marks] == ["a"] and "日本" in speech.warnings[0]
    assert voice.render(targets).duration == pytest.approx(targets.duration, rel=0.1)
