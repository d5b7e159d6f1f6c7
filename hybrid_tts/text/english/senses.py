"""Homographs whose readings share a part of speech, told apart by the words around them."""

from collections.abc import Sequence

from msgspec import Struct

from hybrid_tts.text.annotated import Phones, Token

_REACH = 7


class _Sense(Struct, frozen=True):
    """Any one of the listed words is evidence enough. The first sense that has some wins."""

    phones: str
    before: str = ""
    after: str = ""
    nearby: str = ""


_FISH = "fish fishing fished caught catch lake river pond trout bait grilled baked fried fillet"
_CRYING = "eye eyes cheek cheeks face cry cried crying wept shed wiped joy sad rolled"
_CLOTH = "sleeve shirt dress fabric cloth coat jeans muscle ligament page paper mend repair wear"
SENSES = {
    "bass": (_Sense("b ae1 s", "sea striped largemouth smallmouth", "", _FISH),),
    "lead": (
        _Sense("l iy1 d", "to will would can could may might", "to us me them him you the"),
        _Sense(
            "l eh1 d",
            "of like molten contain contains contained pencil with from",
            "paint pipe pipes poisoning levels exposure pencil weight weights shot acid ore free",
            "metal metals mercury zinc copper tin toxic heavy gold arsenic poisonous",
        ),
    ),
    "bow": (
        _Sense("b ow1", "", "tie ties", "arrow arrows ribbon tied violin cello hair archer"),
        _Sense(
            "b aw1",
            "deep low final",
            "down out to before",
            "ship boat stern deck waves take takes took taking audience applause",
        ),
    ),
    "bows": (
        _Sense("b ow1 z", "", "", "arrows ribbon ribbons tied hair"),
        _Sense("b aw1 z", "he she", "down out to before his her", "ship ships took audience"),
    ),
    "row": (_Sense("r aw1", "furious blazing heated bitter", "erupted"),),
    "tear": (
        _Sense("t ih1 r", "single", "gas duct ducts drop"),
        _Sense("t eh1 r", "to", "up down off apart open out", _CLOTH),
        _Sense("t ih1 r", "", "", _CRYING),
    ),
    "tears": (
        _Sense("t ih1 r z", "in into to of", "", _CRYING),
        _Sense("t eh1 r z", "", "up down off apart open easily", _CLOTH),
    ),
    "wind": (
        _Sense("w ih1 n d", "the a of strong cold north south east west"),
        _Sense("w ay1 n d", "", "up down through around their your"),
    ),
    "winds": (
        _Sense("w ih1 n d z", "the of strong high cold trade"),
        _Sense("w ay1 n d z", "road path river trail", "up down through around its"),
    ),
    "wound": (
        _Sense("w uw1 n d", "the a his her my to can will would may could"),
        _Sense("w aw1 n d", "tightly i he she we they", "up down through around round its"),
    ),
    "live": (
        _Sense("l ih1 v", "to i we you they who long people will can"),
        _Sense(
            "l ay1 v",
            "is are was were be it's we're go goes went going gone played play perform performed "
            "broadcast streamed aired recorded a the",
            "music show shows broadcast stream coverage performance concert audience wire "
            "television tv bait ammunition animals album event updates",
        ),
    ),
    "close": (
        _Sense("k l ow1 s", "so too very quite as how pretty stay stayed come came get got"),
        _Sense("k l ow1 z", "", "of down"),
        _Sense("k l ow1 z", "", "", "drew draws drawing"),
        _Sense("k l ow1 s", "", "by enough together friend friends call behind attention"),
    ),
    "minute": (
        _Sense("m ih1 n ih0 t", "last one two five ten fifteen twenty thirty per every"),
        _Sense(
            "m ay0 n uw1 t",
            "very extremely",
            "detail details trace traces amount amounts quantity quantities particles differences",
        ),
        _Sense("m ih1 n ih0 t", nearby="minute"),
    ),
    "content": (
        _Sense("k ah0 n t eh1 n t", "am was were be feel feels felt seem seems seemed quite"),
    ),
    "dove": (_Sense("d ow1 v", "", "into under off headfirst"),),
    "sow": (_Sense("s aw1", "", "", "pig pigs piglets boar litter"),),
}


def _lists(words: str, word: str) -> bool:
    return f" {word} " in f" {words} " and bool(word)


def phones_by_sense(tokens: Sequence[Token], index: int, before: str, after: str) -> Phones:
    """Empty if the words around do not settle it."""
    token = tokens[index]
    if token.written == "Polish" and before:
        return ("p", "ow1", "l", "ih0", "sh")
    for sense in SENSES.get(token.text, ()):
        window = tokens[max(index - _REACH, 0) : index + _REACH + 1]
        if (
            _lists(sense.before, before)
            or _lists(sense.after, after)
            or any(_lists(sense.nearby, each.text) for each in window)
        ):
            return tuple(sense.phones.split())
    return ()
