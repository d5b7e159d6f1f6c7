"""Never change the fixtures: they stand for folders that people have recorded."""

import json
import os
import shutil
from itertools import count
from pathlib import Path

import pytest

from hybrid_tts import Voice
from hybrid_tts.build.corpus.layouts import load_corpus
from hybrid_tts.studio import session
from hybrid_tts.studio.session import Studio
from tests.messages.conftest import played
from tests.studio.conftest import Page

FIXTURES = Path(__file__).parents[1] / "fixtures"
PROMPTS = ["The baby giggled and threw her spoon again.", "The kettle is on the kitchen table."]
PHRASES = [("I love you.", ""), ("Good night, Siobhan.", "")]


@pytest.fixture
def old(tmp_path):
    return shutil.copytree(FIXTURES / "studio_folder_1", tmp_path / "old")


def takes(page):
    return [take["text"] for take in page.state()["takes"]]


def assert_same_audio(folder, fixture):
    for path in fixture.rglob("*.wav"):
        assert (folder / path.relative_to(fixture)).read_bytes() == path.read_bytes()


def test_format_1_opens_whole_with_its_phrases_as_messages(old):
    for _ in range(2):
        page = Page(old)
        assert takes(page) == PROMPTS and page.messages() == PHRASES and len(page.stored()) == 2
    notes = page.studio.folder.notes
    assert (notes.skipped, notes.added) == (("Ouch!",), (PROMPTS[1],))
    assert page.studio.pronunciations.read("en-us")[0] == {
        "siobhan": ("sh", "ih1", "v", "ao1", "n")
    }
    assert_same_audio(old, FIXTURES / "studio_folder_1")
    page.send(9, "A sentence of my own.", (old / "wavs/take-20260101-000001.wav").read_bytes())
    assert Page(old).messages() == PHRASES


def test_a_kill_at_any_step_of_the_migration_loses_nothing(old, tmp_path, monkeypatch):
    replace = os.replace
    for last in count():
        folder, calls = shutil.copytree(old, tmp_path / str(last)), count()

        def dying(*paths, calls=calls, last=last):
            if next(calls) == last:
                raise KeyboardInterrupt
            replace(*paths)

        with monkeypatch.context() as patch:
            patch.setattr(os, "replace", dying)
            try:
                Studio(folder, None)
                break
            except KeyboardInterrupt:
                pass
        page = Page(folder)
        assert takes(page) == PROMPTS and page.messages() == PHRASES
        assert_same_audio(folder, FIXTURES / "studio_folder_1")
    assert last >= 3


@pytest.mark.parametrize(("enough", "left"), [(3, 2), (6, 4)])
def test_phrases_stay_takes_only_if_the_voice_needs_them(old, monkeypatch, enough, left):
    monkeypatch.setattr(session, "MIN_BUILD_SECONDS", enough)
    page = Page(old)
    assert page.state()["can_build"] and page.messages() == PHRASES
    assert len(load_corpus(page.studio.voice.stage()).recordings) == left


def test_a_corrected_prompt_is_no_phrase(old):
    notes, table = old / ".studio/studio.json", old / "metadata.csv"
    notes.write_text(json.dumps(json.loads(notes.read_text()) | {"skipped": PROMPTS[:1]}))
    table.write_text(table.read_text().replace("her spoon", "the spoon"))
    assert Page(old).messages() == PHRASES


def test_a_released_voice_plays_the_phrases_and_recorded_sentences_as_before(old, built_folder):
    shutil.copytree(built_folder / "wavs", old / "wavs", dirs_exist_ok=True)
    shutil.copytree(built_folder / ".studio/voice", old / ".studio/voice")
    with (old / "metadata.csv").open("ab") as table:
        table.write((built_folder / "metadata.csv").read_bytes())
    before = Voice.load(built_folder / ".studio/voice")
    sentence, voice = next(before.inventory.labels()).text, Voice.load(Page(old).download())
    assert played(voice.synthesize("good night siobhan")) == ["take-20260101-000003"]
    assert (voice.synthesize(sentence).audio == before.synthesize(sentence).audio).all()


def test_format_2_opens_whole(tmp_path):
    page = Page(shutil.copytree(FIXTURES / "studio_folder_2", tmp_path / "old"))
    assert page.messages() == [("I love you.", ""), ("I love you.", "teasing"), ("[laughs]", "")]
    assert [each["is_take"] for each in page.state()["messages"]] == [True, False, False]
    assert takes(page) == ["The kettle is on the table.", "I love you."]
    notes = page.studio.folder.notes
    assert (notes.corrected, notes.planned) == ((PROMPTS[1],), ("Walkies!|bright",))
    assert_same_audio(page.folder, FIXTURES / "studio_folder_2")
