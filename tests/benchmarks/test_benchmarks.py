import sys

import numpy as np
import pytest

from benchmarks import engines, report, speed
from benchmarks.copies import copy_corpus, copy_voice
from benchmarks.processes import BenchmarkError, run
from benchmarks.scaling import query_times
from benchmarks.voices import corpus_seconds, voice_bytes
from hybrid_tts.prepare.prepared import PreparedInventory

pytestmark = pytest.mark.not_on_windows("the benchmarks need wait4")


def test_memory_is_the_programs_own():
    small = run([sys.executable, "-c", "print(input())"], stdin="echo")
    large = run([sys.executable, "-c", "held = b'x' * 100_000_000"])
    assert small.output.strip() == "echo"
    assert small.peak_mb < 50 < 100 < large.peak_mb < 150


def test_a_failure_names_its_cause():
    with pytest.raises(BenchmarkError, match="no room"):
        run([sys.executable, "-c", "raise SystemExit('no room')"])


def test_ratios_are_to_piper_in_the_same_round():
    ours, piper = {"process": [0.5, 0.25, 0.75]}, {"process": [2, 1, 0.75]}
    table = speed.speed_table({"hybrid": ours, "piper": piper, "flite": {}})
    assert table.splitlines()[-1].endswith("| 0.5 (0.25×) | 1.00 | – |")


def test_only_the_marked_part_is_rewritten(tmp_path):
    page = tmp_path / "figures.md"
    page.write_text("a\n<!-- speed:begin -->\nstale\n<!-- speed:end -->\nb\n")
    assert report.publish("speed", lambda: "new", page) == 0
    expected = f"a\n<!-- speed:begin -->\nnew\n\n{report.hardware()}\n<!-- speed:end -->\nb\n"
    assert page.read_text() == expected
    assert report.publish("scaling", pytest.fail, page) == 2


def test_a_missing_peer_is_reported(tiny_voice, monkeypatch, capsys):
    monkeypatch.setattr(engines.shutil, "which", lambda _: None)
    monkeypatch.setitem(speed.ROUNDS, "process", 2)
    assert speed.main(["--voice", str(tiny_voice), "--only", "process", "flite"]) == 0
    printed = capsys.readouterr().out
    assert "Whole process" in printed
    assert "Flite was not measured" in printed


def test_size_is_what_a_fresh_voice_takes(tiny_voice):
    size = voice_bytes(PreparedInventory(tiny_voice))
    on_disk = sum(path.stat().st_size for path in tiny_voice.rglob("*") if path.is_file())
    assert size == pytest.approx(on_disk, rel=0.01)


def test_copies_of_a_corpus_all_differ(tiny_corpus, tmp_path):
    copy_corpus(tiny_corpus, tmp_path / "one", 1, 0.1)
    copy_corpus(tiny_corpus, tmp_path / "ten", 10, 0.1)
    seconds = corpus_seconds(tmp_path / "one")
    assert 6 <= seconds < 20
    assert corpus_seconds(tmp_path / "ten") == pytest.approx(10 * seconds, rel=0.05)
    audio = [path.read_bytes() for path in (tmp_path / "ten").glob("*.wav")]
    assert len(set(audio)) == len(audio)


def test_a_copied_voice_can_be_searched(tiny_inventory, tmp_path):
    copy_voice(tiny_inventory, tmp_path / "twice", 2)
    twice = PreparedInventory(tmp_path / "twice")
    assert len(twice.frames) == 2 * len(tiny_inventory.frames)
    np.testing.assert_array_equal(twice.recording(0)[0], tiny_inventory.recording(0)[0])
    assert not np.array_equal(twice.recording(0)[0], twice.recording(1)[0])
    assert (np.diff(twice.frames.position) > 0).all()
    assert min(query_times([twice], "small_unit", ["The kettle is on."])) > 0


def test_the_memory_of_a_tree_is_summed():
    child = "import time; held = b'x' * 100_000_000; time.sleep(1)"
    parent = "import subprocess, sys; held = b'x' * 100_000_000; subprocess.run(sys.argv[1:])"
    tree = run([sys.executable, "-c", parent, sys.executable, "-c", child], whole_tree=True)
    assert tree.peak_mb > 200
