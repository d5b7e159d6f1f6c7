"""Typing, speaking and being told what went wrong, on the page for talking."""

from itertools import pairwise

import pytest
from playwright.sync_api import expect

REFUSE_SOUND = """
const Real = AudioContext;
window.refusing = true;
window.AudioContext = class extends Real {
  constructor(options) {
    super(options);
    window.output = this;
  }
  get currentTime() { return refusing ? 0 : super.currentTime; }
};
"""
ALL_STORED_TEXT = """async () => {
  const request = indexedDB.open("hybrid-tts-talk");
  await new Promise((resolve) => (request.onsuccess = resolve));
  const records = request.result.transaction("records").objectStore("records").getAll();
  await new Promise((resolve) => (records.onsuccess = resolve));
  return JSON.stringify([records.result, { ...localStorage }, { ...sessionStorage }]);
}"""


def texts(tab):
    return [request["text"] for request in tab.asked()]


def suggestion(tab, name):
    return tab.page.locator("#suggestions").get_by_role("button", name=name, exact=True)


def test_enter_speaks_and_readies_the_box(tab):
    tab.say("Hello there.")
    expect(tab.text).to_have_value("")
    expect(tab.text).to_be_focused()
    tab.page.keyboard.type("One")
    tab.page.keyboard.press("Shift+Enter")
    tab.page.keyboard.type("two")
    tab.press("Speak", "Clear")
    tab.said("One two")
    expect(tab.text).to_be_focused()
    tab.press("Repeat")
    assert texts(tab) == ["Hello there.", "One\ntwo", "One\ntwo"]


def test_enter_that_ends_a_composition_does_not_speak(tab):
    tab.text.fill("にほん")
    tab.text.dispatch_event("keydown", {"key": "Enter", "isComposing": True})
    tab.text.dispatch_event("keydown", {"key": "Enter", "keyCode": 229})
    expect(tab.text).to_have_value("にほん")
    android = "new InputEvent('beforeinput', {inputType: 'insertLineBreak', cancelable: true})"
    tab.text.evaluate(f"(box) => box.dispatchEvent({android})")
    tab.said("にほん")


def test_each_sentence_can_be_spoken_as_it_is_finished(tab):
    tab.press("Settings")
    tab.switch("Speak each sentence")
    tab.text.press_sequentially("Dr. J. Lee said 2.5 mg, e.g. now. So do I. Really?! And")
    tab.said("Really?!")
    assert texts(tab) == ["Dr. J. Lee said 2.5 mg, e.g. now.", "So do I.", "Really?!"]
    expect(tab.text).to_have_value("And")


def test_clear_can_be_undone_and_the_draft_survives(tab, new_tab):
    tab.text.fill("A long thought")
    tab.press("Clear")
    expect(tab.text).to_have_value("")
    tab.press("Undo")
    tab.reload()
    expect(tab.text).to_have_value("A long thought")
    expect(new_tab().text).to_have_value("A long thought")


def test_text_entered_while_the_voice_loads_is_spoken_when_it_is_ready(new_tab):
    tab = new_tab()
    tab.enter("Before any voice.")
    tab.page.reload()
    expect(tab.text).to_have_value("Before any voice.")
    tab.text.press("Enter")
    tab.open_voice(held=True)
    expect(tab.page.locator("#status")).to_contain_text("50% Waiting to say: Before any voice.")
    tab.enter("Second.")
    tab.text.fill("Thi")
    tab.page.evaluate("release()")
    tab.said("Second.")
    assert texts(tab) == ["Before any voice.", "Second."]
    expect(tab.text).to_have_value("Thi")


def test_a_long_text_is_gapless_made_as_needed_and_stopped_at_once(tab):
    tab.enter("LONG " * 60)
    tab.enter("Next.")
    tab.page.wait_for_timeout(500)
    tab.press("Stop")
    expect(tab.page.locator("#status")).to_contain_text("Said: LONG")
    sounds = tab.page.evaluate("sounds")
    assert 5 <= len(sounds) <= tab.page.evaluate("chunksMade") < 30
    for one, following in pairwise(sounds):
        assert following["when"] == pytest.approx(one["when"] + one["seconds"], abs=1e-9)
    expect(tab.text).to_have_value("Next.")


def test_text_that_failed_comes_back_and_the_engine_is_started_again(tab):
    tab.page.evaluate("opened = null")
    tab.enter("FAIL here")
    expect(tab.notice).to_contain_text("Not said: “FAIL here” The engine stopped.")
    expect(tab.text).to_have_value("FAIL here")
    tab.say("Better.")
    assert tab.page.evaluate("opened")
    expect(tab.notice).to_be_empty()


def test_words_that_were_left_out_are_shown(tab):
    tab.say("A ☃ here")
    expect(tab.notice).to_have_text("Left out ☃.")
    tab.enter("☃")
    expect(tab.notice).to_contain_text("nothing in it to say")
    expect(tab.text).to_have_value("☃")


def test_refused_and_interrupted_sound_is_shown_and_the_text_is_kept(new_tab):
    tab = new_tab(f"{REFUSE_SOUND}; navigator.audioSession = {{}}")
    tab.open_voice()
    tab.enter("Hello.")
    expect(tab.notice).to_contain_text("did not play the sound", timeout=15_000)
    expect(tab.text).to_have_value("Hello.")
    assert tab.stored()["history"] == []
    tab.page.evaluate("refusing = false")
    tab.say("Hello.")
    tab.enter("LONG " * 20)
    tab.page.wait_for_timeout(500)
    tab.page.evaluate("output.suspend()")
    expect(tab.notice).to_contain_text("interrupted", timeout=15_000)
    tab.say("Again.")
    assert tab.page.evaluate("navigator.audioSession.type") == "playback"


def test_the_call_and_the_large_view_need_no_voice(new_tab):
    tab = new_tab()
    tab.press("Call for attention")
    expect(tab.page.locator("#status")).to_have_text("Calling for attention…")
    assert len(tab.page.evaluate("sounds")) == 3
    tab.press("Stop")
    tab.text.fill("I need <b>help</b>")
    tab.press("Show", "Upside down")
    large = tab.page.locator("#large-text")
    expect(large).to_have_text("I need <b>help</b>")
    assert large.evaluate("(e) => parseFloat(getComputedStyle(e).fontSize)") > 32
    tab.press("Close")
    tab.text.fill("Many words. " * 100)
    tab.press("Show", "Read on")
    assert large.evaluate("(e) => e.scrollTop") > 0


def test_typing_offers_words_phrases_and_messages(tab):
    tab.page.set_viewport_size({"width": 1024, "height": 768})
    tab.say("Ask Zoë about the marmalade")
    tab.text.press_sequentially("Where is zo")
    suggestion(tab, "Zoë").click()
    tab.page.keyboard.type("? Wheelc")
    suggestion(tab, "Wheelchair").click()
    expect(tab.text).to_have_value("Where is Zoë? Wheelchair ")
    tab.text.fill("marm")
    suggestion(tab, "Ask Zoë about the marmalade").click()
    expect(tab.text).to_have_value("Ask Zoë about the marmalade")
    tab.text.fill("i lo")
    suggestion(tab, "I love you. recording, teasing").click()
    tab.text.press("Enter")
    assert tab.asked()[-1]["tone"] == "teasing"


def test_english_words_and_phrases_are_only_for_english(tab):
    tab.open_voice("meine", language="de", locale="de-DE", messages=[])
    tab.say("Wo ist Whisky")
    tab.text.fill("Ein wh")
    expect(tab.page.locator("#suggestions button")).to_have_text(["Whisky"])
    expect(tab.page.locator("#groups button")).to_have_text(["My phrases"])


def test_with_the_history_off_nothing_said_is_stored(tab):
    tab.say("Secret one")
    tab.press("History", "Clear the history", "Delete")
    expect(tab.button("Secret one")).to_be_hidden()
    tab.say("Secret two")
    tab.switch("Keep a history")
    tab.press("Turn off")
    tab.say("Secret three")
    tab.stored()
    assert "Secret" not in tab.page.evaluate(ALL_STORED_TEXT)
    tab.text.fill("Secre")
    expect(tab.page.locator("#suggestions button")).to_have_count(0)


def pronounce(tab, word, said_as):
    tab.page.get_by_label("Word", exact=True).fill(word)
    tab.page.get_by_label("Say it as").fill(said_as)
    tab.press("Listen and save")


def test_delivery_and_checked_pronunciations_are_remembered(tab):
    tab.press("Settings", "Faster", "Faster", "Lower", "Louder")
    pronounce(tab, "Zoë", "/?/")
    expect(tab.notice).to_contain_text("not a pronunciation")
    pronounce(tab, "Siobhan", "shiv awn")
    expect(tab.notice).to_contain_text("Saved how to say “Siobhan”")
    assert tab.page.evaluate("sounds")
    tab.reload()
    tab.say("Hi")
    delivery = {"rate": 1.1, "pitch": -0.5, "volume": 1.2, "lexicon": {"Siobhan": "shiv awn"}}
    assert tab.asked() == [{"text": "Hi", **delivery}]


def test_a_pronunciation_that_this_voice_refuses_does_not_silence_it(tab):
    edit = "{pronunciations: () => [{word: 'Zoë', saidAs: '/?/'}]}"
    tab.page.evaluate(f"import('./store.js').then((store) => store.change({edit}))")
    tab.say("Hello.")
    expect(tab.notice).to_contain_text("Your pronunciations were not used")
