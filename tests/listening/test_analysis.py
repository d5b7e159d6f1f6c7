"""Worked examples. The answers are scripted, and each expected figure is derived beside it."""

import json
from itertools import groupby

import pytest
from pytest import approx

from hybrid_tts.listening import ratings
from hybrid_tts.listening.analysis import Screening, analyse_study, artefact_phones
from hybrid_tts.listening.store import Store
from hybrid_tts.listening.study import KINDS, load_study


def answer(folder, listeners, judge):
    """`judge` gives the value for a listener's number, a sentence's number and a system's name."""
    study = load_study(folder)
    store = Store(folder, study)
    store.prepare()
    for _ in range(listeners):
        rated = [clip for clip in store.clips_of(store.add_listener()) if clip.position >= 0]
        for _, group in groupby(rated, lambda clip: clip.screen):
            clips = list(group)
            store.answer(
                clips, [judge(c.listener, c.sentence, study.systems[c.system]) for c in clips]
            )
    return folder


def rated(**groups):
    return {
        name: [ratings.Rating(*pair) for pair in enumerate(own)] for name, own in groups.items()
    }


def test_rank_tests():
    groups = rated(a=[1, 2, 3], b=[4, 5, 6], c=[7, 8, 9])
    # No overlap: 2 of the 20 ways to choose 3 from 6. Holm triples the least of three.
    row = ratings.mann_whitney(groups).rows[0]
    assert (row["u"], row["p"], row["p_holm"]) == approx((0, 0.1, 0.3))
    # Gaps of -1, 2, 3, 4, 5, 6: 2 of 64 sign patterns have a negative rank sum of 1 or less.
    row = ratings.wilcoxon(rated(a=[5] * 6, b=[4, 7, 8, 9, 10, 11])).rows[0]
    assert (row["difference"], row["p"]) == approx((19 / 6, 4 / 64))


def test_anova_and_tukey():
    anova, tukey = ratings.anova_and_tukey(rated(a=[1, 2, 3], b=[4, 5, 6], c=[7, 8, 9]))
    # Mean squares 54 / 2 and 6 / 6. With 2 and 6 degrees of freedom, p = (1 + F / 3) ** -3.
    assert anova.rows == [approx({"f": 27, "df_between": 2, "df_within": 6, "p": 0.001})]
    # q = 3 * sqrt(3) = 5.2 and twice that; the tables give 4.34 at 5% and 6.33 at 1%.
    assert [row["difference"] for row in tukey.rows] == [3, 6, 3]
    assert tukey.rows[1]["p"] < 0.01 < tukey.rows[0]["p"] < 0.05


def test_summary_and_box():
    row = ratings.summary(rated(a=[1, 2, 3]), "").rows[0]
    assert row["margin_95"] == approx(4.303 / 3**0.5, abs=1e-3)  # t(2) = 4.303, and s = 1
    box = ratings.boxes(rated(a=[1, 2, 3, 4, 20]))[0]
    assert (box.low, box.q1, box.median, box.q3, box.high, box.beyond) == (1, 2, 3, 4, 4, (20,))


def test_screening(make_test):
    def judge(listener, sentence, system):
        slips = {(1, 0): 10, (1, 1): 89, (2, 2): 90}  # sentence 0 is practice
        others = {"alpha": 95 if (listener, sentence) == (2, 2) else 55, "beta": 20}
        return others.get(system) or slips.get((listener, sentence), 100)

    folder = answer(make_test("mushra", practice=1), 3, judge)
    data = analyse_study(folder).to_dict()
    assert [(r["misses"], r["kept"]) for r in data["screening"]] == [(0, 1), (1, 0), (0, 1)]
    assert [row["mean"] for row in data["systems"]] == [97.5, 65, 20]
    data = analyse_study(folder, Screening(misses=50, drop_screens=True)).to_dict()
    assert (data["systems"][1]["answers"], data["systems"][1]["mean"]) == (5, 55)


def test_preference(make_test):
    def judge(listener, sentence, system):
        return int(system == {(0, 0): "beta", (0, 1): None}.get((listener, sentence), "alpha"))

    folder = answer(make_test("preference", only=["alpha", "beta"]), 3, judge)
    (row,) = analyse_study(folder).to_dict()["preference"]
    assert (row["for_first"], row["for_second"], row["neither"]) == (7, 1, 1)
    assert row["p"] == approx(2 * (1 + 8) / 2**8)


def test_word_f1(make_test):
    typed = {"natural": "the RED fox ran", "alpha": "red box ran", "beta": ""}
    folder = answer(make_test("transcription", first=1), 3, lambda _, __, system: typed[system])
    means = [row["mean"] for row in analyse_study(folder).to_dict()["systems"]]
    assert means == approx([1, 2 * 2 / (4 + 3), 0])


def test_artefact_threshold():
    # A phone's marks weigh 1 + 1/3 + 1/5 on itself, 1/3 + 1/5 beside it, and 1/5 two away.
    assert artefact_phones([[5], [5]], 12) == {4, 5, 6}
    assert artefact_phones([[0], [], []], 12) == {0}  # 23/45
    assert artefact_phones([[0], [], [], []], 12) == set()  # 23/60
    assert 2 in artefact_phones([[2, 0, 4], [1, 3], [], [], [], []], 5)  # 1/6 + 3/18 + 5/30 = 1/2


def test_outlier_rates(make_test):
    folder = answer(make_test("artefacts", only=["alpha"], first=1), 2, lambda *_: [5])
    rows = analyse_study(folder).to_dict()["outliers"]
    rates = {r["cost"]: (r["hit_rate"], r["false_alarm_rate"], r["missed_rate"]) for r in rows}
    # Phones 4, 5 and 6 are artefacts; the outliers are at 5 (join) and 10 (target).
    assert rates["join"] == approx((100, 0, 200 / 3))
    assert rates["target"] == approx((0, 100, 100))
    assert rates["any"] == approx((50, 50, 200 / 3))


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("kind", KINDS)
def test_few_or_equal_answers_give_words_and_no_nan(make_test, kind):
    folder = make_test(kind, first=1)
    assert "no answers" in analyse_study(folder).to_text()
    value = {"mushra": 100, "preference": 0, "transcription": "", "artefacts": []}.get(kind, 1)
    assert "Too few" in analyse_study(answer(folder, 1, lambda *_: value)).to_text()
    report = analyse_study(answer(folder, 5, lambda *_: value))
    json.dumps(report.to_dict(), allow_nan=False)
    assert "nan" not in report.to_text().lower().split()
    assert "alpha" in report.to_html()


def test_the_plot_and_the_table_give_one_mean():
    uneven = {"a": [ratings.Rating(0, 1), *[ratings.Rating(1, 5)] * 3]}
    assert ratings.boxes(uneven)[0].mean == ratings.summary(uneven, "").rows[0]["mean"] == 3
