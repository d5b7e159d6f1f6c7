import sys

import numpy as np
import pytest
import soundfile

from hybrid_tts.analysis.filters import remove_rumble
from hybrid_tts.audio import files as audio
from hybrid_tts.audio.writer import to_int16
from hybrid_tts.errors import AudioError, OutputError


def tone(hertz, rate):
    return (0.5 * np.sin(2 * np.pi * hertz * np.arange(rate) / rate)).astype(np.float32)


@pytest.mark.parametrize("suffix", [".wav", ".FLAC", ".ogg", ".mp3"])
@pytest.mark.parametrize("rate", [8000, 20000, 48000])
def test_written_audio_reads_back(tmp_path, suffix, rate):
    path = tmp_path / f"tone{suffix}"
    audio.write_audio(path, tone(440, rate), rate)
    samples, found = audio.read_audio(path, 16000)
    assert (found, samples.dtype) == (16000, np.float32)
    assert np.corrcoef(samples[:15000], tone(440, 16000)[:15000])[0, 1] > 0.99
    assert audio.audio_info(path)[0] == pytest.approx(1, abs=0.01)
    assert list(tmp_path.iterdir()) == [path]


def test_channels_are_mixed(tmp_path):
    soundfile.write(tmp_path / "two.wav", np.tile([0.5, 0.0], (100, 1)), 8000)
    assert audio.read_audio(tmp_path / "two.wav")[0].tolist() == [0.25] * 100


@pytest.mark.parametrize("name", ["missing.wav", "text.wav", "text.raw", "empty.wav", "nan.wav"])
def test_bad_audio_is_refused(tmp_path, name):
    (tmp_path / "text.wav").write_text("not audio")
    (tmp_path / "text.raw").write_text("not audio")
    soundfile.write(tmp_path / "empty.wav", np.zeros(0), 8000)
    soundfile.write(tmp_path / "nan.wav", np.full(9, np.nan), 8000, subtype="FLOAT")
    with pytest.raises(AudioError, match=name):
        audio.read_audio(tmp_path / name)


@pytest.mark.parametrize("name", ["missing/out.wav", "out.xyz"])
def test_bad_output_is_refused(tmp_path, name):
    with pytest.raises(OutputError, match=name[-7:]):
        audio.write_audio(tmp_path / name, tone(440, 8000), 8000)
    assert not list(tmp_path.iterdir())


def test_int16_clips_instead_of_wrapping():
    assert to_int16(np.array([-2, 0.5, 1])).tolist() == [-32768, 16384, 32767]


def test_rumble_goes_and_speech_keeps_its_phase():
    cleaned = remove_rumble(tone(150, 16000) + tone(10, 16000) + 0.2, 16000)
    np.testing.assert_allclose(cleaned[2000:-2000], tone(150, 16000)[2000:-2000], atol=0.005)


def test_level_ignores_pauses():
    padded = np.pad(tone(200, 8000), 80000)
    assert audio.speech_level(padded, 8000) == pytest.approx(0.5 / np.sqrt(2), rel=0.01)
    assert audio.speech_level(np.zeros(10), 8000) == 0


@pytest.mark.parametrize("gains", [(1, -1), (1, -0.8), (1, 1), (0.001, 1)])
def test_an_inverted_channel_does_not_cancel_the_other(tmp_path, gains):
    soundfile.write(tmp_path / "two.wav", np.outer(tone(440, 8000), gains), 8000)
    wanted = tone(440, 8000) * np.abs(gains).mean()
    np.testing.assert_allclose(audio.read_audio(tmp_path / "two.wav")[0], wanted, atol=1e-3)


@pytest.mark.parametrize("suffix", [".m4a", ".webm", ".aac"])
def test_files_from_phones_and_browsers_are_read(tmp_path, write_compressed, suffix):
    path = tmp_path / f"tone{suffix}"
    write_compressed(path, tone(440, 48000), 48000)
    samples, rate = audio.read_audio(path)
    assert np.abs(np.fft.rfft(samples, rate)).argmax() == 440
    assert samples.std() == pytest.approx(0.35, abs=0.03)
    assert audio.audio_info(path) == (pytest.approx(1, abs=0.06), 48000)


def test_webm_is_known_by_its_content(tmp_path, write_compressed):
    write_compressed(tmp_path / "tone.webm", tone(440, 48000), 48000)
    samples, rate = audio.read_audio((tmp_path / "tone.webm").rename(tmp_path / "tone.wav"))
    assert len(samples) == pytest.approx(rate, rel=0.03)


@pytest.mark.parametrize("suffix", [".m4a", ".webm"])
def test_a_cut_off_phone_file_is_refused(tmp_path, write_compressed, suffix):
    path = tmp_path / f"tone{suffix}"
    write_compressed(path, tone(440, 48000), 48000)
    path.write_bytes(path.read_bytes()[:200])
    with pytest.raises(AudioError, match=path.name):
        audio.read_audio(path)


def test_without_ffmpeg_the_extra_is_named(tmp_path, write_compressed, monkeypatch):
    write_compressed(tmp_path / "tone.m4a", tone(440, 48000), 48000)
    monkeypatch.setitem(sys.modules, "av", None)
    with pytest.raises(AudioError, match=r"tone\.m4a.*\[studio\]"):
        audio.read_audio(tmp_path / "tone.m4a")
