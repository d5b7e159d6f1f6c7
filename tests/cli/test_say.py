import io
import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import soundfile

from hybrid_tts.speak.kernels import library

TEXT = "Hello there. How are you?"


def samples(source):
    return soundfile.read(source, dtype="int16")[0]


@pytest.fixture
def spoken(run):
    assert run("say", TEXT, "-o", "spoken.wav").code == 0
    return samples("spoken.wav")


def test_writes_speech(spoken):
    assert 0.8 < soundfile.info("spoken.wav").duration < 6
    assert spoken.std() > 200


def test_a_file_and_standard_input_sound_like_the_argument(run, spoken):
    Path("text.txt").write_text(TEXT, encoding="utf-16")
    run("say", "-f", "text.txt", "-o", "file.wav")
    run("say", "-o", "stdin.wav", stdin=TEXT.encode())
    np.testing.assert_array_equal(samples("file.wav"), spoken)
    np.testing.assert_array_equal(samples("stdin.wav"), spoken)


def test_standard_output_holds_the_same_wav(run, spoken):
    np.testing.assert_array_equal(samples(io.BytesIO(run("say", TEXT, "-o", "-").raw)), spoken)


def test_an_override_changes_the_speech(run, spoken):
    run("say", TEXT, "--set", "mode.alpha=0.9", "-o", "other.wav")
    assert not np.array_equal(samples("other.wav"), spoken)


def test_batch(run, spoken):
    Path("batch.txt").write_text(f"one|Good morning.\ntwo|{TEXT}\n")
    assert run("say", "--batch", "batch.txt", "--out-dir", "out").code == 0
    assert sorted(os.listdir("out")) == ["one.wav", "two.wav"]
    np.testing.assert_array_equal(samples("out/two.wav"), spoken)


@pytest.mark.not_on_windows("Windows has a built-in player")
@pytest.mark.parametrize("player", ["pipe", "file", "none"])
def test_plays_or_else_writes_a_file(run, spoken, monkeypatch, player):
    scripts = {
        "pipe": "import sys; open('heard.wav', 'wb').write(sys.stdin.buffer.read())",
        "file": "import shutil, sys; shutil.copy(sys.argv[1], 'heard.wav')",
    }
    failing = [("no-such-player",), (sys.executable, "-c", "raise SystemExit(1)")]
    for kind, script in scripts.items():
        working = [(sys.executable, "-c", script)] if kind == player else []
        name = f"hybrid_tts.output.destination.{kind.upper()}_PLAYERS"
        monkeypatch.setattr(name, failing + working)
    result = run("say", TEXT)
    played = player != "none"
    np.testing.assert_array_equal(samples("heard.wav" if played else "speech.wav"), spoken)
    assert ("speech.wav" in result.err) == Path("speech.wav").exists() == (not played)


@pytest.mark.not_on_windows("Windows has a built-in player")
@pytest.mark.parametrize("complaint", ["Could not initialize SDL", "to try, audio open failed"])
def test_ffplay_with_no_device_exits_0_but_has_not_played(run, spoken, monkeypatch, complaint):
    player = Path("ffplay").absolute()
    player.write_text(f"#!/bin/sh\ncat > /dev/null\necho '{complaint}' >&2\n")
    player.chmod(0o755)
    monkeypatch.setattr("hybrid_tts.output.destination.PIPE_PLAYERS", [(str(player),)])
    monkeypatch.setattr("hybrid_tts.output.destination.FILE_PLAYERS", [])
    assert "speech.wav" in run("say", TEXT).err
    np.testing.assert_array_equal(samples("speech.wav"), spoken)


def test_a_closed_pipe_ends_quietly(spoken):
    command = [sys.executable, "-m", "hybrid_tts", "say", f"{TEXT} " * 20, "-o", "-"]
    command += ["--timings", "unfinished.json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.read(4) == b"RIFF"
        process.stdout.close()
        assert process.stderr.read() == b""


def test_speaking_loads_no_heavy_library(spoken):
    script = (
        "import sys; from hybrid_tts.cli.main import main; "
        "assert main(['say', 'Hello.', '-o', 'light.wav']) == 0; print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    heavy = {"torch", "scipy", "numba", "pyworld", "hydra", "rich", "soundfile"}
    assert not heavy & set(loaded)
    assert ("faiss" in loaded) == (library.compiled() is None)


@pytest.mark.parametrize("arguments", [[""], [" \n"], []])
def test_empty_text(refusal, arguments):
    assert "empty" in refusal("say", *arguments, "-o", "out.wav")
    assert not os.listdir()


@pytest.mark.parametrize("text", ["...", "* * *", "世界"])
def test_text_with_no_words_is_a_short_silence(run, text):
    result = run("say", text, "-o", "-", "--timings", "none.srt")
    assert result.code == 0 and "warning: Found nothing to speak" in result.err
    silence = samples(io.BytesIO(result.raw))
    assert 0 < len(silence) < 16000 and not silence.any()


def test_a_batch_goes_on_after_a_line_with_no_words(run, spoken):
    Path("batch.txt").write_text(f"rule|* * *\ntwo|{TEXT}\n")
    assert run("say", "--batch", "batch.txt", "--out-dir", "out").code == 0
    assert not samples("out/rule.wav").any()
    np.testing.assert_array_equal(samples("out/two.wav"), spoken)


@pytest.mark.not_on_windows("needs links and named pipes")
def test_a_link_is_written_through(run, spoken):
    Path("elsewhere").mkdir()
    Path("link.wav").symlink_to("elsewhere/real.wav")
    assert run("say", TEXT, "-o", "link.wav").code == 0
    assert Path("link.wav").is_symlink()
    np.testing.assert_array_equal(samples("elsewhere/real.wav"), spoken)


@pytest.mark.not_on_windows("needs links and named pipes")
@pytest.mark.parametrize("name", ["pipe", "pipe.wav", "pipe.flac"])
def test_a_named_pipe_is_written_into(run, spoken, name):
    os.mkfifo(name)
    with subprocess.Popen(["sh", "-c", f"exec cat {name} > heard"]) as reader:
        try:
            assert run("say", TEXT, "-o", name).code == 0
            assert Path(name).is_fifo()
            reader.wait(60)
        finally:
            reader.kill()
    np.testing.assert_array_equal(samples("heard"), spoken)


@pytest.mark.parametrize("output", ["file/out.wav", "folder.wav"])
def test_unwritable_output(refusal, output):
    Path("file").touch()
    Path("folder.wav").mkdir()
    assert output.split("/")[0] in refusal("say", "Hello.", "-o", output)


def test_mistyped_settings(refusal):
    assert "alpha" in refusal("say", "Hi.", "--set", "mode.alhpa=0.3", "-o", "out.wav")
    assert "small_unit" in refusal("say", "Hi.", "--mode", "smal_unit", "-o", "out.wav")


@pytest.mark.parametrize(
    "flags",
    ["--rate 1.5", "--pitch -3", "--volume 0.5", "--sentence-pause 2", "--sample-rate 8000"],
)
def test_a_flag_does_the_same_alone_and_in_a_batch(run, spoken, flags):
    Path("batch.txt").write_text(f"one|{TEXT}\n")
    run("say", TEXT, *flags.split(), "-o", "alone.wav")
    run("say", "--batch", "batch.txt", *flags.split(), "--out-dir", "out")
    assert not np.array_equal(samples("alone.wav"), spoken)
    np.testing.assert_allclose(samples("out/one.wav"), samples("alone.wav"), atol=1)


def test_timings_point_into_the_file_as_it_was_saved(run):
    text = "One\r\ntwo.\r\n\r\nThree."
    Path("text.txt").write_bytes(text.encode("utf-8-sig"))
    run("say", "-f", "text.txt", "-o", "out.flac", "--timings", "out.json")
    timings = json.loads(Path("out.json").read_text())
    written = [text[word["text_start"] : word["text_end"]] for word in timings["words"]]
    assert written == ["One", "two", "Three"]
    assert timings["duration"] == pytest.approx(soundfile.info("out.flac").duration, abs=1e-3)


@pytest.mark.parametrize(
    "flags",
    ["--timings a.txt", "--timings no/a.srt", "-o a.aac", "--rate 9", "--sample-rate 0"],
)
def test_bad_flags_are_refused_before_any_speech(refusal, monkeypatch, flags):
    monkeypatch.setattr("hybrid_tts.voice.Voice.stream", None)
    assert refusal("say", TEXT, "-o", "out.wav", *flags.split())
    assert not os.listdir()


def test_a_pipe_is_spoken_as_it_arrives(spoken):
    command = [sys.executable, "-m", "hybrid_tts", "say", "-o", "-", "--timings", "live.json"]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    first, rest = "Hello\nthere.\n", "Good day.\n"
    with subprocess.Popen(command, bufsize=0, **pipes) as process:
        process.stdin.write(first.encode())
        audio = process.stdout.read(4)
        process.stdin.write(b"...\n")
        process.stdin.write(rest.encode())
        audio += process.communicate()[0]
    timings = json.loads(Path("live.json").read_text())
    text = first + "...\n" + rest
    written = [text[word["text_start"] : word["text_end"]] for word in timings["words"]]
    assert written == ["Hello", "there", "Good", "day"]
    assert len(samples(io.BytesIO(audio))) / soundfile.info("spoken.wav").samplerate == (
        pytest.approx(timings["duration"], abs=1e-3)
    )


def test_only_a_screen_reader_has_a_lone_mark_named(run):
    def said(*arguments, **more):
        return samples(io.BytesIO(run("say", *arguments, "-o", "-", **more).raw))

    np.testing.assert_array_equal(said("--screen-reader", stdin=b","), said("comma"))
    for silence in (said(","), said("...", "--screen-reader"), said("--screen-reader", stdin=b" ")):
        assert len(silence) and not silence.any()
    assert run("say", ",", "--screen-reader", "--ssml").code == 2
