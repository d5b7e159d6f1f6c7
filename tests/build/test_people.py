"""Other people and odd takes. Rooms, telephones, whispers and slurring are simulated."""

import json
import shutil

import numpy as np
import pytest
import pyworld
import soundfile
from scipy import signal
from scipy.ndimage import uniform_filter1d

from hybrid_tts import Voice, build_voice
from hybrid_tts.analysis.grouping import find_centres
from hybrid_tts.analysis.speaker_encoder import BANDS, embed, unit
from hybrid_tts.audio.files import read_audio
from hybrid_tts.build.corpus.layouts import load_corpus
from hybrid_tts.build.runtime.stage_cache import StageCache
from hybrid_tts.build.takes import read_take
from hybrid_tts.build.untranscribed import gather_untranscribed
from hybrid_tts.build.wanted import hear_clip, keep_speaker
from hybrid_tts.cli.main import main
from hybrid_tts.compose import compose_settings
from hybrid_tts.errors import CorpusError
from hybrid_tts.recognition import transcription

RATE = 16000
OTHERS = {f"other{index}" for index in range(10, 15)}
TAKES = {f"take{index:02}" for index in range(10)}
QUICK = ["--recipe", "quick", "--set", "compute.jobs=1"]


def audio(path):
    return read_audio(path, RATE)[0].astype(float)


def save(path, samples):
    soundfile.write(path, 0.5 * samples / np.abs(samples).max(), RATE)


def in_a_room(samples):
    random = np.random.default_rng(1)
    tail = random.standard_normal(6000) * np.geomspace(1, 1e-3, 6000)
    heard = signal.fftconvolve(samples, np.r_[1, np.zeros(80), 0.45 * unit(tail)])
    return heard + random.normal(0, 0.02 * heard.std(), len(heard))


def by_telephone(samples):
    band = signal.butter(4, (300, 3400), "bandpass", fs=RATE, output="sos")
    return signal.resample_poly(signal.resample_poly(signal.sosfilt(band, samples), 1, 2), 2, 1)


def vocoded(samples, voice=1, smear=1, slowness=1):
    f0, times = pyworld.dio(samples, RATE, frame_period=10)
    envelope = np.log(pyworld.cheaptrick(samples, f0, times, RATE))
    envelope = np.exp(uniform_filter1d(envelope, smear, axis=0))
    noise = np.where(voice * f0[:, None] > 0, np.linspace(0.001, 0.6, 513) ** 2, 1)
    return pyworld.synthesize(voice * f0, envelope, noise, RATE, 10 * slowness)


def kinds(problems):
    return {problem.id: problem.kind for problem in problems}


def keep(corpus, clip=None, untranscribed=(), overrides=()):
    settings = compose_settings(overrides=["compute.jobs=1", *overrides])
    cache = StageCache(settings.compute)
    takes = [read_take(each, 0, 120) for each in load_corpus(corpus).recordings] if corpus else []
    extra = gather_untranscribed(untranscribed, 1, takes, cache, "en-us")[0]
    return keep_speaker(takes, extra, clip and hear_clip(clip, cache), settings.analysis, cache)


def copy_of(corpus, folder, names):
    for path in corpus.iterdir():
        if path.stem in names:
            shutil.copy(path, folder)
    return folder


@pytest.mark.parametrize("frames", [1, 159, 160, 161, 777])
def test_a_vector_has_unit_length_and_ignores_the_level(frames):
    mels = np.random.default_rng(frames).gamma(1, 1, (frames, BANDS))
    vectors = embed(mels, 100)
    np.testing.assert_allclose(np.linalg.norm(vectors, axis=1), 1, atol=1e-4)
    np.testing.assert_allclose(embed(1e-4 * mels, 100), vectors, atol=1e-3)


@pytest.mark.parametrize("sizes", [(1,), (3,), (40,), (40, 3), (5, 5), (30, 12, 6), (3000, 200)])
def test_as_many_groups_are_found_as_there_are(sizes):
    random = np.random.default_rng(sum(sizes))
    centres = unit(random.normal(size=256) + 0.7 * random.normal(size=(len(sizes), 256)))
    stretches = unit(np.repeat(centres, sizes, axis=0) + random.normal(0, 0.025, (sum(sizes), 256)))
    found = find_centres(random.permutation(stretches))
    assert len(found) == len(sizes) and (found @ centres.T).max(axis=0).min() > 0.9


def test_check_names_the_other_person_or_the_one_that_a_clip_does_not_hold(two_people, capsys):
    for options, gone in (([], OTHERS), (["--speaker", two_people.with_name("other.wav")], TAKES)):
        assert main(["check", str(two_people), "--json", *QUICK[2:], *map(str, options)]) == 0
        report = json.loads(capsys.readouterr().out)
        assert {each["id"]: each["kind"] for each in report["problems"]} == dict.fromkeys(
            gone, "other_speaker"
        )
        assert {each["id"] for each in report["utterances"] if not each["usable"]} == gone
        assert report["summary"]["speakers"] == "several"
        assert not any("left out" in each for each in report["summary"]["advice"])


def test_a_voice_is_measured_on_the_wanted_person_and_keeps_every_message(
    two_people, tiny_speaker, tmp_path
):
    corpus = shutil.copytree(two_people, tmp_path / "corpus")
    shutil.copy(two_people.with_name("take.wav"), corpus / "m1.wav")
    (corpus / "messages.csv").write_text("id|text|tone\nm1|Good night.|\n", "utf-8")
    clip = two_people.with_name("other.wav")
    report = build_voice(
        corpus, tmp_path / "voice", recipe="quick", overrides=["compute.jobs=1"], speaker=clip
    )
    assert kinds(report.left_out) == dict.fromkeys(TAKES, "other_speaker") and report.messages == 1
    assert "Kept the one in other.wav" in report.summary()
    inventory = Voice.load(report.path).inventory
    assert {label.id for label in inventory.labels()} == OTHERS
    assert inventory.manifest.speaker.f0_floor < tiny_speaker.inventory.manifest.speaker.f0_floor


def test_with_no_clip_the_main_speaker_is_kept_unless_everyone_is_asked_for(two_people):
    assert "the one who speaks most" in keep(two_people).note
    assert not keep(two_people, overrides=["analysis.one_speaker=false"]).problems


def test_no_lead_and_a_strangers_clip_are_errors_that_name_takes(two_people, tmp_path, capsys):
    clip = two_people.with_name("other.wav")
    copy_of(two_people, tmp_path, sorted(TAKES)[:5])
    with pytest.raises(CorpusError, match=r"sounds like no one .* such as take0"):
        keep(tmp_path, clip)
    copy_of(two_people, tmp_path, OTHERS)
    for name in OTHERS:  # as long as the others, since they were played slower
        samples = audio(tmp_path / f"{name}.wav")
        save(tmp_path / f"{name}.wav", samples[: round(len(samples) * 0.72)])
    assert main(["build", str(tmp_path), "-o", str(tmp_path / "voice"), *QUICK]) == 2
    error = capsys.readouterr().err
    assert all(part in error for part in ("such as take0", "such as other1", "--speaker"))
    assert main(["check", str(tmp_path), *QUICK[2:]]) == 0
    assert "undecided" in capsys.readouterr().out


@pytest.mark.parametrize("channel", [in_a_room, by_telephone])
def test_a_channel_neither_splits_one_person_nor_joins_two(two_people, tmp_path, channel):
    copy_of(two_people, tmp_path, TAKES)
    for name in sorted(TAKES)[:4]:
        save(tmp_path / f"{name}.wav", channel(audio(two_people / f"{name}.wav")))
    assert not keep(tmp_path).problems
    for path in copy_of(two_people, tmp_path, TAKES | OTHERS).glob("*.wav"):
        save(path, channel(audio(path)))
    assert kinds(keep(tmp_path).problems).keys() == OTHERS
    assert kinds(keep(tmp_path, two_people.with_name("other.wav")).problems).keys() == TAKES


def test_one_take_of_a_stranger_and_a_change_of_speaker_are_found(two_people, tmp_path):
    copy_of(two_people, tmp_path, {*TAKES, "other10"})
    assert kinds(keep(tmp_path).problems) == {"other10": "other_speaker"}
    copy_of(two_people, tmp_path, OTHERS)
    parts = audio(tmp_path / "take03.wav"), audio(two_people.with_name("other.wav"))[: 2 * RATE]
    save(tmp_path / "take03.wav", np.concatenate(parts))
    assert kinds(keep(tmp_path).problems)["take03"] == "two_speakers"


def test_people_are_found_where_most_takes_hold_both(two_people, tmp_path):
    own, other = (
        [audio(two_people / f"{n}.wav") for n in sorted(each)] for each in (TAKES, OTHERS)
    )
    takes = {f"both{i}": np.concatenate([own[i], other[i], own[i + 4]]) for i in range(4)}
    for name, samples in (takes | {"own8": own[8], "own9": own[9], "other": other[4]}).items():
        save(tmp_path / f"{name}.wav", in_a_room(samples))
    kept = keep(None, two_people.with_name("take.wav"), [tmp_path])
    assert kinds(kept.problems) == {"other": "other_speaker"} | dict.fromkeys(takes, "two_speakers")


def test_untranscribed_audio_must_be_of_the_corpus_speaker(two_people, tmp_path):
    (corpus := tmp_path / "corpus").mkdir(), (more := tmp_path / "more").mkdir()
    copy_of(two_people, corpus, sorted(TAKES)[:8])
    copy_of(two_people, more, {*OTHERS, "take08", "take09"})
    kept = keep(corpus, untranscribed=[more])
    assert len(kept.takes) == 8 and {take.id for take in kept.untranscribed} == {"take08", "take09"}
    kept = keep(None, two_people.with_name("other.wav"), [two_people])
    assert {take.id for take in kept.untranscribed} == OTHERS


def test_a_clip_chooses_from_a_transcribed_video(two_people, tmp_path, monkeypatch, capsys):
    turns = [np.pad(audio(path), RATE) for path in sorted(two_people.glob("*.wav"))[::2]]
    save(tmp_path / "video.wav", np.concatenate(turns))
    monkeypatch.setattr(transcription, "judge", lambda paths, _: [{"heard": p.stem} for p in paths])
    transcription.transcribe([tmp_path / "video.wav"], tmp_path / "corpus")
    kept = keep(tmp_path / "corpus", two_people.with_name("other.wav"))
    assert [take.id[-1] for take in kept.takes] == ["1", "2", "3"]
    soundfile.write(tmp_path / "mute.wav", np.zeros(RATE), RATE)
    command = ["build", str(tmp_path / "video.wav"), "--transcribe", "-o", str(tmp_path / "voice")]
    for name, error in (("mute.wav", "too little speech"), ("lost.wav", "no audio file")):
        assert main([*command, "--speaker", str(tmp_path / name)]) == 2
        assert error in capsys.readouterr().err and not (tmp_path / "voice-corpus").exists()


def test_no_output_replaces_the_clip(two_people, tmp_path, capsys):
    clip = shutil.copy(two_people.with_name("take.wav"), tmp_path)
    assert main(["build", str(two_people), "--speaker", clip, "-o", clip]) == 2
    assert "would replace an input" in capsys.readouterr().err


def test_odd_takes_are_named(tiny_corpus, tmp_path, capsys):
    corpus = shutil.copytree(tiny_corpus, tmp_path / "corpus")
    odd = sorted(corpus.glob("*.wav"), key=lambda path: -path.stat().st_size)[:3]
    for path, change in zip(odd, ({"voice": 0}, {"smear": 12}, {"slowness": 1.7}), strict=True):
        save(path, vocoded(audio(path), **change))

    def left_out(*settings):
        others_off = [
            "align.drop_below=1000",
            "analysis.one_speaker=false",
        ]  # they may find it first
        options = ["compute.jobs=1", "align=quick", *others_off, *settings]
        assert main(["check", str(corpus), "--json", *(f"--set={each}" for each in options)]) == 0
        return {p["id"]: p["kind"] for p in json.loads(capsys.readouterr().out)["problems"]}

    assert left_out() == {odd[0].stem: "whispered", odd[1].stem: "slurred", odd[2].stem: "slurred"}
    assert not left_out("analysis.drop_odd=false")


def test_someone_who_always_whispers_loses_nothing(two_people, tmp_path):
    for path in copy_of(two_people, tmp_path, sorted(TAKES)[:5]).glob("*.wav"):
        save(path, vocoded(audio(path), voice=0))
    assert not keep(tmp_path).problems


@pytest.mark.parametrize("channel", [np.asarray, in_a_room, by_telephone])
def test_two_real_women_are_told_apart(corpora, tmp_path, channel):
    for name, count in (("kathleen_home", 20), ("lj_lively", 10)):
        for each in load_corpus(corpora / name).recordings[:count]:
            save(tmp_path / f"{name}{each.id}.wav", channel(audio(each.path)[: 4 * RATE]))
            (tmp_path / f"{name}{each.id}.txt").write_text(each.text, "utf-8")
    kept = keep(tmp_path).takes
    assert len(kept) >= 18 and all(take.id.startswith("kathleen") for take in kept)
