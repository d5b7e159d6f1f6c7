"""The shipped base earns its place on a corpus of under a minute."""

import subprocess
import sys

import pytest

from hybrid_tts import Voice, build_voice
from hybrid_tts.speak.storage import read_manifest


@pytest.mark.parametrize("rate", [16000, 24000])
def test_adapting_the_base_beats_training_from_nothing(make_corpus, tmp_path, rate):
    corpus = make_corpus(14, rate)
    brief = ["model.acoustic.min_steps=40", "model.acoustic.epochs=2", "model.validation=0.2"]
    adapted, fresh = (
        build_voice(corpus, tmp_path / "v", overrides=[*brief, *more]).distortion["validation"]
        for more in ([], ["model.warm_start_minutes=0"])
    )
    assert adapted["magnitude_rmse_db"] < fresh["magnitude_rmse_db"] - 0.5


WITHOUT_PYTORCH = """
import sys
import scipy.signal  # which cannot bear a module that is None
sys.modules["torch"] = None
from hybrid_tts.build.training import adaptation
from hybrid_tts.cli.main import main
adaptation.FIT_MINUTES = float(sys.argv[1])
sys.exit(main(sys.argv[2:]))
"""


@pytest.fixture(scope="module")
def fitted(make_corpus, tmp_path_factory):
    """A corpus of about twenty seconds, and the report of its build."""
    corpus, overrides = make_corpus(9, 16000), ["compute.jobs=1", "model.validation=0.2"]
    return corpus, build_voice(corpus, tmp_path_factory.mktemp("fitted") / "v", overrides=overrides)


def test_a_short_corpus_builds_without_pytorch_and_a_longer_one_says_so(fitted, tmp_path):
    def build(fit_minutes, *more):
        arguments = [fit_minutes, "build", fitted[0], "-o", tmp_path / "v", "--set=compute.jobs=1"]
        arguments += [f"--set=compute.work_dir='{tmp_path / 'work'}'", *more]
        command = [sys.executable, "-c", WITHOUT_PYTORCH, *map(str, arguments)]
        return subprocess.run(command, capture_output=True, text=True)

    short = build(12)
    assert short.returncode == 0 and "PyTorch" not in short.stdout, short.stderr
    assert read_manifest(tmp_path / "v").settings["model"]["adapt"] == "fit"
    assert not list(tmp_path.glob("work/networks/*.pt"))
    assert len(Voice.load(tmp_path / "v").synthesize("Hello there.").words) == 2
    assert "needs PyTorch" in build(0.1).stdout
    assert "the train extra" in build(12, "--set=model.acoustic.epochs=3").stderr


def test_training_goes_on_from_a_fit_and_measures_the_same_loss(fitted, tmp_path):
    corpus, report = fitted
    report.save_training(tmp_path)
    still = [f"model.{n}.{s}" for n in report.training for s in ("epochs=1", "learning_rate=1e-6")]
    overrides = ["compute.jobs=1", "model.validation=0.2", *still]
    from_base, from_voice = (
        build_voice(corpus, tmp_path / "v", overrides=[*overrides, *more]).training
        for more in ([], [f"model.start='{tmp_path}'"])
    )
    for name, training in report.training.items():
        ((_, held_out),) = training.losses
        assert from_base[name].losses[0].validation == pytest.approx(held_out, rel=0.03)
        # The voice's own fit has the held-out sentences too.
        assert from_voice[name].losses[0].validation < 0.97 * held_out


def test_a_short_voice_gets_shorter_units_unless_they_are_set(fitted, tmp_path):
    corpus, report = fitted
    assert Voice.load(report.path).mode(None, ()).m == 3
    build_voice(corpus, tmp_path / "v", overrides=["compute.jobs=1", "mode.m=6", "mode.alpha=0.3"])
    mode = Voice.load(tmp_path / "v").mode(None, ())
    assert (mode.m, mode.alpha, mode.join_penalty) == (6, 0.3, 0.5)
    assert not mode.changes_for(300)
