import os
import textwrap

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hybrid_tts.build.corpus.script.candidates import filter_sentences, find_sentences
from hybrid_tts.build.corpus.script.design import design_script
from hybrid_tts.build.corpus.script.selection import STRATEGIES, Budget, at_random, make_prompt
from hybrid_tts.cli.main import main
from hybrid_tts.text.frontend import FrontEnd
from hybrid_tts.text.languages import load_language
from hybrid_tts.text.scripts import shipped_script

ENGLISH = load_language()
LINES = shipped_script("en").read_text("utf-8").splitlines()[:150]
SENTENCES = [
    "Mr. Brown sold the old boat.",
    '"Who bought it?" she asked him.',
    "Nobody knows that.",
]


@pytest.fixture(scope="module")
def pool():
    front_end = FrontEnd()
    return [make_prompt(line, front_end.transcript(line)) for line in LINES]


@pytest.fixture
def text(tmp_path):
    (tmp_path / "text.txt").write_text("\n".join(LINES), "utf-16")
    return tmp_path / "text.txt"


def diphones(prompts):
    return {diphone for prompt in prompts for diphone in prompt.diphones}


@pytest.mark.parametrize(
    "content",
    [
        " ".join(SENTENCES),
        textwrap.fill(" ".join(SENTENCES), 17),
        "\n".join(SENTENCES),
        "\n".join(f"\x1b[32m{line}\x1b[0m" for line in SENTENCES),
        "\n".join(f"a{n}|{line}" for n, line in enumerate(SENTENCES)),
        "\n".join(f"a{n}|{line}|{line},," for n, line in enumerate(SENTENCES)),
        "\n".join(f"a{n}|{line}|mary" for n, line in enumerate(SENTENCES)),
        "\n".join(f"{line};;" for line in SENTENCES),
    ],
)
def test_layout_does_not_matter(content):
    assert list(find_sentences(content, ENGLISH)) == SENTENCES


def test_filters():
    good = "The dog ran across the road."
    bad = ["Too short.", "He paid 5 pounds for it.", "no capital starts this one here."]
    kept, faults = filter_sentences([good, good, "The zxqvish dog ran away fast.", *bad], ENGLISH)
    assert kept == [good]
    assert list(faults.values()) == [1] * 5
    assert filter_sentences(["The zxqvish dog ran away fast."] * 20, ENGLISH)[0]


@given(st.lists(st.sampled_from([*SENTENCES, "\n", " ", "|", "é", '"', "3.", "# ", "-\n", "_"])))
def test_whatever_passes_fits_on_a_metadata_line(parts):
    for sentence in filter_sentences(find_sentences("".join(parts), ENGLISH), ENGLISH)[0]:
        assert sentence.isascii() and not set(sentence) & set("|\n")


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_strategies_beat_chance_and_use_each_sentence_once(pool, strategy):
    order, budget = list(STRATEGIES[strategy](pool, [])), Budget(minutes=2)
    assert sorted(prompt.text for prompt in order) == sorted(LINES)
    assert 110 < sum(prompt.seconds for prompt in budget.take(order)) <= 120
    assert len(diphones(budget.take(order))) > len(diphones(budget.take(at_random(pool))))


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_questions_and_exclamations_keep_a_share_from_the_start(pool, strategy):
    endings = [prompt.text[-1] for prompt in STRATEGIES[strategy](pool, [])]
    assert {"?", "!"} <= set(endings[:4])
    assert all({"?", "!"} <= set(endings[start : start + 8]) for start in range(40))


def test_a_script_is_a_corpus_that_can_be_topped_up(text, tmp_path):
    metadata = tmp_path / "corpus" / "metadata.csv"
    command = ["script", str(text), "--sentences", "20", "-o", str(metadata)]
    assert main(command) == 0
    first = dict(line.split("|") for line in metadata.read_text().splitlines())
    for name in first:
        (metadata.parent / f"{name}.wav").touch()
    more = dict(design_script([text], "coverage", Budget(10), [metadata.parent]).lines)
    whole = design_script([text], "coverage", Budget(30)).lines
    assert [*first.items(), *more.items()] == list(whole)
    assert main(command) == 2


@pytest.mark.not_on_windows("needs named pipes")
def test_a_script_can_be_written_to_a_named_pipe(text, tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)) as reader:
        assert main(["script", str(text), "--sentences", "1", "-o", str(pipe)]) == 0
        assert reader.read().startswith("s0001|")


@pytest.mark.parametrize(
    "options", ["--minutes nan", "--sentences 0", "--sentences 1 --minutes 1", "--strategy x"]
)
def test_mistakes(options, capsys):
    assert main(["script", *options.split()]) == 2
    assert capsys.readouterr().err.count("\n") == 1
