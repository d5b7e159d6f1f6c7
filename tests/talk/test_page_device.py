"""An exported site: the voice that the device keeps, the offline copy and updates."""

from playwright.sync_api import expect


def offline_ready(tab):
    expect(tab.page.locator("body")).to_have_attribute("data-offline", "ready", timeout=15_000)


def test_the_voice_is_opened_once_and_speaks_with_the_host_gone(tab, double_site):
    offline_ready(tab)
    double_site.stop()
    tab.reload()
    offline_ready(tab)
    tab.say("Still here.")
    expect(tab.notice).to_be_empty()
