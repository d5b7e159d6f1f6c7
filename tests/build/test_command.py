"""What `build` and `check` read besides the recordings, and what they print."""

import shutil

from hybrid_tts import Voice, build_voice
from hybrid_tts.cli.main import main
from hybrid_tts.prepare.prepared import PreparedInventory

QUICK = ["--recipe", "quick", "--set", "compute.jobs=1"]


def test_lexicons_pronounce_the_transcripts_and_stay_with_the_voice(make_corpus, tmp_path):
    corpus, voice = make_corpus(5, 8000), tmp_path / "voice"
    (corpus / "take00.txt").write_text("Aaa bbb ccc " + (corpus / "take00.txt").read_text())
    (corpus / "lexicon.txt").write_text("aaa\tt uw1\nbbb\tt uw1\n")
    voice.mkdir()
    (voice / "lexicon.txt").write_text("# mine\nbbb\tm iy1\nccc\tm iy1\n")
    overrides = ["compute.jobs=1", "model.acoustic.min_steps=10"]
    report = build_voice(
        corpus, voice, recipe="quick", overrides=overrides, lexicon={"ccc": "s ow1"}
    )
    expected = [("t", "uw1"), ("m", "iy1"), ("s", "ow1")]
    assert not report.left_out
    (label,) = (each for each in PreparedInventory(voice).labels() if each.id == "take00")
    assert [word.phones for word in label.utterance.words[:3]] == expected
    words = Voice.load(voice).synthesize("Aaa bbb ccc.").words
    assert [tuple(phone.phone for phone in word.phones) for word in words] == expected
    assert (voice / "lexicon.txt").read_text().startswith("# mine\nbbb\tm iy1\nccc\tm iy1\n")


def test_details_wait_for_verbose(tiny_corpus, tiny_voice, tmp_path, capsys):
    corpus = shutil.copytree(tiny_corpus, tmp_path / "corpus")
    for number in range(50):
        (corpus / f"lost{number}.txt").write_text("Hello.")
    build = ["build", str(corpus), "-o", str(tmp_path / "voice"), *QUICK]
    for command in (build, ["check", str(corpus), "--set", "align=quick"]):
        assert main(command) == 0
        short = "".join(capsys.readouterr())
        assert "50 lines have no audio file" in short and len(short.splitlines()) < 30
        assert main([*command, "--verbose"]) == 0
        long = "".join(capsys.readouterr())
        assert long.count("no audio file") == 50
        assert ("learning_rate" in long) == (command is build) and "learning_rate" not in short
