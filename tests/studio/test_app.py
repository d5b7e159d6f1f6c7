"""The studio's calls, without a browser."""

import errno
import json
import os
import shutil
import time

import numpy as np
import pytest
import soundfile

from hybrid_tts.build.corpus.layouts import load_corpus
from hybrid_tts.errors import HybridTTSError
from hybrid_tts.studio import guard, session
from tests.studio.conftest import AUDIO, Page


@pytest.fixture(scope="module")
def takes(tiny_corpus):
    return [(t.text, soundfile.read(t.path)[0]) for t in load_corpus(tiny_corpus).recordings]


def test_a_take_is_an_ordinary_recording_and_every_sample_is_kept(page, takes):
    text, audio = takes[0]
    for _ in range(2):  # as after a reply that was lost
        assert page.send(1, f'"{text}" | <b>', audio).status_code == 200
    assert page.stored() == [("1", f'"{text}" | <b>')]
    np.testing.assert_array_equal(soundfile.read(next(page.folder.glob("wavs/*")))[0], audio)
    assert Page(page.folder).state()["takes"] == page.state()["takes"]


def test_prompts_add_coverage_and_do_not_come_back(page, takes):
    first, second = page.state()["prompts"]
    state = page.send(1, first, takes[0][1]).json()
    assert state["prompts"][0] == second and 0 < state["coverage"] < 0.5
    assert second not in page.post("skip", text=second).json()["prompts"]
    assert (
        first not in page.post("correct", id=state["takes"][0]["id"], text="So.").json()["prompts"]
    )
    assert "sure" in page.post("helpful", text="measure").json()["prompts"][0]


def test_a_language_without_a_script_reads_the_users_text(tmp_path):
    page = Page(tmp_path, "it")
    assert page.state()["prompts"] == []
    text = "La città è molto bella di notte."
    assert page.post("sentences", text=f"{text} Sì.").json()["prompts"] == [text]


def test_the_language_is_remembered_and_then_fixed(page, takes):
    assert page.post("language", text="DE").json()["locale"] == "de-DE"
    page.send(1, "Guten Tag.", takes[0][1])
    assert Page(page.folder).state()["language"] == "de"
    with pytest.raises(HybridTTSError, match="are in de"):
        Page(page.folder, "nl")


@pytest.mark.parametrize(
    ("spoil", "warning"),
    [
        (lambda audio, other: audio, None),
        (lambda audio, other: (audio * 20).clip(-1, 1), "too loud"),
        (lambda audio, other: audio / 30, "very quiet"),
        (
            lambda audio, other: audio + np.random.default_rng(0).normal(0, 0.01, len(audio)),
            "noise",
        ),
        (lambda audio, other: audio[: np.abs(audio).argmax()], "cut off"),
        (lambda audio, other: other, "does not seem to match"),
        (lambda audio, other: audio * 0, "silent"),
    ],
)
def test_each_take_is_checked(page, takes, spoil, warning):
    (take,) = page.send(1, takes[0][0], spoil(takes[0][1], takes[1][1])).json()["takes"]
    assert warning in " ".join(take["warnings"]) if warning else not take["warnings"]


@pytest.mark.parametrize(("gain", "change"), [(1, ""), (0.3, "quieter")])
def test_today_is_compared_with_earlier_days(page, takes, gain, change):
    for number in range(5):
        page.send(number, *takes[number])
    for path in page.folder.glob(".studio/takes/*.json"):
        path.write_text(json.dumps(json.loads(path.read_bytes()) | {"day": "2020-01-01"}))
    page = Page(page.folder)
    for number in range(5, 10):
        state = page.send(number, takes[number][0], takes[number][1] * gain).json()
    assert (
        state["change"].startswith(f"Today's takes sound {change} than")
        if change
        else not state["change"]
    )


@pytest.mark.parametrize("failing", [1, 2])  # the audio, or the list
def test_a_full_disk_during_a_redo_loses_nothing(page, takes, monkeypatch, failing):
    page.send(1, *takes[0])
    calls, fsync = [], os.fsync

    def filling(descriptor):
        if os.path.isfile(descriptor):  # Windows syncs no folders
            calls.append(descriptor)
            if len(calls) == failing:
                raise OSError(errno.ENOSPC, "No space left on device")
        fsync(descriptor)

    monkeypatch.setattr(os, "fsync", filling)
    reply = page.send(2, *takes[0], replaces="take-20260101-000001")
    assert reply.status_code == 507 and "No space" in reply.json()["error"]["message"]
    assert page.stored() == [("1", takes[0][0])]
    page.send(2, *takes[0], replaces="take-20260101-000001")
    assert page.stored() == [("2", takes[0][0])]
    assert (page.folder / ".studio/removed/take-20260101-000001.wav").exists()


def test_audio_left_by_a_kill_is_set_aside(page, takes):
    page.send(1, *takes[0])
    soundfile.write(page.folder / "wavs/take-20260101-000002.wav", takes[1][1], 16000)
    assert Page(page.folder).stored() == [("1", takes[0][0])]
    assert (page.folder / ".studio/removed/take-20260101-000002.wav").exists()


def test_an_existing_corpus_is_continued(tiny_corpus, tmp_path, takes):
    page = Page(shutil.copytree(tiny_corpus, tmp_path / "old"))
    page.send(1, "Hello there.", takes[0][1])
    assert len(page.stored()) == len(takes) + 1


def test_files_as_phones_save_them_and_files_that_are_no_audio(
    page, takes, tmp_path, write_compressed
):
    write_compressed(tmp_path / "a.m4a", takes[0][1], 16000)
    assert page.send(1, takes[0][0], (tmp_path / "a.m4a").read_bytes()).json()["seconds"] > 1
    for text, content in (
        ("Hi.", b"not audio"),
        ("...", takes[0][1]),
        ("Hi.", np.zeros(2_000_000)),
    ):
        assert page.send(2, text, content).status_code == 400
    assert (
        page.client.post("/api/takes?id=../a&text=a", content=b"", headers=AUDIO).status_code == 400
    )
    assert len(page.stored()) == 1


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://elsewhere.test"},
        {"Origin": "http://127.0.0.1:8000"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site"},
        {"Host": "elsewhere.test:5001", "Origin": "http://elsewhere.test:5001"},
    ],
)
def test_another_site_can_neither_read_nor_write(page, headers):
    assert page.client.get("/api/state", headers=headers).status_code == 403
    assert page.client.post("/api/skip", json={"text": "a"}, headers=headers).status_code == 403
    assert not page.studio.folder.notes.skipped


def test_types_sizes_and_the_key(page, tmp_path, monkeypatch):
    assert page.client.post("/api/skip", data={"text": "a"}).status_code == 415
    assert page.post("sentences", text="a" * guard.MAX_JSON_BYTES).status_code == 413
    assert "frame-ancestors 'none'" in page.client.get("/").headers["content-security-policy"]
    client = Page(tmp_path / "exposed", key="secret").client
    assert client.get("/api/state").status_code == 401
    assert client.get("/api/state", headers={"Authorization": "Bearer secret"}).status_code == 200


def test_a_build_needs_enough_and_can_be_cancelled(page, takes, monkeypatch):
    for number in range(4):
        page.send(number, *takes[number])
    assert page.post("build").status_code == page.post("speak", text="Hi.").status_code == 409
    monkeypatch.setattr(session, "MIN_BUILD_SECONDS", 5)
    assert page.post("build").json()["build"]["status"] == "running"
    while (build := page.client.get("/api/build").json())["progress"] < 0.1:
        assert build["status"] == "running"
        time.sleep(0.1)
    state = page.post("cancel").json()
    assert (state["build"]["status"], state["has_voice"]) == ("cancelled", False)


def test_saving_pronunciations_keeps_a_typed_lexicon(page):
    (path := page.folder / "lexicon.txt").write_text(typed := "# Family\nSiobhan  shiv awn\n")
    for word in ("kiwi", "Zoe"):
        assert page.post("pronounce", word=word, pronunciation="key").is_success
    assert path.read_text() == typed + "kiwi  key\nZoe  key\n"


def test_a_skip_can_be_undone(page):
    first = page.state()["prompts"][0]
    assert page.post("skip", text=first).json()["can_unskip"]
    state = Page(page.folder).post("unskip").json()
    assert state["prompts"][0] == first and not state["can_unskip"]


def test_a_typo_in_the_lexicon_is_named_and_loses_no_take(page, takes):
    (page.folder / "lexicon.txt").write_text("kiwi  k iy7\n")
    (fault,) = page.send(1, *takes[0]).json()["faults"]
    assert "line 1" in fault and len(page.stored()) == 1
    (page.folder / "lexicon.txt").write_text("kiwi  k iy1\n")
    assert not page.state()["faults"]


def test_a_text_is_checked_before_recording(page):
    assert page.post("takes/check", text="...").status_code == 400
    assert page.post("messages/check", text=" ").status_code == 400
    assert page.post("takes/check", text="Hi.").is_success
    assert page.post("messages/check", text="❤️").is_success


def test_pronunciations_are_listed_changed_removed_and_undone(page):
    def listed(**query):
        entries = page.client.get("/api/pronunciations", params=query).json()["entries"]
        return [(each["word"], each["pronunciation"]) for each in entries]

    (path := page.folder / "lexicon.txt").write_text(typed := "Zoë  /ˈzoʊi/  # a niece\n", "utf-8")
    heard = page.post("preview", word="Niamh", pronunciation="NEE-uv").json()
    assert heard["phones"] == "n iy1 ah0 v" and path.read_text("utf-8") == typed
    for pronunciation in ("NEE-uv", "NEEV"):
        page.post("pronounce", word="Niamh", pronunciation=pronunciation)
    assert listed() == [("Niamh", "NEEV"), ("Zoë", "/ˈzoʊi/")] and len(listed(sought="zo")) == 1
    page.post("unpronounce", text="zoë")
    assert listed() == [("Niamh", "NEEV")]
    assert all(page.post("undo-pronunciation").is_success for _ in range(3))
    assert path.read_text("utf-8") == typed
    page.post("pronounce", word="kiwi", pronunciation="key")
    path.write_text(typed := "figs  figz\n")
    assert page.post("undo-pronunciation").status_code == 409 and path.read_text() == typed
