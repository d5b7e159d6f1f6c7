"""Where text that is still arriving can be cut, so that its finished sentences are spoken."""

import re
from itertools import pairwise

from hybrid_tts.errors import TextError
from hybrid_tts.synthesis.voice import Voice

_LAST_WORD = re.compile(r"(?<!\S)\S*\Z")
_POSSIBLE_END = re.compile(r"[.?!…\n]\S*\s+\S")


def finished_length(voice: Voice, text: str) -> int:
    """Characters before the last sentence. Only the next word tells "Dr." from an ending."""
    settled = _LAST_WORD.sub("", text)
    if not _POSSIBLE_END.search(settled):
        return 0
    try:
        utterances = list(voice._front_end.sentences(settled))
    except TextError:  # no words yet
        return 0
    cut = 0
    for before, after in pairwise(utterances):
        end, start = before.words[-1].span[1], after.words[0].span[0]
        if end <= start:
            cut = max(end, len(_LAST_WORD.sub("", settled[:start])))  # before any opening quote
    return cut
