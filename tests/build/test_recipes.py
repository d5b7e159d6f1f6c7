import shutil

import numpy as np
import pytest
import soundfile
from praatio import textgrid

from hybrid_tts import Voice, build_voice
from hybrid_tts.build.training.distortion import MEASURES
from hybrid_tts.output.textgrids import write_textgrids
from hybrid_tts.prepare.prepared import PreparedInventory
from hybrid_tts.speak.targets import predicted_targets

SHRUNK_PAPER = [
    "align=quick",
    *(f"model.{net}.{s}" for net in ("duration", "acoustic") for s in ("width=32", "epochs=3")),
]


def test_the_report_gives_the_distortion_of_networks_that_learned(tiny_build):
    assert tiny_build.recordings + len(tiny_build.left_out) == 30
    assert set(tiny_build.distortion) == {"training", "validation"}
    assert tiny_build.distortion["training"]["voicing_error_percent"] < 20
    assert all(title in tiny_build.summary() for title in MEASURES.values())


@pytest.mark.parametrize(
    ("rate", "recipe", "overrides"),
    [
        (8000, "quick", ["voice.audio=opus"]),
        (22050, "paper", SHRUNK_PAPER),
        (48000, "quick", ["analysis.sample_rate=48000"]),
    ],
)
def test_other_rates_and_recipes_speak(make_corpus, tmp_path, rate, recipe, overrides):
    overrides = ["compute.jobs=1", "model.acoustic.min_steps=30", *overrides]
    build_voice(make_corpus(5, rate), tmp_path, recipe=recipe, overrides=overrides)
    speech = Voice.load(tmp_path).synthesize("Good morning to you.")
    assert (speech.sample_rate, len(speech.words)) == (rate, 4)
    assert 0.5 < speech.duration < 4
    assert 0.01 < np.abs(speech.audio).max() < 1
    inventory = PreparedInventory(tmp_path)
    streams = predicted_targets(inventory, next(inventory.labels()).utterance).streams
    assert streams.real.shape[1] == (45 if recipe == "paper" else 0)


def test_a_voice_keeps_its_mode_and_names_what_was_left_out(tiny_corpus, tiny_voice, tmp_path):
    corpus = shutil.copytree(tiny_corpus, tmp_path / "corpus")
    (corpus / "broken.wav").write_bytes(b"not audio")
    (corpus / "broken.txt").write_text("Hello.")
    report = build_voice(corpus, tmp_path / "voice", recipe="quick", overrides=["mode.m=3"])
    assert "broken" in [problem.id for problem in report.left_out]
    voice = Voice.load(report.path)
    assert voice.synthesize("Hello.").units[0].frames == 3
    assert voice.synthesize("Hello.", overrides=["mode.m=4"]).units[0].frames == 4
    assert voice.synthesize("Hello.", overrides=["mode={m: 5}"]).units[0].frames == 5


def test_align_writes_a_textgrid_for_each_recording(tiny_corpus, tiny_inventory, tmp_path):
    assert write_textgrids(tiny_corpus, tmp_path, ["align=quick"]) == 30
    for label in tiny_inventory.labels():
        grid = textgrid.openTextgrid(str(tmp_path / f"{label.id}.TextGrid"), False)
        assert grid.tierNames == ("words", "phones")
        words = [entry.label for entry in grid.getTier("words").entries]
        assert words == [word.text for word in label.utterance.words]
        seconds = soundfile.info(tiny_corpus / f"{label.id}.wav").duration
        assert grid.maxTimestamp == pytest.approx(seconds)
