"""The package as a program that imports it sees it."""

import inspect
import io
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import soundfile

import hybrid_tts
from hybrid_tts import OutputError, SettingsError, TextError, UsageError, Voice, VoiceError
from hybrid_tts.system.progress import showing_bars, track

TEXT = "Dr. Smith paid $3.50 for it. Was it green?\n\nIt was."
PROGRAM = """\
from hybrid_tts import Voice, Voise
with Voice.load() as voice:
    voice.synthesize("Hello.", rate=1.2).save("a.wav", sample_rate=8000)
    voice.synthesize("Hello.", rte=1.2)
    targets = voice.predict("Hello.")
    print(voice.render(targets.replace(f0=targets.f0 * 1.2)).units[0].recording)
    targets.replace(fo=targets.f0)
"""


@pytest.fixture(scope="module")
def speech(tiny_speaker):
    return tiny_speaker.synthesize(TEXT)


def test_mypy_catches_mistyped_names_outside_the_checkout(tmp_path):
    (tmp_path / "program.py").write_text(PROGRAM)
    # From the path, mypy treats it as installed, and reads it only if it has py.typed.
    environment = os.environ | {"PYTHONPATH": str(Path(hybrid_tts.__file__).parents[1])}
    command = [sys.executable, "-m", "mypy", "program.py"]
    found = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    errors = [line for line in found.stdout.splitlines() if ": error:" in line]
    assert [line.split(":")[1] for line in errors] == ["1", "4", "7"], found.stdout
    assert '"rte"' in errors[1]


def test_every_public_name_is_listed_and_documented():
    assert {*hybrid_tts.__all__, "__version__"} <= set(dir(hybrid_tts))
    assert hybrid_tts.__version__[0].isdigit()
    assert all(getattr(hybrid_tts, name).__doc__ for name in hybrid_tts.__all__)
    for cls in (Voice, hybrid_tts.Speech, hybrid_tts.Targets):
        for name, member in inspect.getmembers(cls, inspect.isroutine):
            assert name.startswith("_") or member.__doc__, name


@pytest.mark.parametrize("format", ["wav", "flac", "ogg", "mp3"])
def test_speech_saves_to_a_stream_that_cannot_seek(speech, format):
    class Pipe(io.BytesIO):
        def seekable(self):
            return False

    speech.save(pipe := Pipe(), 8000, format=format)
    found = soundfile.info(io.BytesIO(pipe.getvalue()))
    assert (found.format.lower(), found.samplerate) == (format, 8000)
    assert found.duration == pytest.approx(speech.duration, abs=0.2)


def test_speech_in_memory(speech):
    np.testing.assert_allclose(
        np.frombuffer(speech.to_pcm(), "<i2") / 2**15, speech.audio, atol=1e-4
    )
    low = speech.resample(8000)
    assert low.duration == pytest.approx(speech.duration, abs=1e-3) and low.units == speech.units
    assert len(repr(speech)) < 60 and speech._repr_html_().startswith("<audio controls")
    for stream, format in ((io.StringIO(), "wav"), (io.BytesIO(), "aiff")):
        with pytest.raises(OutputError):
            speech.save(stream, format=format)


def test_each_speech_has_its_own_warnings(tiny_speaker, speech):
    assert speech.warnings == ()
    with ThreadPoolExecutor(2) as pool:
        spoken = list(pool.map(tiny_speaker.synthesize, ["One 日本. Two.", "Hello.", "..."]))
    assert [len(each.warnings) for each in spoken] == [1, 0, 1]
    first, second = tiny_speaker.stream("One 日本."), tiny_speaker.stream("One.")
    begun = next(first)
    assert not any(chunk.warnings for chunk in second)
    [warning] = [warning for chunk in (begun, *first) for warning in chunk.warnings]
    assert "日本" in warning


@pytest.mark.parametrize("size", [1, 4, 1000])
def test_arriving_text_is_spoken_as_if_whole(tiny_speaker, speech, size):
    pieces = (TEXT[start : start + size] for start in range(0, len(TEXT), size))
    chunks = list(tiny_speaker.stream(pieces))
    np.testing.assert_array_equal(np.concatenate([c.audio for c in chunks]), speech.audio)
    assert tuple(word for chunk in chunks for word in chunk.words) == speech.words


def test_a_sentence_is_spoken_before_the_rest_arrives(tiny_speaker):
    pieces = iter(["One two", " three. Fo", "ur."])
    next(tiny_speaker.stream(pieces))
    assert list(pieces) == ["ur."]
    assert [chunk.warnings != () for chunk in tiny_speaker.stream(iter(["..."]))] == [True]
    for wrong in (iter([" "]), iter([b"One."]), b"One.", None):
        with pytest.raises(TextError):
            list(tiny_speaker.stream(wrong))


def test_phonemize_gives_what_is_spoken(tiny_speaker, speech):
    spoken = [
        (word.text, tuple(p.phone for p in word.phones), word.text_start, word.text_end)
        for word in speech.words
    ]
    assert tiny_speaker.phonemize(TEXT) == spoken


def test_mistakes_fail_at_the_call(tiny_speaker, tiny_voice):
    with pytest.raises(UsageError, match=r"Voice\.load"):
        Voice(str(tiny_voice))
    with pytest.raises(SettingsError, match="small_unit"):
        tiny_speaker.stream("Hello.", "small_unti")


def test_a_closed_voice_says_so_and_its_speech_lives_on(tiny_voice):
    with Voice.load(tiny_voice) as voice:
        speech = voice.synthesize("Hello.")
    assert speech.units and "closed" in repr(voice)
    with pytest.raises(VoiceError, match="closed"):
        voice.synthesize("Hello.")


def test_info_is_a_copy(tiny_speaker):
    tiny_speaker.info()["settings"].clear()
    assert tiny_speaker.info()["settings"]


def test_a_bar_is_drawn_only_when_asked_for(monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    list(track(range(3), "counting"))
    assert "counting" not in terminal.getvalue()
    with showing_bars():
        list(track(range(3), "counting"))
    assert "counting" in terminal.getvalue()
