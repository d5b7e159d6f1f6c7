"""Each kind of test, taken by keyboard alone at a phone's width."""

import pytest

from hybrid_tts.listening.store import Store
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
