import shlex

import pytest

from benchmarks.experiment_runs import COOKING_SCRIPT, COOKING_TEST, RUNS, SENTENCES, Materials
from benchmarks.experiments import ROWS, Point, cells, plot
from benchmarks.processes import BenchmarkError
from benchmarks.report import read_sentences
from hybrid_tts.evaluation.conditions import (
    Experiment,
    experiment_names,
    load_experiment,
    plan_conditions,
)


def condition_names(run):
    words = shlex.split(RUNS[run])
    experiment = Experiment() if "=" in words[0] else load_experiment(words[0])
    sweep = [word for word in words if "=" in word]
    return [each.name for each in plan_conditions(experiment, sweep, "small_unit")]


def test_every_recipe_is_run_and_every_condition_is_in_one_row():
    assert set(experiment_names()) - set(RUNS) == {"published"}  # two of the seven conditions
    for run in RUNS:
        for name in condition_names(run):
            assert sum(run in row.runs and name.startswith(row.prefix) for row in ROWS) == 1, name


def point(label, values):
    mean = str(sum(values) / len(values))
    summary = {f"{m}{part}": mean for m in ("mos", "wer") for part in ("", "_low", "_high")}
    return Point(label, summary, [{"mos": str(value)} for value in values])


def test_only_a_steady_difference_is_starred():
    points = [point("a", [3] * 20), point("b", [2, 4] * 10), point("c", [3.1] * 20)]
    assert cells(points, "mos") == r"3.00, 3.00, 3.10\*"
    assert plot({ROWS[3]: points}).startswith(b"\x89PNG")


def test_the_cooking_test_is_not_in_its_script():
    test = read_sentences(COOKING_TEST)
    assert len(set(test) - set(read_sentences(COOKING_SCRIPT))) == SENTENCES


def test_too_few_recordings_to_hold_out_are_refused(tiny_corpus, tmp_path):
    with pytest.raises(BenchmarkError, match="under 120 recordings"):
        _ = Materials(tiny_corpus, tiny_corpus, tmp_path, COOKING_TEST, tmp_path).corpus


def test_the_domains_recordings_need_kokoros_voices(tmp_path):
    with pytest.raises(BenchmarkError, match=r"holds no af_heart\.bin"):
        _ = Materials(tmp_path, tmp_path, tmp_path, COOKING_TEST, tmp_path).cooking
