"""A homograph's sense: by telling words, and by the weights that recipes/train_homographs.py fits.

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

_CUE_REACH = 7


class _Cues(Struct, frozen=True):
    """Any one of the listed words is evidence enough. The first sense that has some wins."""

    phones: str
    before: str = ""
    after: str = ""
    nearby: str = ""


_FISH = "fish fishing fished caught catch lake river pond trout bait grilled baked fried fillet"
_CRYING = "eye eyes cheek cheeks face cry cried crying wept shed wiped joy sad rolled"
_CLOTH = "sleeve shirt dress fabric cloth coat jeans muscle ligament page paper mend repair wear"
CUES = {
    "bass": (_Cues("b ae1 s", "sea striped largemouth smallmouth", "", _FISH),),
    "lead": (
        _Cues("l iy1 d", "to will would can could may might", "to us me them him you the"),
        _Cues(
            "l eh1 d",
            "of like molten contain contains contained pencil with from",
            "paint pipe pipes poisoning levels exposure pencil weight weights shot acid ore free",
            "metal metals mercury zinc copper tin toxic heavy gold arsenic poisonous",
        ),
    ),
    "bow": (
        _Cues("b ow1", "", "tie ties", "arrow arrows ribbon tied violin cello hair archer"),
        _Cues(
            "b aw1",
            "deep low final",
            "down out to before",
            "ship boat stern deck waves take takes took taking audience applause",
        ),
    ),
    "bows": (
        _Cues("b ow1 z", "", "", "arrows ribbon ribbons tied hair"),
        _Cues("b aw1 z", "he she", "down out to before his her", "ship ships took audience"),
    ),
    "row": (_Cues("r aw1", "furious blazing heated bitter", "erupted"),),
    "tear": (
        _Cues("t ih1 r", "single", "gas duct ducts drop"),
        _Cues("t eh1 r", "to", "up down off apart open out", _CLOTH),
        _Cues("t ih1 r", "", "", _CRYING),
    ),
    "tears": (
        _Cues("t ih1 r z", "in into to of", "", _CRYING),
        _Cues("t eh1 r z", "", "up down off apart open easily", _CLOTH),
    ),
    "wind": (
        _Cues("w ih1 n d", "the a of strong cold north south east west"),
        _Cues("w ay1 n d", "", "up down through around their your"),
    ),
    "winds": (
        _Cues("w ih1 n d z", "the of strong high cold trade"),
        _Cues("w ay1 n d z", "road path river trail", "up down through around its"),
    ),
    "wound": (
        _Cues("w uw1 n d", "the a his her my to can will would may could"),
        _Cues("w aw1 n d", "tightly i he she we they", "up down through around round its"),
    ),
    "live": (
        _Cues("l ih1 v", "to i we you they who long people will can"),
        _Cues(
            "l ay1 v",
            "is are was were be it's we're go goes went going gone played play perform performed "
            "broadcast streamed aired recorded a the",
            "music show shows broadcast stream coverage performance concert audience wire "
            "television tv bait ammunition animals album event updates",
        ),
    ),
    "close": (
        _Cues("k l ow1 s", "so too very quite as how pretty stay stayed come came get got"),
        _Cues("k l ow1 z", "", "of down"),
        _Cues("k l ow1 z", "", "", "drew draws drawing"),
        _Cues("k l ow1 s", "", "by enough together friend friends call behind attention"),
    ),
    "minute": (
        _Cues("m ih1 n ih0 t", "last one two five ten fifteen twenty thirty per every"),
        _Cues(
            "m ay0 n uw1 t",
            "very extremely",
            "detail details trace traces amount amounts quantity quantities particles differences",
        ),
        _Cues("m ih1 n ih0 t", nearby="minute"),
    ),
    "content": (
        _Cues("k ah0 n t eh1 n t", "am was were be feel feels felt seem seems seemed quite"),
    ),
    "dove": (_Cues("d ow1 v", "", "into under off headfirst"),),
    "sow": (_Cues("s aw1", "", "", "pig pigs piglets boar litter"),),
}


def _lists(words: str, word: str) -> bool:
    return f" {word} " in f" {words} " and bool(word)


def phones_by_sense(tokens: Sequence[Token], index: int, before: str, after: str) -> Phones:
    """Empty if the words around do not settle it."""
    token = tokens[index]
    if token.written == "Polish" and before:
        return ("p", "ow1", "l", "ih0", "sh")
    for sense in CUES.get(token.text, ()):
        window = tokens[max(index - _CUE_REACH, 0) : index + _CUE_REACH + 1]
        if (
            _lists(sense.before, before)
            or _lists(sense.after, after)
            or any(_lists(sense.nearby, each.text) for each in window)
        ):
            return tuple(sense.phones.split())
    return ()


SENSE_TABLE, WEIGHTS = ENGLISH_MODELS / "homographs.txt", ENGLISH_MODELS / "homographs.npy"
SLOTS = 1 << 19  # features are hashed into this many weights
_TOPIC_REACH = 10  # words either side that hint at the topic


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
    near = {token.text for token in tokens[max(index - _TOPIC_REACH, 0) : index + _TOPIC_REACH + 1]}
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
