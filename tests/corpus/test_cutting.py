import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from hybrid_tts.audio.files import write_audio
from hybrid_tts.build.corpus.cutting import MAX_PIECE, cut_recording, find_pieces


@given(st.lists(st.tuples(st.integers(20, 4000), st.integers(0, 400)), max_size=12))
def test_every_sound_is_in_one_piece_of_bounded_length(runs):
    levels = np.array([x for sound, gap in runs for x in [-20.0] * sound + [-60.0] * gap])
    uses = np.zeros(len(levels))
    for start, end in find_pieces(levels):
        assert 0 <= start < end <= min(start + MAX_PIECE, len(levels))
        uses[start:end] += 1
    assert (uses[levels == -20] == 1).all() and (uses <= 1).all()


def test_cuts_fall_in_the_pauses_of_a_noisy_room(tmp_path):
    loudness = np.tile(np.repeat([0.005, 0.1, 0.1, 0.1, 0.005], 8000), 6)
    samples = np.random.default_rng(0).normal(size=len(loudness)) * loudness + 0.1
    write_audio(tmp_path / "a.flac", samples, 8000)
    pieces = [piece for _, piece, _ in cut_recording(tmp_path / "a.flac")]
    assert [len(piece) / 8000 for piece in pieces] == [3.4] * 6
    assert all(max(piece[:1500].std(), piece[-1500:].std()) < 0.01 for piece in pieces)
