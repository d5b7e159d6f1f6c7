import io
import subprocess
import sys

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

from hybrid_tts.audio.files import resample
from hybrid_tts.audio.writer import FORMATS, AudioWriter, audio_file, to_int16
from hybrid_tts.errors import OutputError

TONE = (0.5 * np.sin(np.arange(16000) * 0.1)).astype(np.float32)


def encoded(format, sample_rate=None, size=999):
    sink = io.BytesIO()
    with AudioWriter(sink, format, 16000, sample_rate) as writer:
        for start in range(0, len(TONE), size):
            writer.write(TONE[start : start + size])
    return io.BytesIO(sink.getvalue())


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("asked", [1000, 12345, 44100, 96001, 384000])
def test_any_rate_keeps_the_length_and_the_timing(format, asked):
    samples, rate = soundfile.read(encoded(format, asked))
    assert rate == asked or format == "mp3" or (format, rate) in [("ogg", 192000), ("flac", 96010)]
    assert len(samples) / rate == pytest.approx(1, abs=0.002)
    assert np.corrcoef(resample(samples, rate, 16000)[:15000], TONE[:15000])[0, 1] > 0.98


@given(st.integers(50, 20000))
def test_chunks_leave_no_seams(size):
    samples, _ = soundfile.read(encoded("wav", 22050, size))
    np.testing.assert_allclose(samples, resample(TONE, 16000, 22050), atol=1e-4)


def test_a_wav_past_its_limit_becomes_rf64(monkeypatch):
    monkeypatch.setattr("hybrid_tts.audio.writer._MAX_WAV_BYTES", 100)
    monkeypatch.setattr("hybrid_tts.audio.writer._COPY_BYTES", 3000)
    with soundfile.SoundFile(encoded("wav")) as file:
        assert file.format == "RF64"
        np.testing.assert_array_equal(file.read(dtype="int16"), to_int16(TONE))


def test_an_interruption_leaves_no_file(tmp_path):
    with pytest.raises(KeyboardInterrupt), audio_file(tmp_path / "a.ogg", 16000) as writer:
        writer.write(TONE)
        raise KeyboardInterrupt
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("format", [*FORMATS, "opus", "pcm"])
@pytest.mark.parametrize("share", [0, 0.5, 0.99])
@pytest.mark.not_on_windows("needs a limit on file sizes")
def test_a_full_disk_is_an_error_wherever_it_fills(tmp_path, format, share):
    resource = pytest.importorskip("resource")
    path, limits = tmp_path / "audio", resource.getrlimit(resource.RLIMIT_FSIZE)

    def write():
        with audio_file(path, 16000, format=format) as writer:
            writer.write(TONE)

    write()
    whole = path.read_bytes()
    resource.setrlimit(resource.RLIMIT_FSIZE, (int(share * len(whole)), limits[1]))
    try:
        with pytest.raises(OutputError, match="room"):
            write()
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [whole]


def test_a_short_write_is_an_error(tmp_path, monkeypatch):
    monkeypatch.setattr(soundfile.SoundFile, "_array_io", lambda *_: 0)
    with pytest.raises(OutputError, match="room"), audio_file(tmp_path / "a.mp3", 16000) as writer:
        writer.write(TONE)


def test_files_need_no_pyav(tmp_path):
    script = (
        "import sys, pathlib, numpy; sys.modules['av'] = None\n"
        "from hybrid_tts.audio.writer import FORMATS, audio_file\n"
        "for format in (*FORMATS, 'opus', 'pcm'):\n"
        "    with audio_file(pathlib.Path(sys.argv[1], format), 16000, format=format) as writer:\n"
        "        writer.write(numpy.zeros(999))"
    )
    subprocess.run([sys.executable, "-c", script, tmp_path], check=True)
