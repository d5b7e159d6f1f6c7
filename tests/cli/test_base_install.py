"""Commands that a base install serves need none of the large packages."""

import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

LISTENING_TEST = Path(__file__).parents[1] / "listening/format_1"
PROGRAM = """
import sys
sys.modules.update(dict.fromkeys(["scipy", "numba", "torch", "onnx", "matplotlib"]))
from hybrid_tts.cli.main import main
sys.exit(main(sys.argv[1:]))
"""


@pytest.fixture
def base(tmp_path):
    def base(*arguments, code=0):
        command = [sys.executable, "-c", PROGRAM, *map(str, arguments)]
        result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert result.returncode == code, result.stderr
        return result.stderr if code else result.stdout

    return base


def test_check_measures_the_sound_and_names_the_extra_for_matching(base, make_corpus):
    report = base("check", make_corpus(2, 16000), "--set", "compute.jobs=1")
    assert "Bandwidth" in report and "not checked: this needs the studio extra" in report


def test_copy_synthesis_is_evaluated(base, tiny_corpus, tiny_voice):
    options = ("--first", 1, "--copy", "--json", "--asr", "none", "--no-mos")
    assert "spectral_db" in base("evaluate", tiny_corpus, "--voice", tiny_voice, *options)


def test_a_listening_test_is_exported_and_its_analysis_names_the_extra(base, tmp_path):
    folder = shutil.copytree(LISTENING_TEST, tmp_path / "test")
    with closing(sqlite3.connect(folder / "answers.sqlite")) as database:
        database.executescript((folder / "answers.sql").read_text())
    base("listen", "export", folder)
    assert "alpha,40" in (tmp_path / "answers.csv").read_text("utf-8-sig")
    assert "the serve extra" in base("listen", "analyse", folder, code=2)


@pytest.mark.parametrize("command", [("align", "--out-dir"), ("build", "-o")])
def test_building_names_its_extra(base, tmp_path, command):
    assert "the studio extra" in base(command[0], tmp_path, command[1], "out", code=2)
