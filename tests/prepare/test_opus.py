"""Both decoders give what libsndfile reads from a whole file."""

import io
from unittest.mock import patch

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

from hybrid_tts.audio.writer import audio_file, to_int16
from hybrid_tts.prepare import opus
from hybrid_tts.prepare.writer import OPUS_RATES
from hybrid_tts.speak.kernels import library

needs_kernel = pytest.mark.skipif(
    not (library.compiled() and opus._libopus()), reason="there are no kernels, or no libopus"
)


def pages(packets, segments_a_page):
    cuts = [p[at : at + 255] for p in packets for at in range(0, len(p) + 1, 255)]
    groups = (cuts[at : at + segments_a_page] for at in range(0, len(cuts), segments_a_page))
    return b"".join(
        b"OggS" + bytes(22) + bytes([len(group), *map(len, group)]) + b"".join(group)
        for group in groups
    )


def write(path, rate, length, level=0.3):
    noise = np.random.default_rng(length).normal(0, 0.02, length)
    with audio_file(path, rate, format="opus") as writer:
        writer.write(np.clip(level * np.sin(np.arange(length) * 1400 / rate) + noise, -1, 1))
    return path


def decoded(path):
    return np.concatenate(list(opus.opus_blocks(path)[0]))


def assert_decodes_as_libsndfile(path):
    samples, whole = decoded(path), to_int16(soundfile.read(path, dtype="float32")[0])
    assert samples.dtype == np.int16 and samples.shape == whole.shape
    assert np.abs(samples - whole.astype(int)).max() <= 1


@given(st.lists(st.sampled_from([0, 1, 254, 255, 256, 510, 1275])), st.integers(1, 255))
def test_packets_are_whole_wherever_pages_end(sizes, segments_a_page):
    packets = [np.random.default_rng(size).bytes(size) for size in sizes]
    assert list(opus.ogg_packets(io.BytesIO(pages(packets, segments_a_page)))) == packets


@given(st.integers(1, 330))
def test_a_page_that_is_cut_short_is_refused(kept):
    page = pages([bytes(300), b"a"], 3)
    with pytest.raises(ValueError, match="cut short"):
        list(opus.ogg_packets(io.BytesIO(page[:kept])))


@pytest.mark.parametrize("unused", [pytest.param("_read_block", marks=needs_kernel), "_libopus"])
@given(st.sampled_from(OPUS_RATES), st.floats(0.001, 5), st.sampled_from([0.3, 2]))
def test_blocks_join_into_the_whole_file(tmp_path_factory, unused, rate, seconds, level):
    path = write(tmp_path_factory.mktemp("opus") / "a.opus", rate, round(rate * seconds), level)
    with patch.object(opus, unused, lambda: None), patch.object(opus, "BLOCK_PACKETS", 80):
        assert_decodes_as_libsndfile(path)


def test_other_audio_under_the_name_is_read_too(tmp_path):
    soundfile.write(tmp_path / "a.opus", np.sin(np.arange(9000)) / 2, 16000, format="OGG")
    assert_decodes_as_libsndfile(tmp_path / "a.opus")


@needs_kernel
@pytest.mark.parametrize("damaged", [b"", b"\xff\xff"])
def test_a_damaged_packet_is_refused(tmp_path, monkeypatch, damaged):
    path = write(tmp_path / "a.opus", 16000, 16000)
    with path.open("rb") as file:
        packets = list(opus.ogg_packets(file))
    packets[10] = damaged
    monkeypatch.setattr(opus, "ogg_packets", lambda _: iter(packets))
    with pytest.raises(ValueError, match="packet is damaged"):
        decoded(path)
