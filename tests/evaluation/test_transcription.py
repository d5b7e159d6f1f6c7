import numpy as np
import pytest

from hybrid_tts.audio.files import read_audio, write_audio
from hybrid_tts.build.corpus.layouts import load_corpus
from hybrid_tts.cli.main import main
from hybrid_tts.errors import OutputError
from hybrid_tts.recognition import transcription

pytest.importorskip("transformers")


def record(path, bursts):
    loudness = np.tile(np.repeat([0, 0.1, 0.1, 0.1], 8000), bursts)
    write_audio(path, np.random.default_rng(0).normal(size=len(loudness)) * loudness, 8000)


def test_corrections_and_deletions_survive_more_recordings(tmp_path, monkeypatch):
    monkeypatch.setattr(transcription, "judge", lambda paths, _: [{"heard": " A|b"}] * len(paths))
    corpus = tmp_path / "corpus"
    record(tmp_path / "a.wav", 2)
    transcription.transcribe([tmp_path], corpus)
    first, _ = (corpus / "metadata.csv").read_text().splitlines()
    (corpus / "metadata.csv").write_text(first.replace("A b", "Café"), "utf-16")
    record(tmp_path / "b.wav", 1)
    transcription.transcribe([tmp_path], corpus)
    assert [recording.text for recording in load_corpus(corpus).recordings] == ["Café", "A b"]


def test_a_folder_of_other_files_is_refused(tmp_path):
    record(tmp_path / "a.wav", 1)
    with pytest.raises(OutputError, match="other files"):
        transcription.transcribe([tmp_path / "a.wav"], tmp_path)


def test_whisper_hears_real_speech(corpora, tmp_path):
    takes = load_corpus(corpora / "arctic_slt").recordings[:3]
    audio = [np.pad(read_audio(take.path, 16000)[0], 4000) for take in takes]
    write_audio(tmp_path / "long.wav", np.concatenate(audio), 16000)
    options = ["--transcribe-to", str(tmp_path / "corpus"), "--asr", "openai/whisper-tiny"]
    assert main(["build", str(tmp_path / "long.wav"), *options]) == 0
    heard = load_corpus(tmp_path / "corpus").recordings
    assert len(heard) == 3
    assert "twentieth time" in heard[2].text.replace("20th", "twentieth")
