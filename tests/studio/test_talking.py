import json

from tests.studio.conftest import Page


def test_the_last_step_leads_to_talking_with_the_voice(built_folder):
    page = Page(built_folder)
    assert 'href="talk/"' in page.client.get("/").text
    assert page.client.get("/talk/site.json").json() == {"api": "../api/talk/"}
    assert [voice["name"] for voice in page.client.get("/api/talk/voices").json()] == ["built"]
    reply = page.post("talk/speak", text="Hello there.", voice="built", rate=1.2)
    *chunks, last = map(json.loads, reply.text.splitlines())
    assert [word["text"] for chunk in chunks for word in chunk["words"]] == ["hello", "there"]
    assert last == {"done": True}
    assert page.post("talk/speak", text="Hello.", rate=99).status_code == 400
