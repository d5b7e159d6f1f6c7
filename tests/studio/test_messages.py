"""Messages in the studio's folder, and a built voice that follows the folder."""

import gzip
import io
import shutil
from zipfile import ZipFile

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

from hybrid_tts import Voice
from hybrid_tts.audio.writer import wav_bytes
from hybrid_tts.errors import CorpusError
from hybrid_tts.output.messages import stored_bank
from hybrid_tts.prepare.message_store import MessageRow
from hybrid_tts.prepare.prepared import PreparedInventory
from hybrid_tts.studio.banking import checked
from hybrid_tts.studio.message_table import MessageTable
from tests.messages.conftest import gain_of, played, sound
from tests.studio.conftest import Page


def name(number):
    return f"message-20260101-{number:06}"


def test_any_recording_is_kept_as_given_before_there_is_a_voice(page, tmp_path, write_compressed):
    write_compressed(tmp_path / "a.m4a", sound(1, 1), 16000)
    voicemail = wav_bytes(sound(0, 130, rate=8000), 8000)
    files = {".wav": voicemail, ".m4a": (tmp_path / "a.m4a").read_bytes()}
    for number, (suffix, content) in enumerate(files.items()):
        for _ in range(2):  # as after a reply that was lost
            assert page.bank(number, "❤️", content, tone=suffix).is_success
        assert (page.folder / "messages" / f"{name(number)}{suffix}").read_bytes() == content
    assert page.bank(5, "Hi.", b"not audio").status_code == 400
    assert Page(page.folder).messages() == [("❤️", ".wav"), ("❤️", ".m4a")]
    assert not page.state()["takes"] and not page.state()["seconds"]
    assert page.client.get("/api/messages/audio", params={"id": name(0)}).content == voicemail
    archive = ZipFile(io.BytesIO(page.client.get("/api/messages/download").content))
    assert len(archive.namelist()) == 3 and "messages.csv" in archive.namelist()
    exported, rate = soundfile.read(io.BytesIO(archive.read("❤️ (wav).wav")))
    assert rate == 8000 and (exported == sound(0, 130, rate=8000)).all()


@given(st.lists(st.tuples(*[st.text('a ,;|"#[é', min_size=1, max_size=6)] * 2), max_size=3))
def test_any_text_and_tone_read_back(tmp_path_factory, titles):
    folder = tmp_path_factory.mktemp("table")
    (path := folder / f"{name(1)}.wav").touch()
    titles = [checked(text, tone) for text, tone in titles if text.strip()]
    MessageTable(folder, folder).write(MessageRow(name(1), *title, path) for title in titles)
    rows = MessageTable(folder, folder).rows("en-us").values()
    assert [(row.text, row.tone) for row in rows] == titles


def test_each_change_to_a_message_reaches_the_voice_and_the_download(built_folder):
    page, voice = Page(built_folder), built_folder / ".studio/voice"

    def banked():
        return [(each.id[-1], each.text, each.tone) for each in stored_bank(voice).messages]

    page.bank(1, "I love you.", sound(1))
    page.bank(2, "I love you.", sound(2))
    assert [each["is_played"] for each in page.state()["messages"]] == [False, True]
    page.post("messages/retitle", id=name(2), text="I love you!", tone="teasing")
    page.bank(3, "I love you.", sound(3), replaces=name(1))
    assert banked() == [("2", "I love you!", "teasing"), ("3", "I love you.", "")]
    (word, *_) = page.post("speak", text="i love you", tone="teasing").json()["words"]
    assert not word["phones"] and not word["piece"]
    page.post("messages/remove", id=name(2))
    assert banked() == [("3", "I love you.", "")] and not page.state()["behind"]
    speech = Voice.load(page.download()).synthesize("i love you")
    assert played(speech) == [name(3)] and gain_of(speech.audio, sound(3))
    assert (built_folder / f".studio/removed/{name(1)}.wav").exists()
    page.post("messages/restore", id=name(2))
    renamed = Page(built_folder.rename(built_folder.with_name("renamed")))
    assert len(stored_bank(renamed.studio.voice.folder).messages) == 2


def test_a_message_is_a_take_only_by_choice(page, tiny_corpus):
    page.bank(
        1, (tiny_corpus / "take00.txt").read_text(), (tiny_corpus / "take00.wav").read_bytes()
    )
    for is_take in (True, False, True):
        state = page.post("messages/use", id=name(1), is_take=is_take).json()
        assert len(state["takes"]) == state["messages"][0]["is_take"] == is_take
    assert len(page.stored()) == 1
    state = page.post("messages/remove", id=name(1)).json()
    assert not state["takes"] and not state["messages"]


def test_a_table_that_the_user_typed_is_continued_and_a_fault_in_it_moves_nothing(page):
    page.send(1, "Hello.", sound(0))
    soundfile.write(page.folder / "laugh.flac", sound(1), 16000)
    table, typed = page.folder / "messages.csv", "id,text,tone,notes\nlaugh,[laughs],,at Easter\n"
    table.write_text(typed)
    page.bank(2, "Hi.", sound(2))
    assert page.messages() == [("[laughs]", ""), ("Hi.", "")]
    assert next(page.folder.glob(".studio/removed/messages-*.csv")).read_text() == typed
    table.write_text("id|text|tone\nmissing|Hi.|\n")
    with pytest.raises(CorpusError, match="line 2"):
        Page(page.folder)
    assert not list(page.folder.glob(".studio/removed/*.wav"))


@pytest.mark.parametrize("language", ["en-gb", "de", "es", "fr", "nl"])
def test_messages_are_offered_by_occasion_with_the_users_own_list_first(tmp_path, language):
    page = Page(tmp_path, language)
    page.post("messages/plan", text="Hi, Zoë! | warm\r\n\r\nWalkies!")
    own, *shipped = page.bank(1, "hi, zoë!", sound(1), tone="Warm").json()["occasions"].values()
    assert [(each["tone"], each["is_banked"]) for each in own] == [("warm", True), ("", False)]
    ideas = [idea for occasion in shipped for idea in occasion]
    assert any(idea["tone"] for idea in ideas) and any("[" in idea["text"] for idea in ideas)


@pytest.mark.parametrize("small", [False, True])
def test_a_removed_or_replaced_take_is_neither_spoken_nor_shared(built_folder, small):
    page = Page(built_folder)
    before = page.studio.voice.loaded().inventory
    gone = list(before.labels())[:2]
    piece = next(w["piece"] for w in page.post("speak", text=gone[0].text).json()["words"])
    assert piece["recording"] == gone[0].id and page.post("exclude", **piece).is_success
    assert not page.state()["behind"]
    page.post("remove", id=gone[0].id)
    state = page.send(1, "Something else.", sound(1), replaces=gone[1].id).json()
    assert state["behind"] == Page(built_folder).state()["behind"] == {"removed": 2, "added": 1}
    spoken = page.post("speak", text=gone[0].text).json()["words"]
    assert gone[0].id not in {word["piece"]["recording"] for word in spoken if word["piece"]}

    with ZipFile(path := page.download(small=small)) as archive:
        members = [(member, archive.read(member)) for member in archive.namelist()]
    content = b"".join(gzip.decompress(c) if n.endswith(".gz") else c for n, c in members)
    for index, label in enumerate(gone):
        assert label.text.encode() not in content and label.id.encode() not in content
        assert before.recording(index)[0][8000:8100].tobytes() not in content
    after = Voice.load(path)
    assert len(after.inventory.audio) == len(before.audio) - before.first_samples[2]
    if not small:
        np.testing.assert_array_equal(after.inventory.recording(0)[0], before.recording(2)[0])
    kept = list(before.labels())[2]
    assert kept.id in {unit.recording for unit in after.synthesize(kept.text).units}


def test_what_changes_during_a_build_holds_after_it(built_folder, tiny_voice):
    page = Page(built_folder)
    page.bank(1, "Hello.", sound(1))
    voice, (first, second, *_) = page.studio.voice, page.studio.voice.loaded().inventory.recordings
    voice.stage()
    page.post("remove", id=first.id)
    page.post("correct", id=second.id, text="Not so.")
    page.bank(2, "Goodbye.", sound(2), replaces=name(1))
    shutil.copytree(tiny_voice, voice.staging, dirs_exist_ok=True)
    voice.adopt()
    inventory = PreparedInventory(voice.folder)
    assert inventory.recordings[0].id == second.id
    assert [each.text for each in inventory.message_bank().messages] == ["Goodbye."]
    assert page.state()["behind"] == {"removed": 1, "corrected": 1}


def test_a_take_that_is_now_only_a_message_leaves_new_speech(built_folder):
    page = Page(built_folder)
    page.studio.folder.bank_takes([take := page.studio.folder.takes()[0]])
    state = page.post("messages/use", id=take.id, is_take=False).json()
    assert state["behind"] == {"kept only as a message": 1}
    voice = Voice.load(page.studio.voice.folder)
    assert take.id not in {each.id for each in voice.inventory.recordings}
    assert played(voice.synthesize(take.text)) == [take.id]


def test_a_voice_outlasts_lost_files_but_not_the_removal_of_every_take(built_folder):
    shutil.rmtree(built_folder / "wavs")
    page = Page(built_folder)
    assert page.post("speak", text="Hello.").is_success
    (built_folder / "metadata.csv").write_text("")
    assert not page.state()["has_voice"] and page.client.get("/api/download").status_code == 409
    assert list(built_folder.glob(".studio/removed/voice-*/voice.json"))
