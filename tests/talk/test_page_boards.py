"""Groups of phrases, the backup file, and the Open Board Format."""

import io
import json
import random
import zipfile
from pathlib import Path

import pytest
from playwright.sync_api import expect

BACKUP = (Path(__file__).parents[1] / "fixtures/talk_backup_1.json").read_text(encoding="utf-8")
MARKUP = "<img src=x onerror=alert(1)>"
HOME = {
    "format": "open-board-0.1",
    "id": 1,
    "name": "Home",
    "locale": "en-GB",
    "strings": {"en": {":time": "What time is it?"}},
    "buttons": [
        {"id": 0, "label": "happy", "vocalization": "I am happy", "image_id": 0},
        {"id": 1, "label": "drinks", "load_board": {"path": "boards/2.obf"}, "image_id": "a"},
        {"id": 2, "label": MARKUP},
        {"id": 3, "label": "clear", "action": ":clear"},
        {"id": 4, "label": "far", "load_board": {"id": "gone"}},
        {"id": 5, "label": ":time"},
        {"id": 6, "label": "", "sound_id": "s"},
    ],
    "grid": {"rows": 2, "columns": 3, "order": [[2, None, "0"], [1, 3, 4]]},
}
DRINKS = {
    "id": "2",
    "name": "Drinks",
    "buttons": [{"id": "1", "label": "चिया"}, {"id": "2", "load_board": {"id": "1"}}],
}
READ_EACH = """async (files) => {
  const { readBoards } = await import("./open-board.js");
  const read = (bytes) => readBoards(new File([Uint8Array.from(bytes)], "b.obz")).then(
    ({ groups }) => groups.flatMap((group) => group.phrases.map(({ text }) => text)),
    (error) => error.name,
  );
  return Promise.all(files.map(read));
}"""


def archive(folder="", **more):
    files = {
        "boards/2.obf": DRINKS,
        "boards/1.obf": HOME,
        "manifest.json": {"root": "boards/1.obf"},
    }
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as packed:
        for name, content in (files | more).items():
            packed.writestr(zipfile.ZipInfo(folder + name), json.dumps(content), packed.compression)
    return data.getvalue()


def board(tab):
    return tab.page.locator("#board button")


def test_messages_are_marked_buttons_that_play_with_their_tones(tab):
    marked = ["I love you. recording", "I love you. recording, teasing", "[laughs] recording"]
    expect(board(tab)).to_have_text(marked)
    board(tab).nth(1).click()
    board(tab).nth(2).click()
    tab.said("[laughs]")
    asked = [(request["text"], request.get("tone")) for request in tab.asked()]
    assert asked == [("I love you.", "teasing"), ("[laughs]", None)]


def test_groups_are_arranged_with_buttons_and_kept(tab):
    tab.press("Arrange", "New group")
    tab.page.get_by_label("Name", exact=True).fill("Family")
    tab.press("Move earlier", "Move earlier", "Move earlier", "Save", "New phrase")
    tab.page.get_by_label("What it says").fill("Come and sit with me.")
    tab.page.get_by_label("A shorter label").fill("Sit")
    tab.press("Save", "Recordings", "I love you. recording, teasing")
    tab.press("Family", "Move earlier", "Save")
    tab.press("Care", "Change this group", "Delete")
    tab.page.get_by_role("dialog").get_by_role("button", name="Delete").click()
    tab.press("Family", "Done")
    tab.reload()
    expect(tab.page.locator("#groups button")).to_have_text(["Family", "Recordings", "Everyday"])
    expect(board(tab)).to_have_text(["I love you. recording, teasing", "Sit"])
    tab.press("Sit")
    tab.said("Come and sit with me.")
    tab.press("Recordings")
    expect(board(tab)).to_have_count(2)


def test_another_voice_brings_its_own_recordings_and_is_asked_for_no_foreign_tone(tab):
    tab.press("Arrange", "Care", "I need help.", "Everyday", "Save")
    tab.open_voice("other", messages=[{"text": "Cheers!", "tone": None}])
    tab.press("Recordings", "Done")
    expect(board(tab)).to_have_text(["Cheers! recording"])
    tab.give("#backup-file", "b.json", BACKUP.encode())
    tab.press("Replace", "Kitchen", "I love you.")
    tab.said("I love you.")
    assert "tone" not in tab.asked()[-1]


def test_phrases_can_add_to_the_text(tab):
    tab.press("Settings")
    tab.switch("Phrases add to the text")
    tab.press("Phrases", "Everyday", "No.", "Thank you.")
    expect(tab.text).to_have_value("No. Thank you. ")
    assert tab.asked() == []


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_backup_of_format_1_comes_back_whole_after_asking(tab, encoding):
    before = tab.stored()
    tab.give("#backup-file", "b.json", BACKUP.encode(encoding))
    expect(tab.page.get_by_role("dialog")).to_contain_text("2 groups with 4 buttons")
    tab.press("Cancel")
    assert tab.stored() == before
    tab.give("#backup-file", "b.json", BACKUP.encode(encoding))
    tab.press("Replace")
    expect(tab.notice).to_contain_text("restored")
    tab.reload()
    tab.press("Settings")
    assert json.loads(tab.download("Save a backup")) == json.loads(BACKUP)


def test_bad_files_are_refused_and_change_nothing(tab):
    before, good = tab.stored(), json.loads(BACKUP)
    cases = [
        ("#backup-file", BACKUP[:200].encode(), "not a whole backup"),
        ("#backup-file", good | {"version": 2}, "newer version"),
        ("#backup-file", good | {"groups": [{"id": "1", "name": "A"}]}, "damaged"),
        ("#backup-file", good | {"settings": {"scanSeconds": 0}}, "damaged"),
        ("#backup-file", good | {"history": [None]}, "damaged"),
        ("#boards-file", b"", "not an Open Board Format file"),
        ("#boards-file", good, "not an Open Board Format file"),
        ("#boards-file", archive()[:-30], "damaged"),
        ("#boards-file", archive(**{"big.obf": " " * 2**26}), "too large"),
        ("#boards-file", {"buttons": [{}] * 20_001}, "too large"),
    ]
    for number, (field, content, reason) in enumerate(cases):
        tab.give(field, str(number), content)
        expect(tab.notice).to_contain_text(f"“{number}” was not used")
        expect(tab.notice).to_contain_text(reason)
    assert tab.stored() == before


@pytest.mark.parametrize("folder", ["", "zipped by hand/"])
def test_linked_boards_become_groups_and_what_is_left_out_is_counted(tab, folder):
    tab.give("#boards-file", "set.obz", archive(folder))
    expect(tab.notice).to_have_text(
        "Added 2 groups with 6 buttons. Left out: 2 pictures; 1 sound; "
        "1 action, such as spelling or clearing; 1 link to a board that is not in the file; "
        "1 button with nothing to say."
    )
    expect(board(tab)).to_have_text([MARKUP, "happy", "drinks opens a group", "What time is it?"])
    tab.press("happy")
    tab.said("I am happy")
    tab.press("drinks opens a group")
    expect(board(tab)).to_have_text(["चिया", "Home opens a group"])


def test_a_damaged_archive_is_refused_or_read_rightly(tab):
    good, chance = archive(), random.Random(0)
    files = [list(good) for _ in range(200)]
    for file in files[1:]:
        file[chance.randrange(len(file))] = chance.randrange(256)
    whole, *results = tab.page.evaluate(READ_EACH, files)
    assert "Error" in results
    assert all(result == "Error" or set(result) <= set(whole) for result in results)


def test_exported_boards_follow_the_format_and_come_back(tab):
    tab.give("#backup-file", "b.json", BACKUP.encode())
    tab.press("Replace", "Kitchen", "Settings")
    single = json.loads(tab.download("Export the open group (.obf)"))
    expect(tab.notice).to_contain_text("Left out: 1 link")
    spoken = [(button["label"], button.get("vocalization")) for button in single["buttons"]]
    assert spoken == [("Tea", "Tea, with no sugar."), ("I love you.", None)]

    data = tab.download("Export all groups (.obz)")
    with zipfile.ZipFile(io.BytesIO(data)) as packed:
        manifest = json.loads(packed.read("manifest.json"))
        paths = manifest["paths"]["boards"]
        assert manifest["root"] in paths.values()
        for name, path in paths.items():
            one = json.loads(packed.read(path))
            assert (one["format"], one["id"], one["images"]) == ("open-board-0.1", name, [])
            grid, buttons = one["grid"], one["buttons"]
            assert [len(row) for row in grid["order"]] == [grid["columns"]] * grid["rows"]
            assert [i for row in grid["order"] for i in row if i] == [b["id"] for b in buttons]
            links = [b["load_board"] for b in buttons if "load_board" in b]
            assert all(paths[link["id"]] == link["path"] for link in links)

    tab.give("#boards-file", "all.obz", data)
    tab.press("Kitchen 2")
    expect(board(tab)).to_have_text(["Tea", "I love you. recording, teasing", "Café opens a group"])
    tab.give("#boards-file", "one.obf", single)
    expect(tab.notice).to_have_text("Added 1 group with 2 buttons.")
