import csv
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import signal, stats

from hybrid_tts.audio.files import write_audio
from hybrid_tts.errors import AudioError
from hybrid_tts.evaluation.ablation import write_page
from hybrid_tts.evaluation.conditions import Experiment
from hybrid_tts.evaluation.distortion import distortion, warping_path
from hybrid_tts.evaluation.results import Result, Sample, Score, estimate, write_sentence_csv
from hybrid_tts.evaluation.scoring import unit_scores
from hybrid_tts.evaluation.sentences import Sentence, choose_sentences
from hybrid_tts.evaluation.significance import compare, holm, signed_rank_p
from hybrid_tts.evaluation.words import word_scores
from hybrid_tts.speak.speech import Unit
from hybrid_tts.speech import Speech

RATE = 16000


def test_wer_counts_words_and_ignores_their_written_form():
    assert word_scores("Dr. Gray has 20 hats.", "DOCTOR GREY HAS TWENTY HATS")["wer"] == (0, 5)
    assert word_scores("a red hat fell", "a hat red fell") == {"wer": (50, 4), "word_f1": (1, 1)}
    assert word_scores("a red hat", "") == {"wer": (100, 3), "word_f1": (0, 1)}
    assert word_scores("the dog the cat", "the dog")["word_f1"].value == pytest.approx(2 / 3)


def test_rates_are_pooled_and_intervals_match_theory():
    assert estimate([Score(100, 1), Score(0, 9)]).value == 10
    assert estimate([Score(3.0)]).low is None
    values = np.random.default_rng(1).normal(size=400)
    found = estimate([Score(value) for value in values])
    assert found.high - found.low == pytest.approx(2 * 1.96 * values.std() / 20, rel=0.1)


def test_significance_on_worked_examples():
    assert holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])
    assert signed_rank_p([1, 2, 3, 4, 5, 6, 0]) == pytest.approx(2 / 64)
    assert signed_rank_p([0, 0]) == 1


@given(st.lists(st.sampled_from([-3, -2, -1, 1, 2, 3, 4]), min_size=2, max_size=6))
def test_tied_differences_get_the_exact_p(differences):
    exact = stats.wilcoxon(differences, method=stats.PermutationMethod()).pvalue
    assert signed_rank_p(differences) == pytest.approx(exact)


def result(name, values, text="Hello."):
    sentence = Sentence("a#1", text)
    return Result(
        name, [Sample(sentence, Path("a#1.wav"), {"mos": Score(v)}, text) for v in values]
    )


def test_tests_are_paired_so_a_small_steady_gain_is_found():
    base = np.linspace(1, 5, 12)
    results = [result("a", base), result("b", base * 1.01), result("c", base[::-1])]
    found = {(row.first, row.second): row for row in compare(results)}
    assert found["a", "b"].p_holm == pytest.approx(3 * 2 / 2**12)
    assert found["a", "b"].difference == pytest.approx(0.03)
    assert found["a", "c"].p_holm == 1


def test_text_stays_text_in_spreadsheets_and_pages(tmp_path):
    text = '=1+1, "<b>café</b>"'
    results = [result("a", [-1.0, 2.0], text)]
    write_sentence_csv(tmp_path / "s.csv", results)
    row = next(csv.DictReader((tmp_path / "s.csv").read_text("utf-8-sig").splitlines()))
    assert (row["text"], row["mos"]) == (f"'{text}", "-1")
    write_page(tmp_path / "index.html", Experiment(text), results, [text], [], [])
    page = (tmp_path / "index.html").read_text("utf-8")
    assert "<b>" not in page
    assert "&lt;b&gt;café" in page
    assert 'src="audio/a/a%231.wav"' in page


@given(arrays(float, st.tuples(st.integers(1, 7), st.integers(1, 7)), elements=st.floats(0, 9)))
def test_warping_finds_the_cheapest_path(costs):
    @cache
    def best(row, column):
        if min(row, column) < 0:
            return 0 if row == column else np.inf
        before = best(row - 1, column), best(row, column - 1), best(row - 1, column - 1)
        return costs[row, column] + min(before)

    assert costs[warping_path(costs)].sum() == pytest.approx(
        best(*np.add(costs.shape, -1)), abs=1e-9
    )


def vowel(path, f0=125, seconds=0.6, formant=700, gain=0.3, silence=0):
    pulses = (np.arange(round(seconds * RATE)) % round(RATE / f0) == 0).astype(float)
    pole = 0.96 * np.exp(2j * np.pi * formant / RATE)
    samples = signal.lfilter([1], np.poly([pole, pole.conjugate(), 0.9]).real, pulses)
    samples -= samples.mean()
    write_audio(path, np.pad(gain * samples / abs(samples).max(), silence), RATE)
    return path


def test_distortion_sees_pitch_and_timbre_but_not_pace_or_level(tmp_path):
    reference = vowel(tmp_path / "reference.wav")
    assert {score.value for score in distortion(reference, reference).values()} == {0}
    slower = distortion(vowel(tmp_path / "a.wav", seconds=0.9, gain=0.8, silence=4000), reference)
    higher = distortion(vowel(tmp_path / "b.wav", f0=160), reference)
    other = distortion(vowel(tmp_path / "c.wav", formant=1800), reference)
    assert slower["spectral_db"].value < 1 < 5 < other["spectral_db"].value
    assert higher["f0_hz"].value == pytest.approx(35, abs=4)
    write_audio(tmp_path / "noise.wav", np.random.default_rng(0).normal(0, 0.1, 9600), RATE)
    assert distortion(tmp_path / "noise.wav", reference)["voicing_error"].value > 70
    with pytest.raises(AudioError, match="silent"):
        distortion(vowel(tmp_path / "d.wav", gain=0), reference)


def test_unit_statistics_leave_out_silence_and_natural_joins():
    audio = np.concatenate([np.sin(np.arange(4 * 1600)), np.zeros(1600)]).astype(np.float32)
    plan = [(False, 0), (True, 5), (False, 0), (False, 0), (True, 9)]
    units = tuple(
        Unit("r", 0, 0.1, n / 10, (n + 1) / 10, 8, joined, {"join": cost})
        for n, (joined, cost) in enumerate(plan)
    )
    scores = unit_scores(Speech(audio, RATE, units=units), {"join": 4})
    assert {name: score.value for name, score in scores.items()} == pytest.approx(
        {"joins_per_second": 2.5, "unit_ms": 100, "longest_stretch_ms": 300, "outliers": 25}
    )


def test_unpredictable_sentences_follow_their_seed():
    def unpredictable_sentences(count, seed):
        return choose_sentences(None, None, count, seed)

    sentences = unpredictable_sentences(200, 3)
    assert sentences[:5] == unpredictable_sentences(5, 3) != unpredictable_sentences(5, 4)
    assert len({sentence.text for sentence in sentences}) == 200
    assert all(5 <= len(s.text.split()) <= 8 and s.text[-1] in ".?" for s in sentences)
