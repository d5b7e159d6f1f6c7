import shutil
from importlib.util import find_spec

import numpy as np
import pytest
from msgspec.structs import replace

from hybrid_tts.build import alignment
from hybrid_tts.build.align.mfcc import is_blank
from hybrid_tts.build.align.normalisation import match_speaker
from hybrid_tts.build.pooling import gather_pool
from hybrid_tts.build.runtime.stage_cache import StageCache
from hybrid_tts.build.runtime.stopwatch import Stopwatch
from hybrid_tts.build.stages import align_takes, recorded_settings
from hybrid_tts.build.takes import gather_takes
from hybrid_tts.compose import compose_settings
from hybrid_tts.errors import CorpusError
from hybrid_tts.text.phoneset import load_phone_set


@pytest.fixture(scope="module")
def takes(make_corpus):
    return gather_takes(make_corpus(4, 16000))[0]


@pytest.fixture(scope="module")
def other(make_corpus):
    return make_corpus(6, 22050)


def quick(*overrides):
    return compose_settings("quick", ["compute.jobs=1", *overrides])


def aligned(takes, *overrides):
    settings = quick(*overrides)
    return align_takes(
        takes, load_phone_set(), settings, StageCache(settings.compute), Stopwatch()
    ).labelled


def test_the_pool_trains_the_aligner_once_and_adds_no_takes(takes, other, tmp_path, monkeypatch):
    sizes, train = [], alignment.train_aligner

    def counting(features, *arguments, **options):
        sizes.append((sum(map(len, features)) / 200 / 60, options["max_minutes"]))
        return train(features, *arguments, **options)

    monkeypatch.setattr(alignment, "train_aligner", counting)
    alone = aligned(takes, "align.max_minutes=0.15")
    for folder in (other, shutil.copytree(other, tmp_path / "moved")):
        pooled = aligned(takes, "align.max_minutes=0.15", f"align.pool=['{folder}']")
    assert sorted(label.id for _, label in pooled) == [take.id for take in takes]
    assert [label.score for _, label in pooled] != [label.score for _, label in alone]
    _, (minutes, allowed) = sizes
    assert 0.15 < minutes <= allowed


def test_no_recording_is_pooled_twice(takes, other, caplog):
    folders = (str(takes[0].path.parent), str(other), str(other))
    assert list(
        map(len, gather_pool(takes, replace(quick().align, pool=folders), load_phone_set()))
    ) == [6]
    assert caplog.text.count("already in use") == 2


def test_a_missing_folder_names_the_setting(takes, tmp_path):
    with pytest.raises(CorpusError, match=r"align\.pool.*absent"):
        aligned(takes, f"align.pool=['{tmp_path / 'absent'}']")


def test_a_voice_records_only_the_folders_names(other):
    assert recorded_settings(quick(f"align.pool=['{other}']"), None)["align"]["pool"] == [
        other.name
    ]


def test_matching_undoes_a_speakers_colour_and_keeps_digital_silence():
    own = np.random.default_rng(0).normal(size=(500, 39)).astype(np.float32)
    own[:10, 0] = -70
    coloured = own.copy()
    coloured[10:, 1:13] = 2 * own[10:, 1:13] + 3
    (matched,) = match_speaker([coloured], [own])
    np.testing.assert_allclose(matched, own, atol=1e-4)
    assert is_blank(matched).sum() == 10


@pytest.mark.skipif(not find_spec("pyreaper"), reason="needs the reaper extra")
@pytest.mark.not_on_windows("needs a C++ compiler")
def test_the_markers_differ_but_agree_on_pitch(takes):
    ours, theirs = (
        aligned(takes, f"analysis.marker={name}")[0][0].audio()[1]
        for name in ("residual", "reaper")
    )
    assert not np.array_equal(ours.positions, theirs.positions)
    periods = [np.median(marks.gaps()[0][marks.voiced]) for marks in (ours, theirs)]
    assert periods[0] == pytest.approx(periods[1], rel=0.1)
