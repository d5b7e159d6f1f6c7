"""The closed-form fit of the base's output layer, and the choice between it and training."""

import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hybrid_tts.build.training.adaptation import needs_training, training_start
from hybrid_tts.build.training.fit import output_change
from hybrid_tts.compose import compose_settings
from hybrid_tts.errors import SettingsError

seeds = st.integers(0, 2**31)


@given(seeds, st.integers(1, 60))
def test_with_no_eigenvoice_it_is_ridge_regression(seed, count):
    random = np.random.default_rng(seed)
    hidden, errors = random.normal(size=(count, 8)), random.normal(size=(count, 3))
    root = random.normal(size=(8, 8)) + 8 * np.eye(8)
    found = output_change(hidden.T @ hidden, hidden.T @ errors, root.T @ root, np.zeros((1, 8, 3)))
    stacked = np.vstack([hidden, root]), np.vstack([errors, np.zeros((8, 3))])
    assert np.allclose(found, np.linalg.lstsq(*stacked, rcond=None)[0])


@given(seeds)
def test_eigenvoices_move_what_was_never_said(seed):
    random = np.random.default_rng(seed)
    voices, hidden = random.normal(size=(2, 8, 5)), random.normal(size=(400, 8))
    hidden[:, 4:] = 0
    true = np.tensordot(random.normal(size=2), voices, 1)
    found = output_change(hidden.T @ hidden, hidden.T @ hidden @ true, np.eye(8), voices)
    assert np.allclose(found, true, atol=0.02)


@pytest.mark.parametrize(
    ("language", "minutes", "overrides", "trains"),
    [
        ("en-us", 0.3, [], False),
        ("en-gb", 10, [], False),
        ("en-us", 50, [], True),
        ("cs", 0.3, [], False),
        ("cs", 10, [], True),
        ("cs", 10, ["model.adapt=fit"], False),
        ("en-us", 1, ["model.validation=0.1", "mode.m=4"], False),
        ("en-us", 1, ["model.adapt=train"], True),
        ("en-us", 1, ["model.acoustic.epochs=30"], True),
        ("en-us", 1, ["model.seed=0"], True),  # the default, as in a sweep over seeds
        ("en-us", 1, ["model=paper"], True),
    ],
)
def test_the_corpus_chooses_unless_a_setting_does(language, minutes, overrides, trains):
    assert needs_training(compose_settings("default", overrides).model, language, minutes) == trains


def test_a_setting_that_the_fit_cannot_obey_is_refused():
    with pytest.raises(SettingsError, match=r"cannot obey model\.acoustic\.epochs"):
        compose_settings("default", ["model.adapt=fit", "model.acoustic.epochs=3"])


def test_a_new_language_is_trained_further_unless_the_user_says(tmp_path):
    usual, given = (
        compose_settings("default", o).model for o in ([], ["model.warm_start_rate=0.01"])
    )
    known, new = (training_start(tmp_path, usual, language, 15) for language in ("en-us", "cs"))
    assert new.rate_share > known.rate_share
    assert training_start(tmp_path, given, "cs", 15).rate_share == 0.01


def test_adapting_heeds_a_wrong_contour_more_and_a_wrong_level_less():
    script = """
import torch
from hybrid_tts.build.training.training import LOG_F0, VOICING, melody_loss
for errors in ([1.0, -1.0] * 4, [0.0] * 8, [1.0] * 4 + [-1.0] * 4):
    wanted, output = torch.zeros(8, 62), torch.zeros(8, 62)
    wanted[:, VOICING], output[:, LOG_F0] = 1, torch.tensor(errors)
    print(melody_loss(output, wanted, torch.ones(8), torch.arange(8) // 4).item())
"""
    output = subprocess.check_output([sys.executable, "-c", script], text=True)
    contour, none, level = map(float, output.split())
    assert contour > none == 0 > level
