"""Respellings as people write them: syllables by hyphen, and stress by capitals.

The spellings are those of newspapers and of Wikipedia's key, as in "tuh-MAH-toh".
"""

import re
from collections.abc import Callable

from hybrid_tts.text.annotated import Phones, Token
from hybrid_tts.text.english.pronounce import entries_of


def _table(text: str) -> dict[str, list[str]]:
    pairs = (entry.split() for entry in text.split(","))
    return {spelling: phones for spelling, *phones in pairs}


# "o" is the short vowel of "lot", which differs between accents.
_VOWELS = _table(
    """a ae, aa aa, ah aa, ae ey, ai ey, ay ey, au ao, aw ao, augh ao, ao aw, aye ay, ahy ay,
    e eh, eh eh, ea iy, ee iy, ei ey, eigh ey, ey ey, eu uw, ew y uw, eye ay, i ih, ih ih, ie iy,
    igh ay, y ay, o o, oa ow, oe ow, oh ow, oi oy, oy oy, oo uw, ooh uw, ou aw, ow aw, u ah, uh ah,
    ue uw, ui uw, uu uh, uy ay, ə ah, air eh r, ar aa r, ahr aa r, aar aa r, arr ae r, are eh r,
    ayr eh r, ear ih r, eer ih r, ere ih r, ier ih r, ehr eh r, err eh r, er er, ewr y uh r,
    ir er, ihr ih r, irr ih r, ire ay er0, yre ay er0, or ao r, oar ao r, ohr ao r, ore ao r,
    awr ao r, orr o r, oir oy er0, oor uh r, our aw er0, owr aw er0, ur er, uhr er, urr er,
    ure y uh r, uur uh r, uurr uh r, ər er"""
)
_LONG = _table("a ey, e iy, i ay, o ow, u uw, y ay")  # before a silent e
# A syllable's last letter. With no stress, the last syllable of a word differs from the others.
_OPEN_STRESSED = _table("a aa, e iy, i ay, ie ay, o ow, u uw, ye ay")
_OPEN_WEAK = _table("a ah, e ih, o ow, ye ay")
_OPEN_LAST = _table("a ah, e ah, ey iy, i iy, o ow, ow ow, u uw, y iy, ye ay")
_CONSONANTS = _table(
    """tch ch, ch ch, ck k, dge jh, dg jh, dh dh, gh g, kh k, ngg ng g, ngk ng k, nk ng k, ng ng,
    ph f, qu k w, rh r, sh sh, th th, wh w, zh zh, c k, h hh, j jh, q k, x k s"""
)
_CONSONANT = re.compile("|".join([*_CONSONANTS, "."]))
_SYLLABLE = re.compile(
    r"((?:qu|[^aeiouyə])*(?:y(?=[aeiouə])(?!e$)|^y(?=e))?)"
    f"({'|'.join(sorted([*_VOWELS, 'ye$'], key=len, reverse=True))})"
    r"([^aeiouyə]*)(e?)"
)
_SYLLABIC = re.compile("([^aeiouyə]*)([lmn][sz]?)|([^aeiouyə]+)(l)e")  # "MAY-bl", "MAY-ble"
# Spellings that the keys lack or that English reads in several ways. A real word settles them.
_IRREGULAR = re.compile(
    "ea|ei|ie|oo|ou|ow|ey$|[aeiou][^aeiouy]+e$|[aio]r?e$|y[^aeiou]|^(kn|wr|who|wa[^hy]|wor)|mb$"
    "|gn|al[fklm]|ol[dkl]|ost|i[ln]d|^[bfp]u(ll|sh)|^ch[^aeiou]"
)
_RESPELT = re.compile("[^aeiou]+(uh|eh|ih|a)|.*ə.*")  # though the lexicon may list it
_WRITTEN = re.compile(r"[A-Za-zəƏ'’′\s-]+")
_STRESS_MARKS = "'’′"
_CASE_CHANGE = re.compile("(?<=[a-zə])(?=[A-Z]{2})|(?<=[A-Z]{2})(?=[a-zə]{2})")


def _consonants(letters: str) -> list[str]:
    spellings = _CONSONANT.findall(re.sub(r"([^g])\1", r"\1", re.sub("(?<!n)gg", "g", letters)))
    return [phone for each in spellings for phone in _CONSONANTS.get(each, [each])]


def _as_word(letters: str) -> list[str]:
    return list(entries_of(Token(letters, (0, 0), letters))[0].phones)


def _by_rule(letters: str, is_stressed: bool, is_last: bool) -> list[str] | None:
    """One syllable's phones, with a 1 on its vowel. None if the letters are not one syllable."""
    if weak := _SYLLABIC.fullmatch(letters):
        return [*_consonants(weak[1] or weak[3] or ""), "ah1", *_consonants(weak[2] or weak[4])]
    if not (parts := _SYLLABLE.fullmatch(letters)):
        return None
    onset, spelling, coda, silent = parts.groups()
    opens = _OPEN_STRESSED if is_stressed else _OPEN_LAST if is_last else _OPEN_WEAK
    if silent and len(_CONSONANT.findall(coda)) == 1 and coda != "dg" and spelling in _LONG:
        vowel = _LONG[spelling]
    elif not coda and spelling in opens:
        vowel = ["ey"] if letters == "a" and is_stressed else opens[spelling]
    elif is_last and not is_stressed and spelling == "a" and coda in ("l", "m", "n", "s"):
        vowel = ["ah"]
    else:
        vowel = _VOWELS[spelling]
    if vowel[0] == "y" and re.search("([jlrsyz]|[csz]h)$", onset):
        vowel = vowel[1:]
    if spelling[0] in "eiy":
        onset = re.sub("s?c$", "s", onset)
    if silent:
        coda = re.sub("d?g$", "j", re.sub("c$", "s", coda))
    coda = re.sub("(?<=[bdglmnv])s$", "z", coda.removeprefix("h")) if not silent else coda
    marked = [phone + "1" * (phone[0] in "aeiou" and phone != "er0") for phone in vowel]
    return [*_consonants(onset), *marked, *_consonants(coda)]


def _is_capitals(piece: str) -> bool:
    return piece.replace("ə", "").isupper()


def _is_weak(letters: str) -> bool:
    return bool(_SYLLABIC.fullmatch(letters) or re.fullmatch("[^aeiou]*(uh|ih|[aei]|ə.*)", letters))


def _word(pieces: list[str], is_known: Callable[[str], bool]) -> list[str]:
    """Of several stressed pieces the last has the main stress. With none, the first full one."""
    spelt = [piece.lower().strip(_STRESS_MARKS) for piece in pieces]
    stressed = [i for i, piece in enumerate(pieces) if piece.strip(_STRESS_MARKS) != piece] or [
        i for i, piece in enumerate(pieces) if _is_capitals(piece)
    ]
    if len(stressed) in (0, len(pieces)):
        stressed = [min(range(len(pieces)), key=lambda index: _is_weak(spelt[index]))]
    phones: list[str] = []
    for index, letters in enumerate(spelt):
        is_last = index == len(pieces) - 1
        own = _by_rule(letters, index in stressed, is_last)
        is_ending = is_last and index not in stressed and letters.endswith(("ow", "ey", "ie", "le"))
        is_word = not is_ending and len(letters) > 2 and _IRREGULAR.search(letters)
        if own is None:
            own = _as_word(letters.replace("ə", "a"))
        elif is_word and is_known(letters):
            listed = _as_word(letters)
            own = listed if [p[-1] for p in listed if p[-1].isdigit()] == ["1"] else own
        digit = "1" if index == stressed[-1] else "2" if index in stressed else "0"
        for phone in (phone.replace("1", digit) for phone in own):
            # "BEL-luh" has one l, and "KUR-ree" one r.
            if not phones or phone[-1].isdigit() or phone != re.sub(r"er\d", "r", phones[-1]):
                phones.append(phone)
    return phones


def read_respelling(written: str, is_known: Callable[[str], bool], short_o: str) -> Phones:
    """US phones, but for `short_o`. Empty if it is ordinary words, or no respelling at all."""
    written = re.sub(r"\s*[-‐‑–·•]\s*", "-", written.strip("() "))
    if not _WRITTEN.fullmatch(written) or re.search(r"\w['’′]\w", written):
        return ()
    words = [re.findall("[^-]+", word) for word in _CASE_CHANGE.sub("-", written).split()]
    pieces = [piece for word in words for piece in word]
    spelt = [piece.lower().strip(_STRESS_MARKS) for piece in pieces]
    for piece, letters in zip(pieces, spelt, strict=True):
        is_syllabic = piece.islower() and piece is not pieces[0] and _SYLLABIC.fullmatch(letters)
        if not (re.search("[aeiouyə]", letters) or is_syllabic):
            return ()  # a letter's name, an initialism or a phone
    has_capitals = any(_is_capitals(piece) and (piece[1:] or piece == "A") for piece in pieces)
    has_stress = has_capitals and not all(map(_is_capitals, pieces))
    is_respelt = any(_RESPELT.fullmatch(each) or not is_known(each) for each in spelt)
    if len(pieces) > len(words):
        is_syllables = has_stress or is_respelt
    elif len(pieces) == 1:
        is_marked = has_capitals or "ə" in written
        is_syllables = is_marked and is_respelt and bool(_SYLLABLE.fullmatch(spelt[0]))
    else:
        words, is_syllables = [pieces], has_stress and is_respelt
    if not is_syllables:
        return ()
    phones = [phone for word in words if word for phone in _word(word, is_known)]
    return tuple(re.sub(r"^o(?=\d)", short_o, phone) for phone in phones)
