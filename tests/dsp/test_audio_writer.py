import io

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

from hybrid_tts.dsp.audio import resample
from hybrid_tts.dsp.audio_writer import FORMATS, AudioWriter, audio_file, to_int16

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
    monkeypatch.setattr("hybrid_tts.dsp.encoders._MAX_WAV_BYTES", 100)
    monkeypatch.setattr("hybrid_tts.dsp.encoders._COPY_BYTES", 3000)
    with soundfile.SoundFile(encoded("wav")) as file:
        assert file.format == "RF64"
        np.testing.assert_array_equal(file.read(dtype="int16"), to_int16(TONE))


def test_an_interruption_leaves_no_file(tmp_path):
    with pytest.raises(KeyboardInterrupt), audio_file(tmp_path / "a.ogg", 16000) as writer:
        writer.write(TONE)
        raise KeyboardInterrupt
    assert not list(tmp_path.iterdir())
