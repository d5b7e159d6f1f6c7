"""Choosing whose voice to build."""

from hybrid_tts.build.check.corpus import check_corpus
from tests.studio.conftest import Page


def people(page):
    listed = page.client.get("/api/speakers").json()
    return [(each["examples"][0][:-2], each["takes"], each["is_chosen"]) for each in listed]


def test_the_choice_is_kept_with_the_folder_and_reaches_the_build(family_folder):
    page = Page(family_folder)
    assert people(page) == [("take", 10, False), ("other", 5, False)]
    assert page.post("speakers", id="nobody").status_code == 409
    assert page.post("speakers", id="other12").status_code == 200
    page = Page(family_folder.rename(family_folder.with_name("moved")))
    page.post("remove", id="other12")
    assert people(page) == [("take", 10, False), ("other", 4, True)]
    for corpus in (page.studio.voice.stage(), page.folder):
        report = check_corpus(corpus, ["compute.jobs=1", "align=quick"])
        assert {each.id[:-2] for each in report.utterances if each.usable} == {"other"}


def test_a_choice_that_fits_no_one_is_asked_for_again(family_folder):
    page = Page(family_folder)
    page.post("speakers", id="other12")
    for number in range(10, 15):
        page.post("remove", id=f"other{number}")
    assert people(page) == [("take", 10, False)]
    assert page.post("speakers", id="take00").json() == []
    (family_folder / ".studio/speaker.wav").write_text("damaged", "utf-8")
    assert people(page) == [("take", 10, False)]


def test_an_empty_folder_has_no_one_to_choose(page):
    assert people(page) == []
