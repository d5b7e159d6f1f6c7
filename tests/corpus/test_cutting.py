from itertools import chain

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from hybrid_tts.analysis.turns import MIN_TURN, speaker_changes
from hybrid_tts.audio.files import read_audio, write_audio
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


def quick_talk(paths, output):
    """The takes in pairs, with a far shorter pause inside a pair than after it."""
    parts = []
    for index, path in enumerate(paths):
        samples, _ = read_audio(path, 16000)
        loud = np.flatnonzero(np.abs(samples) > 0.03 * np.abs(samples).max())
        parts += [samples[loud[0] : loud[-1]], np.zeros((3200, 12000)[index % 2], np.float32)]
    write_audio(output, np.concatenate(parts), 16000)
    return np.cumsum([len(part) for part in parts]).reshape(-1, 2)  # each pause's start and end


def test_a_piece_ends_where_someone_else_answers(two_people, tmp_path):
    own, other = (sorted(two_people.glob(f"{name}*.wav"))[:3] for name in ("take", "other"))
    pauses = quick_talk(chain(*zip(own, other, strict=True)), tmp_path / "a.wav")
    whole, pieces = read_audio(tmp_path / "a.wav")[0], list(cut_recording(tmp_path / "a.wav"))
    for start, samples, _ in pieces:
        assert np.array_equal(samples, whole[start : start + len(samples)])
        assert not any(start < first and end < start + len(samples) for first, end in pauses)
    assert sum(np.abs(samples).sum() for _, samples, _ in pieces) > 0.999 * np.abs(whole).sum()


def test_one_person_is_cut_at_the_clear_pauses_alone(two_people, tmp_path):
    quick_talk(sorted(two_people.glob("take*.wav"))[:8], tmp_path / "a.wav")
    assert len(list(cut_recording(tmp_path / "a.wav"))) == 4


@settings(max_examples=10)
@given(
    st.lists(st.sampled_from([0, 150, 3000]), min_size=1, max_size=5), st.sets(st.integers(1, 499))
)
def test_turns_begin_at_pauses_and_are_not_brief(pitches, pauses):
    samples = np.sin(np.outer(pitches, np.arange(8000)) * 2 * np.pi / 8000).ravel()
    changes = speaker_changes(samples, 8000, sorted(pauses)[:6])
    assert set(changes) <= pauses
    assert np.diff([0, *changes, 100 * len(pitches) + 1]).min() >= MIN_TURN
