"""The shipped base earns its place on a corpus of under a minute."""

import pytest

from hybrid_tts import build_voice


@pytest.mark.parametrize("rate", [16000, 24000])
def test_adapting_the_base_beats_training_from_nothing(make_corpus, tmp_path, rate):
    corpus = make_corpus(14, rate)
    brief = ["model.acoustic.min_steps=40", "model.acoustic.epochs=2", "model.validation=0.2"]
    adapted, fresh = (
        build_voice(corpus, tmp_path / "v", overrides=[*brief, *more]).distortion["validation"]
        for more in ([], ["model.warm_start_minutes=0"])
    )
    assert adapted["magnitude_rmse_db"] < fresh["magnitude_rmse_db"] - 0.5
