import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import hydra
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hybrid_tts.bundled import RECIPES
from hybrid_tts.compose import compose_settings, load_mode, mode_names
from hybrid_tts.errors import SettingsError
from hybrid_tts.settings.build import Settings

GREEDY = "small_unit_greedy"


def refusal(function, *arguments):
    with pytest.raises(SettingsError) as caught:
        function(*arguments)
    assert "\n" not in str(caught.value)
    return str(caught.value)


@pytest.mark.parametrize("recipe", sorted(path.stem for path in RECIPES.glob("*.yaml")))
def test_every_recipe_composes(recipe):
    assert isinstance(compose_settings(recipe), Settings)


@pytest.mark.parametrize("name", mode_names())
def test_a_mode_is_the_same_with_and_without_hydra(name):
    assert load_mode(name) == compose_settings("default", [f"mode={name}"]).mode
    assert load_mode(GREEDY, [f"mode={name}"]) == load_mode(name)


def test_overrides_apply():
    assert load_mode(GREEDY, ["mode.alpha=0.3"]).alpha == 0.3
    assert compose_settings("paper", ["mode.alpha=0.3"]).mode.alpha == 0.3


def test_a_plain_mode_does_not_import_hydra():
    script = "import sys, hybrid_tts.compose as c;"
    script += f"c.load_mode({GREEDY!r}); print(*sys.modules)"
    assert "hydra" not in subprocess.check_output([sys.executable, "-c", script], text=True).split()


def test_a_users_recipe_builds_on_a_bundled_one(tmp_path):
    path = tmp_path / "my recipe.yaml"
    path.write_text("defaults: [quick, _self_]\nmode: {alpha: 0.35}\n", encoding="utf-8-sig")
    assert compose_settings(str(path)) == compose_settings("quick", ["mode.alpha=0.35"])


@pytest.mark.parametrize(
    ("content", "hint"),
    [
        ("defaults: [quikc, _self_]", "mean quick"),
        ("defaults: [quick, _self_]\nmode: {alhpa: 0.3}", "alpha"),
        ("defaults: [mine, _self_]", "itself"),
        ("mode: [", "line"),
        ("- 1", "mine.yaml"),
    ],
)
def test_a_faulty_recipe(tmp_path, content, hint):
    path = tmp_path / "mine.yaml"
    path.write_text(content)
    assert hint in refusal(compose_settings, str(path))


@pytest.mark.parametrize(
    ("override", "hint"),
    [
        ("mode.alhpa=0.3", "alpha"),
        ("alpha=0.3", "mode.alpha"),
        ("mdoe.alpha=0.3", "mean mode"),
        ("mode=small_unit_gredy", GREEDY),
        ("mode.alpha", "KEY=VALUE"),
        ("mode.alpha=high", "alpha"),
        ("mode.alpha=0.1,0.2", "several values"),
        ("mode.alpha=[", "alpha"),
    ],
)
def test_a_faulty_override(override, hint):
    assert hint in refusal(compose_settings, "default", [override])
    assert hint in refusal(load_mode, GREEDY, [override])


def test_mistyped_names():
    assert "mean paper" in refusal(compose_settings, "papre")
    assert "nowhere.yaml" in refusal(compose_settings, "nowhere.yaml")
    assert GREEDY in refusal(load_mode, "small_unit_gredy")


def test_a_build_time_key_is_refused_when_speaking():
    assert "build-time" in refusal(load_mode, GREEDY, ["model.seed=3"])


@given(
    st.sampled_from(["mode", "mode.alpha", "mode.name", "mode.alpha.x", "~mode", "+mode", "mode."]),
    st.text("ab01.,:=[]{}()$?'\\ ", max_size=6),
)
def test_any_override_is_applied_or_refused_in_one_line(key, value):
    try:
        assert load_mode(GREEDY, [f"{key}={value}"]).name
    except SettingsError as error:
        assert "\n" not in str(error)


def test_threads_get_their_own_settings():
    def alpha_of(alpha):
        return compose_settings("quick", [f"mode.alpha={alpha}"]).mode.alpha

    alphas = [0.1, 0.2, 0.3, 0.4]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(alpha_of, alphas)) == alphas


def test_a_callers_hydra_is_left_alone(tmp_path):
    (tmp_path / "quick.yaml").write_text("theirs: 1")
    expected = compose_settings("quick")
    with hydra.initialize_config_dir(str(tmp_path), version_base="1.3"):
        assert compose_settings("quick") == expected
        assert hydra.compose("quick") == {"theirs": 1}


def test_a_group_of_overrides_is_the_same_as_its_keys():
    group = ["mode={alpha: 0.5, limits: [join.f0], render: {f0: 'unit'}}"]
    keys = ["mode.alpha=0.5", "mode.limits=[join.f0]", "mode.render.f0=unit"]
    assert load_mode(GREEDY, group) == load_mode(GREEDY, keys) != load_mode(GREEDY)
    assert compose_settings("paper", group) == compose_settings("paper", keys)
    assert compose_settings("quick", ["analysis={polarity: -1}"]).analysis.polarity == -1
    assert "alpha" in refusal(load_mode, GREEDY, ["mode={alhpa: 0.5}"])


def test_a_recipes_own_mode_takes_the_rest_from_the_packaged_one(tmp_path):
    (tmp_path / "mode").mkdir()
    (tmp_path / "mode/mine.yaml").write_text("name: diphone\nrender: {cross_fade: 3}")
    (tmp_path / "mine.yaml").write_text("defaults: [default, {override mode: mine}, _self_]")
    mode = compose_settings(tmp_path / "mine.yaml").mode
    assert mode == load_mode("diphone", ["mode.render.cross_fade=3"])
