import shutil

import numpy as np
import pytest
import soundfile

from hybrid_tts import Voice
from hybrid_tts.build.stages import run_stages
from hybrid_tts.build.takes import gather_takes
from hybrid_tts.compose import compose_settings
from hybrid_tts.errors import CorpusError, SettingsError, VoiceError
from hybrid_tts.prepare.prepared import PreparedInventory
from hybrid_tts.speak.exclusions import Exclusion
from hybrid_tts.speak.storage import read_manifest


def quick(*overrides):
    return compose_settings("quick", ["compute.jobs=1", *overrides])


@pytest.fixture(scope="module")
def talk(tiny_corpus, tmp_path_factory):
    """A long file and its copy, a silent file, and one that is not audio."""
    folder = tmp_path_factory.mktemp("talk")
    takes = [soundfile.read(path)[0] for path in sorted(tiny_corpus.glob("*.wav"))[:9]]
    joined = np.concatenate([part for take in takes for part in (take, np.zeros(8000))])
    soundfile.write(folder / "take00.flac", joined, 16000)
    shutil.copy(folder / "take00.flac", folder / "twin.flac")
    soundfile.write(folder / "silent.wav", np.zeros(16000), 16000)
    (folder / "broken.wav").write_text("not audio")
    return folder


def test_audio_joins_a_voice_without_retraining(tiny_corpus, tiny_voice, talk, tmp_path):
    report = run_stages([tiny_corpus], tmp_path / "voice", quick(), [talk, tiny_corpus])
    old, new = PreparedInventory(tiny_voice), PreparedInventory(report.path)
    assert new.manifest.files.acoustic == old.manifest.files.acoustic
    assert new.manifest.files.labels == old.manifest.files.labels
    assert new.recordings[: len(old.recordings)] == old.recordings
    added = new.recordings[len(old.recordings) :]
    assert len(added) > 1 and {item.source for item in added} == {1}
    assert added[-1].offset == pytest.approx(int(added[-1].id.partition("@")[2]), abs=2)
    assert {"twin", "silent", "broken", "take07"} <= {problem.id for problem in report.left_out}
    middle = added[-1].offset + 0.5  # an exclusion from another cut of the file still holds
    frames = new.frames_within(Exclusion("take00@999", middle, middle + 0.1))
    assert set(new.recording_of(frames)) == {len(new.recordings) - 1}
    for mode in ("small_unit", "halfphone"):
        assert Voice.load(report.path).synthesize("A green boat.", mode).words


def test_audio_alone_serves_copy_synthesis(tiny_corpus, talk, tmp_path):
    folder = run_stages([], tmp_path / "voice", quick(), [talk]).path
    files, voice = read_manifest(folder).files, Voice.load(folder)
    assert files.labels is files.duration is files.acoustic is None
    for mode in ("small_unit", "small_unit_greedy", "parametric", "world"):
        assert np.abs(voice.resynthesize(tiny_corpus / "take20.wav", mode).audio).max() > 0.05
        with pytest.raises(VoiceError, match="without transcripts"):
            voice.synthesize("Hello.", mode)
    for mode in ("halfphone", "diphone", "nonuniform"):
        with pytest.raises(SettingsError):
            voice.resynthesize(tiny_corpus / "take20.wav", mode)
        with pytest.raises(VoiceError, match="transcri"):
            voice.synthesize("Hello.", mode)
    with pytest.raises(SettingsError, match="needs transcripts"):
        run_stages([], folder, quick("mode=halfphone"), [talk])


def test_limits_leave_files_out_and_too_little_stops(tiny_corpus, tmp_path):
    corpus = tmp_path / "corpus"
    corpus.mkdir()
    for name in ("good", "twin", "wordy"):
        shutil.copy(tiny_corpus / "take00.wav", corpus / f"{name}.wav")
        (corpus / f"{name}.txt").write_text("word " * (700 if name == "wordy" else 3))
    soundfile.write(corpus / "long.flac", np.zeros(121 * 8000), 8000)
    (corpus / "long.txt").write_text("Long.")
    takes, problems = gather_takes(corpus)
    assert [take.id for take in takes] == ["good", "twin"]
    assert all("past the limit" in problem.reason for problem in problems)
    with pytest.raises(CorpusError, match=r"too little.*long: .*wordy: .*twin: "):
        run_stages([corpus], tmp_path / "voice", quick())
    assert not (tmp_path / "voice").exists()
