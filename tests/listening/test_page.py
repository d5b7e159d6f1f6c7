"""Each kind of test, taken by keyboard alone at a phone's width."""

import pytest
from playwright.sync_api import expect

from hybrid_tts.listening.analysis import analyse_study
from hybrid_tts.listening.store import Store, export_answers
from hybrid_tts.listening.study import load_study

# The keys from a screen's heading to its last answer. "Play" is Tab, Enter, and a wait for sound.
SCREENS = {
    "mushra": ("Play Play Tab End Play Tab Home Play Tab ArrowRight", [100, 0, 51]),
    "mos": ("Play Tab ArrowDown", [4]),
    "preference": ("Play Play Tab ArrowDown", [0, 1]),
    "ranking": ("Play Tab 2 Play Tab 3 Play Tab 1", [2, 3, 1]),
    "transcription": ("Play h i", ["hi"]),
    "artefacts": ("Play Tab Enter Tab Tab Space" + " Tab" * 13, [[1]]),
}


def press(page, keys):
    for key in keys.split():
        if key == "Play":
            heard = page.locator(".heard").count()
            press(page, "Tab Enter")
            page.locator(".heard").nth(heard).wait_for()
        else:
            page.keyboard.press(key)


@pytest.mark.parametrize("kind", SCREENS)
def test_a_listener_finishes(browser, make_test, serve, kind):
    folder = make_test(kind, only=["alpha"] if kind == "artefacts" else (), first=2)
    address, (keys, expected) = serve(folder), SCREENS[kind]
    with browser.new_context(viewport={"width": 340, "height": 700}) as context:
        page, errors, requests = context.new_page(), [], []
        page.set_default_timeout(15_000)
        page.on("pageerror", lambda error: errors.append(error))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(address)
        page.get_by_role("button", name="Start").press("Enter")
        page.get_by_role("button", name="Next").press("Enter")
        assert page.get_by_role("alert").inner_text() == "Play every sample first."
        page.reload()
        for screen in (1, 2):
            page.get_by_text(f"Screen {screen} of 2").wait_for()
            assert page.evaluate("document.documentElement.scrollWidth") <= 340
            assert page.locator("b").count() == 0
            press(page, f"{keys} Tab Enter")
        page.get_by_text("Thank you").wait_for()
    assert [clip.answer for clip in Store(folder, load_study(folder)).answers()] == expected * 2
    assert errors == []
    assert all(url.startswith(address) for url in requests)


def test_a_listener_who_closed_the_page_goes_on(browser, make_test, serve):
    address = serve(make_test("mos"))
    with browser.new_context() as context:
        page = context.new_page()
        page.goto(address)
        page.get_by_role("button", name="Start").click()
        page.get_by_text("Screen 1 of 3").wait_for()
        press(page, "Play Tab Space Tab Enter")
        page.get_by_text("Screen 2 of 3").wait_for()
        page.goto(address)
        page.get_by_role("button", name="Go on").click()
        assert page.get_by_text("Screen 2").inner_text() == "Screen 2 of 3"


@pytest.fixture
def page(browser):
    """A phone's."""
    with browser.new_context(viewport={"width": 360, "height": 700}, has_touch=True) as context:
        context.set_default_timeout(30_000)
        errors = []
        context.on("weberror", lambda error: errors.append(error.error))
        yield context.new_page()
    assert errors == []


def begin(page, address):
    page.goto(address)
    page.get_by_role("button", name="Start").click()
    page.get_by_text("Screen 1 of").wait_for()


def finish(page):
    page.get_by_role("button", name="Next").click()
    page.get_by_text("Thank you").wait_for()


def stored(folder):
    return [clip.answer for clip in Store(folder, load_study(folder)).answers()]


@pytest.mark.parametrize("kind", SCREENS)
def test_a_reload_keeps_unsent_answers(page, make_test, serve, kind):
    folder = make_test(kind, only=["alpha"] if kind == "artefacts" else (), first=1)
    keys, expected = SCREENS[kind]
    begin(page, serve(folder))
    press(page, keys)
    page.reload()
    finish(page)
    assert stored(folder) == expected
    assert page.evaluate("Object.keys(localStorage)") == ["listener"]


def test_a_blank_is_scored_unless_a_reload_took_the_sentence(page, make_test, serve, tmp_path):
    folder = make_test("transcription", only=["alpha"], first=2)
    begin(page, serve(folder))
    press(page, "Play")
    page.reload()
    page.get_by_text("it is not scored").wait_for()
    page.get_by_role("button", name="Next").click()
    page.get_by_text("Screen 2 of").wait_for()
    press(page, "Play")
    finish(page)
    assert stored(folder) == [None, ""]
    data = analyse_study(folder).to_dict()
    assert (data["systems"][0]["answers"], data["listeners"]["finished"]) == (1, 1)
    assert "1 of alpha" in data["notes"]["analysis"]
    assert export_answers(folder, tmp_path / "answers.csv") == 2
    assert (tmp_path / "answers.csv").read_text("utf-8").count("[not heard]") == 1


def test_a_second_tab_is_told_that_its_answers_did_not_count(page, make_test, serve):
    folder = make_test("mos", first=2)
    begin(page, serve(folder))
    second = page.context.new_page()
    second.goto(page.url)
    second.get_by_text("Screen 1 of").wait_for()
    for tab, grade in ((page, "5 Excellent"), (second, "1 Bad")):
        press(tab, "Play")
        tab.get_by_label(grade).check()
        tab.get_by_role("button", name="Next").evaluate("next => { next.click(); next.click(); }")
        tab.get_by_text("Screen 2 of").wait_for()
    expect(second.get_by_role("alert")).to_contain_text("did not count")
    expect(page.get_by_role("alert")).to_be_empty()
    assert stored(folder) == [5]


def test_a_tap_on_a_sliders_thumb_scores_it(page, make_test, serve):
    begin(page, serve(make_test("mushra", first=1)))
    page.get_by_label("Score of A").tap()
    page.get_by_label("Score of B").click()
    expect(page.locator("output")).to_have_text(["50", "50", "–"])
    page.reload()
    expect(page.locator("output")).to_have_text(["50", "50", "–"])


def test_back_offers_no_second_start(page, make_test, serve):
    address = serve(make_test("mos", first=1))
    begin(page, address)
    page.go_back()
    expect(page.get_by_role("button")).to_have_text(["Go on"])
    page.get_by_role("button").click()
    page.get_by_text("Screen 1 of").wait_for()
    press(page, "Play Tab Space")
    finish(page)
    page.go_back()
    page.reload()
    page.get_by_text("Thank you").wait_for()
    assert (page.url, page.get_by_role("button").count()) == (address, 0)
    # The next person at a shared computer opens the address afresh.
    fresh = page.context.new_page()
    fresh.goto(address)
    fresh.get_by_text("only if you are someone else").wait_for()
    fresh.get_by_role("button", name="Start as a new listener").click()
    fresh.get_by_text("Screen 1 of").wait_for()
