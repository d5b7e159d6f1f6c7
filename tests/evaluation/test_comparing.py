"""`evaluate`, `ablate` and Hydra's multirun, as a user runs them."""

import csv
import json
import shutil
import subprocess
import sys

import numpy as np
import pytest

from hybrid_tts.audio.files import read_audio, write_audio
from hybrid_tts.cli.main import main
from hybrid_tts.speak.storage import read_manifest

NO_JUDGES = ("--asr", "none", "--no-mos")


@pytest.fixture
def command(capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "text.txt").write_text("a|A green boat sank.\nb|Pull the rope twice.\n")

    def command(*arguments, code=0):
        returned = main([str(argument) for argument in arguments])
        captured = capsys.readouterr()
        assert returned == code, captured.err
        return captured

    return command


def rows(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


def test_a_voice_and_its_folder_get_the_same_distortion(command, tiny_voice, tiny_corpus):
    common = ("evaluate", tiny_corpus, "--first", 2, "--json", *NO_JUDGES)
    spoken = command(*common, "--voice", tiny_voice, "--out-dir", "out")
    assert "the voice holds recordings of" in spoken.err
    voice = json.loads(spoken.out)["systems"][0]["measures"]
    folders = json.loads(command(*common, "--audio", "out", "--audio", tiny_corpus).out)["systems"]
    assert {"joins_per_second", "unit_ms", "outliers", "speed", "f0_hz"} < voice.keys()
    assert folders[0]["measures"]["spectral_db"] == voice["spectral_db"]
    assert voice["spectral_db"]["low"] > folders[1]["measures"]["spectral_db"]["high"] == 0


def test_unpredictable_sentences_are_kept_for_peers(command, tiny_voice, tmp_path):
    arguments = ("--unpredictable", 2, "--voice", tiny_voice, "--out-dir", "out", *NO_JUDGES)
    assert "Joins a second" in command("evaluate", *arguments).out
    lines = (tmp_path / "out/sentences.txt").read_text().splitlines()
    assert [line.partition("|")[0] for line in lines] == ["sus001", "sus002"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("evaluate", "give either"),
        ("evaluate text.txt --audio .", "no audio for b"),
        ("evaluate text.txt --audio . --first 1", "over the limit"),
        ("evaluate text.txt --audio . --mode world", "drop --voice"),
        ("evaluate text.txt --voice VOICE --copy", "held-out corpus"),
        ("ablate unit_sise --sentences text.txt --out-dir o", "did you mean unit_size"),
        ("ablate data_amount --sentences text.txt --out-dir o --voice VOICE", "--corpus"),
        ("ablate model.seed=0,1 --sentences text.txt --out-dir o --voice VOICE", "model.seed=1"),
        ("ablate seven_conditions --sentences text.txt --out-dir o", "held-out corpus"),
        ("ablate mode.m=4 --sentences text.txt --out-dir .", "holds index.html"),
    ],
)
def test_refusals(command, tiny_voice, tmp_path, arguments, message):
    write_audio(tmp_path / "a.wav", np.zeros(31 * 8000), 8000)
    (tmp_path / "index.html").write_text("mine")
    words = [tiny_voice if word == "VOICE" else word for word in arguments.split()]
    assert message in command(*words, *NO_JUDGES, code=2).err
    assert (tmp_path / "index.html").read_text() == "mine"


def test_ablate_resumes_and_redoes_only_what_changed(command, tiny_voice, tmp_path):
    def ablate(*sweep, jobs=1):
        common = ("--voice", tiny_voice, "--sentences", "text.txt", "--out-dir", "o", *NO_JUDGES)
        return command("ablate", "mode=small_unit_greedy", *sweep, *common, "--jobs", jobs).err

    assert "0 of 2 conditions" in ablate("mode.m=4,12", jobs=2)
    short, long = first = rows(tmp_path / "o/results.csv")
    assert float(long["unit_ms"]) > 2 * float(short["unit_ms"])
    listing = json.loads((tmp_path / "o/conditions.json").read_text())
    assert all((tmp_path / "o" / c["audio"] / "b.wav").is_file() for c in listing["conditions"])
    assert "2 of 2 conditions" in ablate("mode.m=4,12")
    assert rows(tmp_path / "o/results.csv") == first
    (tmp_path / "o/audio/m=4/a.wav").write_bytes(b"cut short")
    assert "1 of 2 conditions" in ablate("mode.m=4,12")
    (tmp_path / "text.txt").write_text("a|Another one.\n")
    assert "0 of 2 conditions" in ablate("mode.m=4,12")
    assert not (tmp_path / "o/audio/m=4/b.wav").exists()
    assert "0 of 2 conditions" in ablate("mode.m=4,12", "mode.render.f0=unit")


def test_ablate_builds_once_for_each_build_setting(command, tiny_corpus, tiny_voice, tmp_path):
    corpus = shutil.copytree(tiny_corpus, tmp_path / "corpus")
    (tmp_path / "mine.yaml").write_text(
        "conditions:\n  N: [speech=natural]\n  V: [speech=copy]\n  T: [mode.recorded=false]\n"
        "  little: [minutes=1]\n"
    )
    arguments = ("ablate", "mine.yaml", "--corpus", corpus, "--build-recipe", "quick", "--jobs", 1)
    arguments += ("--sentences", tiny_corpus, "--first", 2, "--out-dir", "o", *NO_JUDGES)
    assert command(*arguments).err.count("building the voice") == 2
    voices = [read_manifest(path.parent) for path in tmp_path.glob("o/voices/*/voice.json")]
    assert len([*tmp_path.glob("o/voices/*.training/losses.csv")]) == len(voices)
    little, whole = sorted(voice.sources[0].seconds for voice in voices)
    assert little == pytest.approx(60, abs=8)
    assert whole == read_manifest(tiny_voice).sources[0].seconds
    natural, *synthetic = rows(tmp_path / "o/results.csv")
    assert natural["spectral_db"] == ""
    assert len({row["spectral_db"] for row in synthetic}) == 3
    assert len(rows(tmp_path / "o/comparisons.csv")) == 9
    (corpus / "take29.wav").unlink()  # past the first minute, so that voice comes out the same
    (tmp_path / "mine.yaml").write_text("conditions:\n  little: [minutes=1]\n")
    again = command(*arguments).err
    assert "building the voice" in again
    assert "1 of 1 conditions" in again
    assert "building the voice" not in command(*arguments).err


def test_hydra_multirun_with_the_joblib_launcher(command, tiny_voice, tmp_path):
    arguments = [sys.executable, "-m", "hybrid_tts.evaluation.multirun", "-m"]
    arguments += ["hydra/launcher=joblib", "hydra.launcher.n_jobs=2", "hydra.sweep.dir=sweep"]
    arguments += [f"run.voice='{tiny_voice}'", "run.sentences=text.txt", "run.asr=none"]
    arguments += ["run.mos=false", "mode=small_unit_greedy", "mode.m=4,12"]
    done = subprocess.run(arguments, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    (short,), (long,) = (rows(tmp_path / f"sweep/{job}/results.csv") for job in (0, 1))
    assert long["settings"] == "mode=small_unit_greedy mode.m=12"
    assert float(long["unit_ms"]) > 2 * float(short["unit_ms"])


def test_predicted_mos_hears_noise_and_is_cached_by_content(command, tiny_corpus, tmp_path):
    samples, rate = read_audio(tiny_corpus / "take00.wav")
    noise = np.random.default_rng(0).normal(0, samples.std(), len(samples))
    write_audio(tmp_path / "a.wav", samples, rate)
    write_audio(tmp_path / "b.wav", (samples + noise) / 2, rate)

    def scores():
        done = command("evaluate", "text.txt", "--audio", ".", "--asr", "none", "--json")
        return [row["mos"] for row in json.loads(done.out)["systems"][0]["sentences"]], done.err

    (clean, noisy), _ = scores()
    assert clean > noisy + 1
    shutil.copy(tmp_path / "a.wav", tmp_path / "b.wav")
    assert scores() == ([clean, clean], "")


def test_skipping_the_padding_leaves_the_published_models_score():
    script = """
import numpy as np, torch
from hybrid_tts.recognition.models import load_mos_predictor
predict = load_mos_predictor(torch.float32)
from distillmos import ConvTransformerSQAModel
samples = np.sin(np.arange(14700, dtype=np.float32) ** 1.2)
with torch.inference_mode():
    print(predict(samples) - float(ConvTransformerSQAModel().eval()(torch.tensor(samples)[None])))
"""
    output = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert abs(float(output.split()[-1])) < 1e-3


@pytest.mark.parametrize("asr", ["wav2vec2", "openai/whisper-tiny"])
def test_recognisers_understand_real_speech(command, corpora, asr):
    corpus = corpora / "arctic_bdl"
    arguments = (corpus, "--audio", corpus / "wav", "--first", 2, "--asr", asr, "--no-mos")
    measures = json.loads(command("evaluate", *arguments, "--json").out)["systems"][0]["measures"]
    assert measures["wer"]["value"] < 35
    assert measures["word_f1"]["value"] > 0.65
