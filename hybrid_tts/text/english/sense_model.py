"""Choosing a homograph's sense, with the weights that recipes/train_homographs.py fits.

A sense scores the sum of its features' weights, as in Gorman, Mazovetskiy and Nikolaev (LREC 2018).
Here each feature also has a weight that all verbs share, and the rules' verdict is a feature.
"""

import zlib
from collections.abc import Sequence
from functools import cache

import numpy as np
from msgspec import Struct

from hybrid_tts.bundled import ENGLISH_MODELS
from hybrid_tts.text.annotated import Phones, Token
from hybrid_tts.text.english.parts_of_speech import word_class

SENSE_TABLE, WEIGHTS = ENGLISH_MODELS / "homographs.txt", ENGLISH_MODELS / "homographs.npy"
SLOTS = 1 << 19  # features are hashed into this many weights
_REACH = 10  # words either side that hint at the topic


class Sense(Struct, frozen=True):
    kind: str  # verb, adjective, name or noun
    phones: Phones


@cache
def senses() -> dict[str, tuple[Sense, ...]]:
    rows = (line.split(" | ") for line in SENSE_TABLE.read_text("utf-8").splitlines())
    return {
        word: tuple(Sense(kind, tuple(phones)) for kind, *phones in map(str.split, rest))
        for word, *rest in rows
    }


def outline(phones: Phones) -> Phones:
    """Without what varies between lexicons: weak vowels' qualities, and secondary stress."""
    weak = ("ah", "ih", "eh", "iy", "ae", "aa", "uw", "uh")
    plain = (phone.replace("ao", "aa").replace("ng", "n").replace("2", "0") for phone in phones)
    return tuple("ah0" if p[-1] == "0" and p[:-1] in weak else p for p in plain)


def _shape(token: Token) -> str:
    return "upper" if token.written.isupper() else "title" if token.written.istitle() else "lower"


def _side(
    tokens: Sequence[Token], tags: Sequence[str], index: int, step: int
) -> list[tuple[str, str, str]]:
    """The word, tag and shape of the three nearest words and marks in one direction."""
    items = []
    for place in range(index + step, index + 4 * step, step):
        between = min(place, place - step)
        if 0 <= between < len(tokens) and (mark := tokens[between].punctuation):
            items.append((mark, mark, mark))
        if 0 <= place < len(tokens):
            items.append((tokens[place].text, tags[place], _shape(tokens[place])))
    return [*items, *[("^", "^", "^")] * 3][:3]


def context_features(
    tokens: Sequence[Token], tags: Sequence[str], index: int, hint: str
) -> list[str]:
    """What may tell any homograph's sense. `hint` is the tag that the rules find evident."""
    (l1, lt1, ls), (l2, lt2, _), (_, lt3, _) = _side(tokens, tags, index, -1)
    (r1, rt1, rs), (r2, rt2, _), _ = _side(tokens, tags, index, 1)
    tag, shape = tags[index], _shape(tokens[index]) if index else "first"
    number = "plural" if tokens[index].text.endswith("s") else "bare"
    others = [each for place, each in enumerate(tags) if place != index]
    has_verb = any(each in ("VBD", "VBZ", "VBP", "MD") for each in others)
    lc, rc = word_class(l1), word_class(r1)
    named = {
        "l1": l1, "r1": r1, "l2": l2, "r2": r2, "ll": f"{l2} {l1}", "rr": f"{r1} {r2}",
        "lr": f"{l1} {r1}", "t": tag, "t2": tag[:2], "lt": lt1, "rt": rt1, "llt": f"{lt2} {lt1}",
        "lllt": f"{lt3} {lt2} {lt1}", "rrt": f"{rt1} {rt2}", "lrt": f"{lt1} {rt1}",
        "l1rt": f"{l1} {rt1}", "ltr1": f"{lt1} {r1}", "l1l2t": f"{lt2} {l1}", "lrc": f"{lc} {rc}",
        "ltt": f"{lt1} {tag[:2]} {number}", "shape": shape, "shapes": f"{ls} {shape} {rs}",
        "lend": l1[-2:], "rend": r1[-2:], "rend3": r1[-3:], "hint": hint,
        "verb": f"{has_verb} {lt1[:2]}", "verbr": f"{has_verb} {rc}", "past": str("VBD" in others),
        "bias": "",
    }  # fmt: skip
    return [f"{name}={value}" for name, value in named.items()]


def sense_slots(
    tokens: Sequence[Token],
    tags: Sequence[str],
    index: int,
    hint: str,
    ruled: Phones,
    is_sure: bool,
) -> list[list[int]]:
    """For each sense, the places of its weights. `ruled` is what the rules chose."""
    word, context = tokens[index].text, context_features(tokens, tags, index, hint)
    near = {token.text for token in tokens[max(index - _REACH, 0) : index + _REACH + 1]}
    topic = sorted(each for each in near if word_class(each) == "content" and each != word)
    slots = []
    for number, sense in enumerate(senses()[word]):
        agrees = f"rules={outline(sense.phones) == outline(ruled)} {is_sure} {bool(hint)}"
        # Senses of one part of speech differ by topic, where others would only learn noise.
        by_topic = all(each.kind != "verb" for each in senses()[word])
        own = [*context, agrees, *(f"near={each}" for each in topic * by_topic)]
        names = [
            agrees,
            *(f"{sense.kind} {f}" for f in context),
            *(f"{word}{number} {f}" for f in own),
        ]
        slots.append([zlib.crc32(name.encode(errors="replace")) % SLOTS for name in names])
    return slots


@cache
def _weights() -> np.ndarray:
    return np.asarray(np.load(WEIGHTS, mmap_mode="r"))


def best_sense(slots: list[list[int]], weights: np.ndarray | None = None) -> int:
    table = _weights() if weights is None else weights
    return int(np.argmax([table[each].sum(dtype=np.float32) for each in slots]))
