"""The guards in the top conftest.py, tried on small suites under the project's own settings."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PASSES = "def test_it():\n    assert True\n"
XDIST = ("-p", "xdist.plugin", "-n", "1")


@pytest.fixture
def run_suite(tmp_path):
    def run_suite(files, *options):
        for name in ("conftest.py", "pyproject.toml"):
            shutil.copy(ROOT / name, tmp_path)
        for name, text in files.items():
            (tmp_path / "tests" / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / "tests" / name).write_text(text)
        env = os.environ | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1", "PYTEST_ADDOPTS": ""}
        command = [sys.executable, "-m", "pytest", *options]
        done = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)
        return done.returncode, done.stdout + done.stderr

    return run_suite


def test_a_folder_called_build_is_collected(run_suite):
    code, output = run_suite({"build/test_a.py": PASSES, "test_b.py": PASSES}, "-k", "test_a")
    assert code == 0 and "1 passed" in output


@pytest.mark.parametrize("options", [(), XDIST])
def test_a_file_that_is_not_collected_fails_a_whole_run(run_suite, options):
    missed = {".hidden/test_a.py": PASSES, "misnamed.py": PASSES, "test_empty.py": ""}
    code, output = run_suite({"test_b.py": PASSES, **missed}, *options)
    assert code and all(f"no test was collected from tests/{name}" in output for name in missed)
    assert run_suite({}, "tests/test_b.py")[0] == 0


@pytest.mark.parametrize("options", [(), XDIST])
def test_a_skip_fails_only_when_asked_and_not_listed(run_suite, options):
    bodies = {
        "test_import.py": "pytest.importorskip('no_such_module')",
        "test_call.py": "def test_it():\n    pytest.skip('no program')",
        "test_mark.py": "@pytest.mark.skip\ndef test_it():\n    pass",
        "test_xfail.py": "@pytest.mark.xfail\ndef test_it():\n    assert False",
        "test_listed.py": "def test_it():\n    pytest.skip('set HYBRID_TTS_CORPORA to')",
    }
    assert run_suite({name: f"import pytest\n{body}\n" for name, body in bodies.items()})[0] == 0
    code, output = run_suite({}, "--no-skips", "--continue-on-collection-errors", *options)
    assert code == 1 and "2 failed, 1 skipped" in output and " 2 errors in " in output
