import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hybrid_tts.compose import compose_settings
from hybrid_tts.errors import SettingsError
from hybrid_tts.evaluation.conditions import (
    Experiment,
    experiment_names,
    load_experiment,
    parse_sweep,
    plan_conditions,
)


def plan(*arguments, experiment=None):
    conditions = plan_conditions(experiment or Experiment(), arguments, "small_unit_greedy")
    return {condition.name: condition for condition in conditions}


def test_a_mode_without_a_swept_key_runs_once():
    conditions = plan("mode=small_unit_greedy,halfphone", "mode.m=range(4,9,4)")
    assert {name: item.overrides for name, item in conditions.items()} == {
        "small_unit_greedy_m=4": ("mode.m=4",),
        "small_unit_greedy_m=8": ("mode.m=8",),
        "halfphone": (),
    }


def test_natural_speech_runs_once():
    assert list(plan("speech=natural,copy", "mode.m=4,6")) == ["natural", "copy_m=4", "copy_m=6"]


def test_hydra_grammar():
    assert parse_sweep(["mode=glob(half*)", "mode.limits=[],[join,target]"]) == {
        "mode": ["halfphone"],
        "mode.limits": ["[]", "[join,target]"],
    }


@given(st.text("amode.=,[]()'~+ 01*range", max_size=16))
def test_any_sweep_is_read_or_refused(argument):
    try:
        assert all(parse_sweep([argument]).values())
    except SettingsError as error:
        assert "\n" not in str(error)


def test_arguments_replace_a_recipes_grid():
    assert list(plan("mode.m=3,5", experiment=load_experiment("unit_size"))) == ["m=3", "m=5"]


def test_names_are_distinct_plain_folders():
    named = dict.fromkeys(("../a", "A", "..", "a/b"), ())
    assert list(plan(experiment=Experiment(conditions=named))) == ["a", "A_2", "default", "a-b"]


@pytest.mark.parametrize(
    ("recipe", "argument", "message"),
    [
        ("matched", "mode.alpah=0.1,0.2", "did you mean mode.alpha"),
        ("matched", "mode.alpha=0.1,7", "between 0 and 1"),
        ("matched", "mode=halfphon", "did you mean halfphone"),
        ("matched", "speech=cpy", "did you mean copy"),
        ("matched", "minutes=0", "above 0"),
        ("matched", "mode.alpha=interval(0,1)", "no list of values"),
        ("matched", "mode.m=range(1,1000000000)", "over 100 conditions"),
        ("seven_conditions", "mode=world", "change no condition"),
        ("pooled_alignment", "minutes=5", "add align.pool=VALUE"),
    ],
)
def test_mistakes_are_refused_before_anything_runs(recipe, argument, message):
    with pytest.raises(SettingsError, match=re.escape(message)):
        plan(argument, experiment=load_experiment(recipe))


@pytest.mark.parametrize("content", ["", "sweep: a", "conditions: {a: b}", "swep: []", "a: ["])
def test_a_malformed_recipe_is_named(tmp_path, content):
    (tmp_path / "mine.yaml").write_text(content)
    with pytest.raises(SettingsError, match=r"mine\.yaml"):
        load_experiment(str(tmp_path / "mine.yaml"))


def test_a_key_that_is_left_empty_has_its_default(tmp_path):
    (tmp_path / "mine.yaml").write_text("description:\nsweep: [mode.m=4]\n")
    assert load_experiment(str(tmp_path / "mine.yaml")) == Experiment(sweep=("mode.m=4",))


@pytest.mark.parametrize("name", experiment_names())
def test_every_bundled_recipe_gives_distinct_valid_conditions(name):
    arguments = ["align.pool=[other]"] if name == "pooled_alignment" else []
    conditions = plan(*arguments, experiment=load_experiment(name)).values()
    assert len({tuple(condition.settings()) for condition in conditions}) == len(conditions) > 1
    for overrides in {condition.build_overrides for condition in conditions} - {()}:
        compose_settings(overrides=overrides)
