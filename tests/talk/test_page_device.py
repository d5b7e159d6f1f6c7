"""An exported site: what the device keeps, the offline copy, and updates."""

import json
from pathlib import Path

import pytest
from playwright.sync_api import expect

FIXTURES = Path(__file__).parents[1] / "fixtures"
REFUSE_STORAGE = """
for (const name of ["indexedDB", "localStorage", "sessionStorage"]) {
  Object.defineProperty(window, name, { get() { throw new DOMException("", "SecurityError"); } });
}
"""
FILL_THE_DISK = """() => {
  const put = IDBObjectStore.prototype.put;
  window.freeSpace = () => (IDBObjectStore.prototype.put = put);
  IDBObjectStore.prototype.put = () => { throw new DOMException("", "QuotaExceededError"); };
}"""
IMAGE_WIDTH = """async (src) => {
  const image = Object.assign(new Image(), { src });
  await image.decode();
  return image.width;
}"""
WRITE_STORAGE = """async ({ database, version, stores, notes }) => {
  for (const [name, value] of Object.entries(notes)) localStorage.setItem(name, value);
  const request = indexedDB.open(database, version);
  request.onupgradeneeded = () => {
    for (const [name, held] of Object.entries(stores)) {
      const store = request.result.createObjectStore(name);
      for (const [key, value] of Object.entries(held)) {
        if (Array.isArray(held)) store.put(new TextEncoder().encode(value).buffer, Number(key));
        else store.put(value, key);
      }
    }
  };
  await new Promise((resolve) => (request.onsuccess = resolve));
  request.result.close();
}"""


def offline_ready(tab):
    expect(tab.page.locator("body")).to_have_attribute("data-offline", "ready", timeout=15_000)


def crash(tab):
    """Leave the page as a killed one does, with no chance to clear up."""
    tab.page.evaluate("() => { Storage.prototype.removeItem = () => {}; }")
    tab.page.reload()


def test_the_voice_is_opened_once_and_speaks_with_the_host_gone(tab, double_site):
    offline_ready(tab)
    double_site.stop()
    tab.reload()
    offline_ready(tab)
    tab.say("Still here.")
    assert tab.page.evaluate("opened.unpacked")
    expect(tab.notice).to_be_empty()


def test_the_page_can_be_installed_and_asks_for_lasting_storage(new_tab):
    tab = new_tab("navigator.storage.persist = async () => true")
    tab.open_voice()
    expect(tab.page.locator("#storage-note")).to_contain_text("has agreed")
    session = tab.page.context.new_cdp_session(tab.page)
    manifest = session.send("Page.getAppManifest")
    assert not manifest["errors"]
    for icon in json.loads(manifest["data"])["icons"]:
        assert icon["sizes"].startswith(f"{tab.page.evaluate(IMAGE_WIDTH, icon['src'])}x")


def test_the_policy_keeps_requests_to_the_page_s_origin(tab, double_site):
    same_server_by_another_name = double_site.url.replace("127.0.0.1", "localhost")
    blocked = """(url) => new Promise((resolve) => {
      document.addEventListener("securitypolicyviolation", (e) => resolve(e.effectiveDirective));
      fetch(url, { mode: "no-cors" }).then(() => resolve("sent"), () => {});
    })"""
    assert tab.page.evaluate(blocked, same_server_by_another_name) == "connect-src"


def test_trying_the_starter_is_remembered_and_leaves_the_person_s_voice(tab):
    tab.press("Settings", "Use the starter voice")
    tab.ready("starter")
    expect(tab.button("Use “mine”")).to_be_visible()
    tab.page.reload()
    tab.ready("starter")
    assert tab.page.evaluate("opened.unpacked")
    tab.press("Settings", "Use “mine”")
    tab.ready()
    tab.press("Remove my voice", "Remove")
    expect(tab.button("Open my voice file")).to_be_visible()
    tab.page.reload()
    expect(tab.button("Open my voice file")).to_be_visible()
    expect(tab.button("Recordings")).to_be_hidden()


def test_a_bad_file_does_not_replace_the_good_one(tab):
    tab.give("#voice-file", "bad.voice", b"not a voice")
    expect(tab.notice).to_contain_text("“bad” did not open. This file is damaged. Copy it again.")
    tab.say("Hello.")
    tab.reload()


def test_a_full_disk_keeps_the_earlier_voice_and_loses_no_change(tab):
    tab.page.evaluate(FILL_THE_DISK)
    tab.open_voice("other")
    expect(tab.notice).to_contain_text("could not be kept for next time. The device's storage")
    tab.press("Settings", "Faster")
    expect(tab.notice).to_contain_text("save a backup")
    tab.page.evaluate("() => { freeSpace(); }")
    tab.press("Higher")
    tab.reload()
    assert [tab.stored()["settings"][name] for name in ("rate", "pitch")] == [1.05, 0.5]


def test_with_storage_refused_the_page_says_so_and_still_speaks(new_tab):
    tab = new_tab(REFUSE_STORAGE)
    expect(tab.notice).to_contain_text("Leave private browsing")
    tab.open_voice()
    tab.say("Hello.")
    tab.press("History")
    expect(tab.button("Hello.")).to_be_visible()


def test_a_new_file_that_killed_the_page_gives_way_to_the_kept_voice(tab):
    tab.open_voice("huge", held=True)
    expect(tab.page.locator("#status")).to_contain_text("Opening the voice… 50%")
    crash(tab)
    expect(tab.notice).to_contain_text("closed while “huge” was loading")
    tab.ready()


@pytest.mark.parametrize("ending", ["crash", "reload", "second tab"])
def test_a_kept_voice_that_killed_the_page_is_not_loaded_unasked(new_tab, ending):
    tab = new_tab()
    status = tab.page.locator("#status")
    tab.open_voice(held=True)
    expect(status).to_contain_text("50%")
    tab.page.evaluate("release()")
    tab.ready()
    tab.page.reload()
    expect(status).to_contain_text("50%")
    if ending == "crash":
        crash(tab)
        expect(tab.notice).to_contain_text("may be too large for this device")
        assert tab.page.evaluate("window.opened") is None
        tab.press("Try again")
    elif ending == "reload":
        tab.page.reload()
    else:
        tab = new_tab()
    expect(tab.page.locator("#status")).to_contain_text("50%")
    expect(tab.notice).to_be_empty()


def test_two_tabs_do_not_overwrite_each_other(tab, new_tab):
    # A tab in the background may hear of no change.
    other = new_tab("window.BroadcastChannel = class { postMessage() {} }")
    other.ready()
    for each, text in [(tab, "From one."), (other, "From two.")]:
        each.press("Everyday")
        each.text.fill(text)
        each.press("Save the text here")
        each.stored()
    for each, text in [(tab, "From one."), (other, "From two.")]:
        each.reload()
        expect(each.text).to_have_value(text)
        expect(each.page.locator("#board button").last).to_have_text("From two.")
        expect(each.page.locator("#board button").nth(-2)).to_have_text("From one.")


def test_storage_of_layout_1_opens_whole(new_tab, double_site):
    storage = json.loads((FIXTURES / "talk_storage_1.json").read_text(encoding="utf-8"))
    new_tab(url=f"{double_site.url}english-words.txt").page.evaluate(WRITE_STORAGE, storage)
    tab = new_tab()
    tab.ready()
    expect(tab.text).to_have_value("Half a thou")
    expect(tab.button("I love you. recording, teasing")).to_be_visible()
    assert tab.stored() | {"voice": {"name": "mine"}} == storage["stores"]["records"]


def publish_another(site):
    for name in ("main.js", "hybrid-tts.js"):
        with (site.folder / name).open("a") as file:
            file.write(f"(window.renewed ??= []).push('{name}');")
    site.publish("two")


def test_an_update_waits_until_asked_for_and_loses_nothing(tab, double_site):
    offline_ready(tab)
    tab.say("Before.")
    tab.text.fill("Half a thou")
    publish_another(double_site)
    tab.reload()
    expect(tab.button("Update now")).to_be_visible(timeout=15_000)
    tab.reload()
    assert tab.page.evaluate("window.renewed") is None
    double_site.stop()
    with tab.page.expect_navigation():
        tab.press("Update now")
    tab.ready()
    assert sorted(tab.page.evaluate("renewed")) == ["hybrid-tts.js", "main.js"]
    expect(tab.text).to_have_value("Half a thou")
    assert tab.stored()["history"] == [{"text": "Before.", "tone": ""}]
    assert len(tab.page.evaluate("caches.keys()")) == 1


def test_a_half_uploaded_update_is_not_used(tab, double_site):
    offline_ready(tab)
    old = (double_site.folder / "hybrid-tts.js").read_bytes()
    publish_another(double_site)
    (double_site.folder / "hybrid-tts.js").write_bytes(old)
    tab.reload()
    expect(tab.page.locator("#offline-note")).to_contain_text("An update did not arrive whole")
    double_site.stop()
    tab.reload()
    assert tab.page.evaluate("window.renewed") is None


def test_a_site_that_cannot_be_kept_whole_says_so(new_tab, double_site):
    (double_site.folder / "icon-512.png").unlink()
    expect(new_tab().notice).to_contain_text("will not work without a network yet")
