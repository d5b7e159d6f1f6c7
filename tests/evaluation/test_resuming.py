"""What makes `ablate` speak or build again."""

import shutil
from types import SimpleNamespace

import numpy as np
import pytest

from hybrid_tts.audio.files import write_audio
from hybrid_tts.build.corpus.layouts import load_corpus
from hybrid_tts.bundled import STARTER
from hybrid_tts.evaluation import voices
from hybrid_tts.evaluation.ablation import Run
from hybrid_tts.evaluation.conditions import Condition
from hybrid_tts.evaluation.sentences import Sentence
from hybrid_tts.prepare.lexicons import load_lexicon


def condition(minutes=None):
    return Condition("only", "tts", "small_unit_greedy", (), (), minutes)


def test_a_voices_lexicon_changes_the_key(tmp_path):
    voice = shutil.copytree(STARTER, tmp_path / "voice", ignore=shutil.ignore_patterns("derived"))
    run = Run(condition(), voice, [Sentence("a", "A tomato.")], tmp_path)
    keys = [run.key()]
    for phones in ("T AH0 M AA1 T OW0", "T AH0 M EY1 T OW0"):
        (voice / "lexicon.txt").write_text(f"tomato\t{phones}\n")
        keys.append(run.key())
    assert len(set(keys)) == 3
    assert run.key() == keys[-1]


@pytest.mark.parametrize("minutes", [None, 0.01])
def test_a_corpuss_lexicon_reaches_the_build_and_causes_another(tmp_path, monkeypatch, minutes):
    corpus, built = tmp_path / "corpus", []

    def build_voice(corpora, folder, **_):
        built.append(load_lexicon(load_corpus(corpora[0]).lexicon))
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "voice.json").touch()
        return SimpleNamespace(summary=str, save_training=str)

    monkeypatch.setattr(voices, "build_voice", build_voice)
    corpus.mkdir()
    write_audio(corpus / "a.wav", np.zeros(8000), 8000)
    (corpus / "a.txt").write_text("A tomato.")
    for phones in ("T AA1", "T AA1", "T EY1"):
        (corpus / "lexicon.txt").write_text(f"tomato\t{phones}\n")
        voices.prepare_voices(voices.VoiceSource(corpora=(corpus,)), [condition(minutes)], tmp_path)
    assert built == [load_lexicon({"tomato": phones}) for phones in ("T AA1", "T EY1")]
