import subprocess
import sys
from pathlib import Path

import pytest

from hybrid_tts.cli.main import main

ROOT = Path(__file__).parents[2]


@pytest.mark.not_on_windows("the compiler is installed on the host only")
def test_the_committed_dlls_are_what_their_sources_compile_to(tmp_path):
    subprocess.run([sys.executable, ROOT / "recipes/make_sapi_dlls.py", tmp_path], check=True)
    for name in ("voice32.dll", "voice64.dll"):
        is_same = (tmp_path / name).read_bytes() == (
            ROOT / "hybrid_tts/sapi/dll" / name
        ).read_bytes()
        assert is_same, "run python recipes/make_sapi_dlls.py, and commit the DLLs"


@pytest.mark.parametrize("words", [["add"], ["list"], ["remove", "Mine"]])
def test_other_systems_are_told_what_to_use(words, monkeypatch, capsys):
    monkeypatch.setattr("hybrid_tts.cli.sapi.sys", type("System", (), {"platform": "linux"}))
    assert main(["sapi", *words]) == 2 and "hybrid-tts serve" in capsys.readouterr().err
