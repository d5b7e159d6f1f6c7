"""A message comes back as it was said."""

import shutil
from zipfile import ZipFile

import numpy as np
import pytest
import soundfile
import soxr
from hypothesis import example, given, settings
from hypothesis import strategies as st

from hybrid_tts import Voice, build_voice
from hybrid_tts.build.messages import bank_messages
from hybrid_tts.prepare.message_store import MessageRow, add_message, sounding_span
from hybrid_tts.prepare.packing import pack_voice
from hybrid_tts.speak.exclusions import Exclusion
from hybrid_tts.speak.playback import resampled, stretched
from tests.messages.conftest import RATE, gain_of, played, sound, write_bank


def build(corpora, voice):
    return build_voice(corpora, voice, recipe="quick", overrides=["compute.jobs=1"])


STEPS = ["rebuild", "exclude", "lexicon", "pack", "pack small", "unpack"]
MESSAGES = st.lists(
    st.tuples(
        st.text("abcxyzé'!? 爱", max_size=12),
        st.floats(0.002, 0.9),
        st.sampled_from([8000, RATE, 44100]),
    ),
    min_size=1,
    max_size=3,
)


@settings(max_examples=4)
@example([("", 0.1, RATE), ("é", 0.9, 8000)], [*STEPS, "rebuild"])
@given(MESSAGES, st.lists(st.sampled_from(STEPS), max_size=3))
def test_it_comes_back_after_anything(tiny_corpus, tiny_voice, tmp_path_factory, messages, steps):
    folder = tmp_path_factory.mktemp("steps")
    corpus = shutil.copytree(tiny_corpus, folder / tiny_corpus.name)
    voice = shutil.copytree(tiny_voice, folder / "voice")
    rows = [
        (f"m{n}", f"Zorp {n} {text}", "", sound(n, level=level, rate=rate), rate)
        for n, (text, level, rate) in enumerate(messages)
    ]
    write_bank(corpus, rows)
    bank_messages(voice, [corpus], "en-us")
    for number, step in enumerate(steps):
        if voice.is_file() and step in ("unpack", "rebuild", "lexicon"):
            with ZipFile(voice) as archive:
                archive.extractall(voice := folder / f"unpacked{number}")
        if step == "rebuild":
            build(corpus, voice)
        elif step == "exclude":
            Voice.load(voice).inventory.exclusion_store.add(Exclusion(f"take0{number}", 0, 9999))
        elif step == "lexicon":
            (voice / "lexicon.txt").write_text("zorp k ae1 t\n")
        elif step.startswith("pack"):
            pack_voice(voice, voice := folder / f"{number}.voice", small="small" in step)
        speaker = Voice.load(voice)
        gains = [
            gain_of(speaker.synthesize(text).audio, resampled(samples, rate, RATE))
            for _, text, _, samples, rate in rows
        ]
        assert gains == pytest.approx(gains[:1] * len(gains), rel=1e-4)


def test_what_a_build_would_drop_or_level_is_kept(tiny_corpus, tiny_build, tmp_path):
    corpus = shutil.copytree(tiny_corpus, tmp_path / "corpus")
    speech = soundfile.read(corpus / "take00.wav", dtype="float32")[0][RATE // 2 : 2 * RATE]
    paused = np.concatenate([sound(1), np.zeros(round(2.2 * RATE), np.float32), sound(2)])
    rows = [
        ("laugh", "You got me.", "", np.concatenate([speech, sound(3, 1.0)])),
        ("name", "Caoimhe Xzq.", "", speech),
        ("voicemail", "Call me back.", "", soxr.resample(speech, RATE, 8000), 8000),
        ("whisper", "Hush.", "", sound(4, level=0.004)),
        ("shout", "Help!", "", sound(5, level=0.8)),
        ("pause", "Wait for it.", "", paused),
    ]
    write_bank(corpus, rows)
    report = build(corpus, tmp_path / "voice")
    assert (report.left_out, report.messages) == (tiny_build.left_out, len(rows))
    voice = Voice.load(tmp_path / "voice")
    heard = {row[0]: voice.synthesize(row[1]) for row in rows}
    assert all(played(speech) == [name] for name, speech in heard.items())
    gains = [gain_of(heard[name].audio, samples) for name, _, _, samples in rows[3:]]
    assert gains == pytest.approx(gains[:1] * 3, rel=1e-4)
    # None is material for new speech.
    assert voice.inventory.manifest.files == Voice.load(tiny_build.path).inventory.manifest.files


def test_rate_and_volume(banked):
    plain = banked.synthesize("I love you.")
    assert gain_of(banked.synthesize("I love you.", volume=0.5).audio, plain.audio) == 0.5
    assert np.abs(banked.synthesize("I love you.", volume=4).audio).max() < 1
    fast = banked.synthesize("I love you.", rate=2)
    assert fast.duration == plain.duration / 2
    assert fast.words[-1].end <= fast.duration


def test_more_than_16_bits_are_kept(voice_copy, tmp_path):
    samples = sound(0) * np.float32(0.013)
    soundfile.write(tmp_path / "a.wav", samples, RATE, "FLOAT")
    add_message(voice_copy, MessageRow("a", "Hush.", "", tmp_path / "a.wav"))
    gain_of(Voice.load(voice_copy).synthesize("hush").audio, samples)


@given(st.floats(0, 2), st.floats(0, 2), st.sampled_from([0, 1e-4, 5e-4]), st.floats(0.01, 0.5))
def test_only_silence_is_trimmed(before, after, noise, soft):
    body = np.concatenate([sound(1, level=soft), sound(2, level=0.9), sound(3, level=soft)])
    first = round(before * RATE)
    samples = np.pad(body, (first, round(after * RATE)))
    span = sounding_span(samples + sound(4, len(samples) / RATE, noise), RATE)
    assert span.start <= first
    assert span.stop >= first + len(body)
    if before + after > 0.3:
        assert min(span.stop, len(samples)) - span.start <= len(body) + 0.25 * RATE


RATES = st.sampled_from([8000, 11025, 16000, 22050, 44100, 48000])


@given(RATES, RATES, st.floats(50, 3400), st.floats(0.3, 5))
def test_resampling_keeps_a_tone(rate, new_rate, hertz, seconds):
    def tone(count, rate):
        return np.sin(2 * np.pi * hertz * np.arange(count) / rate).astype(np.float32)

    found = resampled(tone(count := round(seconds * rate), rate), rate, new_rate)
    assert len(found) == round(count * new_rate / rate)
    inner = slice(new_rate // 20, -new_rate // 20)
    np.testing.assert_allclose(found[inner], tone(len(found), new_rate)[inner], atol=1e-3)


@given(st.floats(0.25, 4), st.floats(70, 400))
def test_stretching_keeps_pitch_and_level(speed, hertz):
    tone = np.sin(2 * np.pi * hertz * np.arange(2 * RATE) / RATE).astype(np.float32)
    found = stretched(tone, RATE, speed)
    assert len(found) == round(len(tone) / speed)
    assert np.abs(np.fft.rfft(found, 8 * RATE)).argmax() / 8 == pytest.approx(hertz, rel=0.02)
    assert found.std() == pytest.approx(tone.std(), rel=0.05)


@given(st.integers(1, 2000), st.floats(0.25, 4), RATES)
def test_the_shortest_audio_has_a_length(count, speed, rate):
    assert len(stretched(resampled(sound(0, 1)[:count], rate, RATE), RATE, speed)) > 0
