"""`python -m hybrid_tts.train`, and what a build keeps of its training."""

import csv
import json
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest
import yaml

from hybrid_tts import Voice, build_voice
from hybrid_tts.cli.main import main
from hybrid_tts.errors import SettingsError


def train(folder, *arguments, code=0):
    command = [sys.executable, "-m", "hybrid_tts.train", *map(str, arguments)]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == code, done.stderr
    return done


def losses(folder):
    with (folder / "losses.csv").open() as file:
        return [row for row in csv.DictReader(file) if row["network"] == "acoustic"]


@pytest.fixture(scope="module")
def sweep(tiny_corpus, tiny_voice, tmp_path_factory):
    """The folder in which a sweep ran, with the user's own files, which are then deleted."""
    folder = tmp_path_factory.mktemp("sweep")
    for name, content in {
        "mode/short": "m: 3",
        "model/narrow": "defaults: [quick, _self_]\nacoustic: {width: 32}",
    }.items():
        (folder / "conf" / name).parent.mkdir(parents=True)
        (folder / "conf" / f"{name}.yaml").write_text(content)
    shutil.copytree(tiny_corpus, folder / "corpus")
    train(
        *(folder, "-m", "--config-name", "quick", "--config-dir", "conf", "corpus=corpus"),
        *("mode=short", "mode.beam=7", "model=narrow", "model.acoustic.epochs=1,3"),
        *("hydra/launcher=joblib", "hydra.launcher.n_jobs=2", "compute.jobs=1"),
        *("hydra.sweep.dir=.", "hydra.job.chdir=true"),
    )
    shutil.rmtree(folder / "conf")
    return folder


def test_each_job_holds_its_config_its_voice_and_its_figures(sweep):
    networks = []
    for job, epochs in ((sweep / "0", 1), (sweep / "1", 3)):
        for name in ("config.yaml", ".hydra/config.yaml"):
            acoustic = yaml.safe_load((job / name).read_text())["model"]["acoustic"]
            assert (acoustic["epochs"], acoustic["width"], acoustic["layers"]) == (epochs, 32, 1)
        assert [int(row["epoch"]) for row in losses(job)] == [*range(1, epochs + 1)]
        assert len(ElementTree.parse(job / "losses.svg").findall(".//{*}polyline")) == 4
        assert "validation" in json.loads((job / "figures.json").read_text())["distortion"]
        networks.append({path.name for path in job.glob("voice/*.onnx")})
    assert [name[:8] for name in networks[0] & networks[1]] == ["duration"]
    first, *_, last = losses(sweep / "1")
    assert all(float(last[key]) < float(first[key]) for key in ("training_loss", "validation_loss"))


def test_a_voice_keeps_a_users_mode_and_another_file_wins_over_it(sweep, tmp_path):
    voice = Voice.load(sweep / "0/voice")
    assert voice.synthesize("Hello.").units[0].frames == 3
    (tmp_path / "usual.yaml").write_text("m: 6")
    assert voice.synthesize("Hello.", tmp_path / "usual.yaml").units[0].frames == 6


def test_multirun_runs_the_config_that_it_records(sweep, tmp_path):
    (tmp_path / "text.txt").write_text("a|A green boat sank.\n")
    (tmp_path / "conf/mode").mkdir(parents=True)
    (tmp_path / "conf/mode/small_unit.yaml").write_text("alpha: 0.3")
    command = [sys.executable, "-m", "hybrid_tts.evaluation.multirun", "hydra.run.dir=job"]
    command += [f"run.voice='{sweep}/0/voice'", "run.sentences=text.txt", "run.asr=none"]
    command += ["run.mos=false", "--config-path", "conf"]
    subprocess.run(command, cwd=tmp_path, check=True)
    mode = yaml.safe_load((tmp_path / "job/.hydra/config.yaml").read_text())["mode"]
    assert (mode["alpha"], mode["m"], mode["beam"]) == (0.3, 6, 24)
    arguments = ["say", "A green boat sank.", "--voice", f"{sweep}/0/voice"]
    arguments += [f"--set=mode.{key}={mode[key]}" for key in ("alpha", "m", "beam", "join_penalty")]
    assert main([*arguments, "-o", str(tmp_path / "said.wav")]) == 0
    assert (tmp_path / "said.wav").read_bytes() == (
        tmp_path / "job/audio/default/a.wav"
    ).read_bytes()


def test_a_run_starts_from_a_checkpoint_and_the_voice_keeps_no_path(sweep, tiny_corpus, tmp_path):
    settings = [f"model.start='{sweep}/1'", "model.acoustic.width=32", "model.acoustic.epochs=2"]
    arguments = ["build", tiny_corpus, "-o", tmp_path / "voice", "--recipe", "quick"]
    arguments += ["--training-dir", tmp_path, *(f"--set={each}" for each in settings)]
    assert main([*map(str, arguments), "--set=compute.jobs=1"]) == 0
    first, _ = losses(tmp_path)
    assert float(first["training_loss"]) < float(losses(sweep / "1")[-1]["training_loss"])
    for path in (tmp_path / "voice/voice.json", tmp_path / "acoustic.pt"):
        assert sweep.name.encode() not in path.read_bytes()
    with pytest.raises(SettingsError, match="other layers"):
        build_voice(tiny_corpus, tmp_path / "wide", recipe="quick", overrides=settings[:1])
    with pytest.raises(SettingsError, match=r"no duration\.pt"):
        build_voice(tiny_corpus, tmp_path / "none", overrides=[f"model.start='{sweep}'"])


def test_cfg_shows_a_recipe_with_a_file_completed(tmp_path):
    Path(tmp_path, "mine.yaml").write_text("name: halfphone\nbackend: wfst")
    arguments = ["--config-name", "paper", "--cfg", "job", "mode=mine.yaml", "output=here"]
    shown = train(tmp_path, *arguments).stdout
    config = yaml.safe_load(shown)
    assert (config["output"], config["model"]["kind"]) == ("here", "feed_forward")
    assert (config["mode"]["backend"], config["mode"]["gamma"]) == ("wfst", 50)


def test_mistakes_get_one_line(tmp_path, capsys):
    assert train(tmp_path, code=2).stderr == "error: no corpus was given; add corpus=DIR\n"
    assert main(["build", str(tmp_path), "model=paper"]) == 2
    assert "--set model=paper" in capsys.readouterr().err
