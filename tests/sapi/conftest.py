import re

import pytest

from hybrid_tts import Voice
from hybrid_tts.sapi.protocol import Action, Fragment


def units(text):
    return len(text.encode("utf-16-le")) // 2


def source(xml, position, length):
    return xml.encode("utf-16-le")[2 * position : 2 * (position + length)].decode("utf-16-le")


def fragments(xml):
    """As SAPI cuts up its XML, here in short: <mark NAME>, <silence 500>, <spell 1>, <rate -2>."""
    found, state = [], {}
    for match in re.finditer(r"<(\w+) ([^>]*)>|(?:[^<]|<(?!\w))+", xml):
        tag, value, offset = match[1], match[2], units(xml[: match.start()])
        if tag is None:
            found.append(Fragment(match[0], offset=offset, **state))
        elif tag == "mark":
            found.append(Fragment(value, Action.BOOKMARK, offset=offset))
        elif tag == "silence":
            found.append(Fragment("", Action.SILENCE, silence=int(value), offset=offset))
        elif tag == "spell":
            state["action"] = Action.SPELL if int(value) else Action.SPEAK
        else:
            state[tag] = int(value)
    return tuple(found)


@pytest.fixture(scope="package")
def starter():
    return Voice.load()
