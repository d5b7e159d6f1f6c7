import json
import shutil
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
import soundfile
import soxr

from hybrid_tts.build.check.advice import advise
from hybrid_tts.build.corpus.layouts import load_corpus
from hybrid_tts.build.survey import Sound, measure_recording
from hybrid_tts.cli.main import main

RATE = 16000


def burst(noise=1e-4):
    time = np.arange(2 * RATE) / RATE
    voice = sum(np.sin(2 * np.pi * 131 * k * time) / k for k in range(1, 9))
    envelope = np.clip(1 - np.abs(time - 1) / 0.6, 0, None)
    return 0.3 * voice * envelope + np.random.default_rng(0).normal(0, noise, len(time))


def report_of(folder, capsys):
    assert main(["check", str(folder), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_a_wholly_broken_corpus_still_gets_a_report(tmp_path, capsys):
    (tmp_path / "metadata.csv").write_text("junk|One.\nlost|Two.\nmute|Three.\nlong|Four.")
    (tmp_path / "junk.wav").write_text("not audio")
    soundfile.write(tmp_path / "mute.wav", np.zeros(RATE), RATE)
    soundfile.write(tmp_path / "long.flac", np.zeros(8000 * 900, np.int16), 8000)
    report = report_of(tmp_path, capsys)
    kinds = {problem["id"]: problem["kind"] for problem in report["problems"]}
    assert kinds == {"junk": "unreadable", "lost": "missing", "mute": "silent", "long": "too_long"}
    assert [item["text"] for item in report["utterances"]] == ["One.", "Four.", "Three."]
    assert main(["check", str(tmp_path)]) == 0
    assert "mute: the audio is silent" in capsys.readouterr().out


def test_one_file_is_measured_but_not_matched(tmp_path, capsys):
    soundfile.write(tmp_path / "a.wav", burst(), RATE)
    (tmp_path / "a.txt").write_text("A blorf.")
    summary = report_of(tmp_path, capsys)["summary"]
    assert (summary["usable_seconds"], summary["matching"]) == (2, "not checked")
    assert summary["unknown_words"] == {"blorf": 1}
    assert "zh" in summary["missing_phones"]


def test_clipping_and_noise_are_measured(tmp_path):
    def measure(samples):
        soundfile.write(tmp_path / "a.wav", samples, RATE)
        return SimpleNamespace(**measure_recording(tmp_path / "a.wav"))

    assert measure(burst()).clipped < 0.001 < measure(np.clip(burst(), -0.2, 0.2)).clipped
    assert measure(burst(1e-3)).snr_db - measure(burst(1e-2)).snr_db == pytest.approx(20, abs=1)


@pytest.mark.parametrize("shifted", [False, True])
def test_wrong_transcripts_are_noticed_in_real_speech(corpora, tmp_path, capsys, shifted):
    recordings = load_corpus(corpora / "arctic_slt").recordings[:40]
    texts = [recording.text for recording in recordings]
    alike = min(range(1, 40), key=lambda index: abs(len(texts[index]) - len(texts[0])))
    if shifted:
        texts = texts[1:] + texts[:1]
    else:
        texts[0], texts[alike] = texts[alike], texts[0]
    for recording, text in zip(recordings, texts, strict=True):
        shutil.copy(recording.path, tmp_path)
        (tmp_path / f"{recording.id}.txt").write_text(text)
    report = report_of(tmp_path, capsys)
    assert report["summary"]["matching"] == ("suspect" if shifted else "checked")
    if not shifted:
        found = [(problem["id"], problem["kind"]) for problem in report["problems"]]
        assert found == [(recordings[index].id, "mismatch") for index in (0, alike)]


GOOD = Sound(
    level_db=-20,
    snr_db=45,
    clipped=0,
    hum_db=90,
    decay_db=28,
    bandwidth_hz=8000,
    edge_db=40,
    brightness_db=-20,
)


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ({"snr_db": 15, "decay_db": 12}, "quieter place"),
        ({"hum_db": 25}, "mains hum"),
        ({"decay_db": 10}, "echoes"),
        ({"bandwidth_hz": 3600}, "above 3.6 kHz"),
        ({}, "Record more"),
    ],
)
def test_the_worst_fault_is_named_first(fault, words):
    advice = advise(replace(GOOD, **fault), minutes=5, left_out=0, clipped=0, missing_phones=0)
    assert words in advice[0] and len(advice) == 1 + bool(fault)


def test_an_hour_of_good_recordings_needs_no_advice():
    assert advise(GOOD, minutes=60, left_out=0, clipped=0, missing_phones=0) == []


def test_files_as_phones_save_them(tiny_corpus, tmp_path, capsys, write_compressed):
    corpus = shutil.copytree(tiny_corpus, tmp_path / "corpus")
    takes = [soundfile.read(corpus / f"take0{index}.wav")[0] for index in range(5)]
    for index, suffix in enumerate([".m4a", ".webm"]):
        (corpus / f"take0{index}.wav").unlink()
        write_compressed(corpus / f"take0{index}{suffix}", takes[index], RATE)
    soundfile.write(corpus / "take02.wav", np.stack([takes[2], -takes[2]], axis=1), RATE)
    narrow = [soxr.resample(samples, RATE, 8000) for samples in takes[3:]]
    soundfile.write(corpus / "take03.wav", narrow[0], 8000)
    soundfile.write(corpus / "take04.wav", soxr.resample(narrow[1], 8000, RATE), RATE)
    before = {path: path.read_bytes() for path in corpus.iterdir()}
    report = report_of(corpus, capsys)
    kinds = {problem["id"]: problem["kind"] for problem in report["problems"]}
    assert kinds == {"take03": "narrow_band", "take04": "narrow_band"}
    assert report["summary"]["usable_recordings"] == 28
    assert {path: path.read_bytes() for path in corpus.iterdir()} == before
