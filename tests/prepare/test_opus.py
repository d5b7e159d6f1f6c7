"""Decoding in blocks gives what libsndfile reads from a whole file."""

from unittest.mock import patch

import numpy as np
import soundfile
from hypothesis import given
from hypothesis import strategies as st

from hybrid_tts.audio.writer import audio_file, to_int16
from hybrid_tts.prepare import tables
from hybrid_tts.prepare.writer import OPUS_RATES


def write(path, rate, length, level=0.3):
    noise = np.random.default_rng(length).normal(0, 0.02, length)
    with audio_file(path, rate, format="opus") as writer:
        writer.write(np.clip(level * np.sin(np.arange(length) * 1400 / rate) + noise, -1, 1))
    return path


def decoded(path):
    return np.concatenate(list(tables.decode_opus(path.read_bytes())))


def assert_decodes_as_libsndfile(path):
    samples, whole = decoded(path), to_int16(soundfile.read(path, dtype="float32")[0])
    assert samples.dtype == np.int16 and samples.shape == whole.shape
    assert np.abs(samples - whole.astype(int)).max() <= 1


@given(st.sampled_from(OPUS_RATES), st.floats(0.001, 5), st.sampled_from([0.3, 2]))
def test_blocks_join_into_the_whole_file(tmp_path_factory, rate, seconds, level):
    path = write(tmp_path_factory.mktemp("opus") / "a.opus", rate, round(rate * seconds), level)
    with patch.object(tables, "BLOCK_SECONDS", 1.6):
        assert_decodes_as_libsndfile(path)


def test_other_audio_under_the_name_is_read_too(tmp_path):
    soundfile.write(tmp_path / "a.opus", np.sin(np.arange(9000)) / 2, 16000, format="OGG")
    assert_decodes_as_libsndfile(tmp_path / "a.opus")
