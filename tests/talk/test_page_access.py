"""The page for talking on small screens, and by keyboard, screen reader, dwell and switch."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

SMALL_OR_CUT_OFF = """() => [...document.querySelectorAll("button, input, #text")].filter((e) => {
  const { width, height, left, right } = e.getBoundingClientRect();
  const least = e.closest("#keyboard") ? 24 : 44;
  return width && (Math.min(width, height) < least || left < 0 || right > innerWidth);
}).map((e) => e.outerHTML)"""
OUT_OF_THE_SCAN = """() => [...document.querySelectorAll("button, #text, input:not([type=file])")]
  .filter((e) => !e.closest("[data-scan], #dwell-tools")).map((e) => e.outerHTML)"""


def check(tab):
    found = Axe().run(tab.page).response["violations"]
    serious = [fault for fault in found if fault["impact"] in ("serious", "critical")]
    assert [(fault["id"], fault["nodes"][0]["html"]) for fault in serious] == []
    assert tab.page.evaluate(SMALL_OR_CUT_OFF) == []
    assert tab.page.evaluate(OUT_OF_THE_SCAN) == []


@pytest.mark.parametrize(
    ("theme", "width", "height"), [("light", 375, 667), ("dark", 1024, 768), ("contrast", 320, 568)]
)
def test_no_view_has_a_serious_fault_or_a_small_target(new_tab, theme, width, height):
    tab = new_tab()
    tab.page.set_viewport_size({"width": width, "height": height})
    tab.page.emulate_media(color_scheme="dark" if theme == "dark" else "light")
    tab.press("Settings")
    tab.switch("On-screen keyboard")
    if theme == "contrast":
        tab.switch("High contrast")
    expect(tab.button("Open my voice file")).to_be_visible()
    check(tab)
    tab.open_voice()
    tab.say("A ☃ here")
    tab.text.fill("I lo")
    views = [
        ["Phrases", "Keys"],
        ["Keys", "Dismiss", "Arrange"],
        ["[laughs] recording"],
        ["History"],
        ["Clear the history"],
        ["Cancel", "Show"],
    ]
    for presses in views:
        tab.press(*presses)
        check(tab)


def test_the_text_and_its_buttons_are_in_view_above_a_phone_s_keyboard(tab):
    tab.page.set_viewport_size({"width": 375, "height": 330})
    tab.say("A ☃ here")
    tab.text.fill("Many words. " * 40)
    for name in ("text", "speak", "stop", "repeat", "clear", "notice p", "call"):
        expect(tab.page.locator(f"#{name}")).to_be_in_viewport(ratio=1)
    tab.press("Settings")
    field = tab.page.get_by_label("Say it as")
    field.focus()
    expect(field).to_be_in_viewport(ratio=0.95)


def test_the_keyboard_s_focus_is_not_lost_when_buttons_are_drawn_again(tab):
    tab.button("Care").press("Enter")
    expect(tab.button("Care")).to_be_focused()
    tab.page.keyboard.press("Tab")
    tab.page.keyboard.press("Enter")
    tab.said("I need help.")
    expect(tab.button("I need help.")).to_be_focused()


@pytest.fixture
def timed(new_tab):
    """A tab whose clock moves only when the test says."""
    tab = new_tab()
    tab.page.clock.install(time=0)
    tab.page.reload()
    tab.open_voice()
    tab.press("Settings")
    tab.page.clock.pause_at(3600)
    return tab


def dwell(tab, control, milliseconds=1600):
    """Rest the pointer on a control, scrolling to it by dwell too."""
    if control.evaluate("(e) => Boolean(e.closest('#panels'))"):
        for _ in range(30):
            panel, box = tab.page.locator("#panels").bounding_box(), control.bounding_box()
            depth = box["y"] + box["height"] / 2 - panel["y"]
            if 0 < depth < panel["height"]:
                break
            dwell(tab, tab.button("Scroll down" if depth > 0 else "Scroll up"))
    box = control.bounding_box()
    tab.page.mouse.move(1, 1)
    tab.page.clock.run_for(400)
    tab.page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    tab.page.clock.run_for(milliseconds)


def test_dwell_types_speaks_rests_and_turns_itself_off(timed):
    tab = timed
    tab.press("Dwell")
    dwell(tab, tab.text)
    dwell(tab, tab.button("x"), 600)
    dwell(tab, tab.button("h"), 6000)
    for name in ("i", "Rest", "x", "Rest"):
        dwell(tab, tab.button(name))
    expect(tab.text).to_have_value("hi")
    dwell(tab, tab.button("Speak"))
    assert tab.asked()[0]["text"] == "hi"
    for name in ("Settings", "Touch or keys"):
        dwell(tab, tab.button(name))
    assert tab.stored()["settings"]["access"] == "direct"


def scan_to(tab, control, switch):
    """Press the switch whenever the control is marked, until it alone was."""
    state = """(e) => e.matches(".scanned") && document.querySelectorAll(".scanned").length"""
    for _ in range(80):
        marked = control.evaluate(state)
        if marked:
            tab.page.clock.run_for(200)
            switch()
            if marked == 1:
                return
        else:
            tab.page.clock.run_for(700)
    pytest.fail("the scan never reached the control")


@pytest.mark.parametrize("by_screen", [False, True])
def test_one_switch_types_speaks_answers_and_turns_itself_off(timed, by_screen):
    tab = timed

    def pick(*controls):
        for control in controls:
            scan_to(
                tab,
                tab.button(control) if isinstance(control, str) else control,
                lambda: (
                    tab.page.mouse.click(60, 140) if by_screen else tab.page.keyboard.press(" ")
                ),
            )

    tab.press("One switch")
    if by_screen:
        tab.switch("The screen is a switch too")
    pick(tab.text, "w", "a", "t", "water", "?")
    expect(tab.text).to_have_value("water?")
    pick("Enter")
    assert [request["text"] for request in tab.asked()] == ["water?"]
    pick(tab.page.get_by_label("Word", exact=True), "z", "Enter")
    expect(tab.page.get_by_label("Word", exact=True)).to_have_value("z")
    pick("Remove my voice", "Cancel", "Slower scan", "Touch or keys")
    settings = tab.stored()["settings"]
    assert (settings["access"], settings["scanSeconds"]) == ("direct", 1.6)
    expect(tab.page.locator(".scanned")).to_have_count(0)
