"""Text in any script to words and punctuation. Nothing is folded to ASCII."""

import unicodedata

import regex

from hybrid_tts.text.espeak.readings.figures import RAISED
from hybrid_tts.text.espeak.readings.reader import Reader
from hybrid_tts.text.espeak.words import alone
from hybrid_tts.text.identification import own_scripts, script_of
from hybrid_tts.text.marks import carries_meaning, is_times, plain_letter
from hybrid_tts.text.markup.markdown import COLOUR_CODE, INLINE_MARK
from hybrid_tts.text.offsets import MappedText, Span
from hybrid_tts.text.roman import listed_numerals
from hybrid_tts.text.tokeniser import Tokeniser

_NOISE = regex.compile(
    rf"(?P<drop>{COLOUR_CODE.pattern}|\u00ad\r?\n|{INLINE_MARK}|\[\d{{1,3}}\]"
    r"|(?<=\p{Ll})[-‐] ?(?:\r\n?|\n)[ \t]{0,20}(?=\p{Ll})(?!(?:und|oder|en|of)\b)"
    r"|(?![\s\u200c\u200d])[\p{Cf}\p{Cc}\p{Cs}\ufe00-\ufe0f])"
    r"|(?P<space>(?! \S)(?:[\r\n] {0,3}>++|\s)++)"
    r"|(?P<decomposed>\p{L}[\u0300-\u036f]{1,9}+|\p{Hangul_Syllable_Type=L}[\u1160-\u11ff]{1,2})"
    rf"|(?P<fraction>[{RAISED}]{{1,9}}+[⁄/][₀-₉]{{1,9}}+)"
    rf"|(?P<exponent>(?<=[\d)]|\b\p{{L}})(?=[⁽⁻{RAISED}]{{0,9}}[ⁿˣⁱᵏ]|[⁻{RAISED}]{{1,9}}[·˙⁺⁻][{RAISED}])"
    rf"[ⁿˣⁱᵏ⁽⁾⁺⁻{RAISED}]{{1,15}}+(?:[·˙][{RAISED}]{{1,9}}+)?(?!\p{{L}}))"
    r"|(?P<digit>(?![0-9])\d)|[<>!]=|(?<!-)->|\+/[-−]"
    r"|(?P<scientific>(?<=\b\d{1,9}[.,]\d{1,20})[eE](?=[-−+]?\d{1,3}\b)"
    r"|(?<=\b\d{1,9})[eE](?=[-−+]\d{1,3}\b))"
    r"|(?P<point>(?<=^|[^\d ] |[(=<>≤≥±$€£]|(?<![\w.,])[-−–+])[.,](?=\d)"
    r"|(?<=(?:Fr\.|CHF) )[-–]\.(?=\d\d))|(?<=\d)€(?P<cents>\d\d)(?![\d€])"
    r"|(?![ºª])(?=\p{Alphabetic})[\p{dt=Super}\p{dt=Sub}\p{dt=Circle}]|\p{dt=Font}"
    r"|(?P<styled>[ᴀ-ᴢꜰꜱꞯɢʜɪʟɴʀʏʙ🄰-🅉🅐-🅩🅰-🆉])|(?<=\d)[．：](?=\d)"
    r"|[’ʼ‐‑ﬀ-ﬆ\uff21-\uff3a\uff41-\uff5aµ\u2126℃℉Ⅰ-Ⅿ㎍-㎏㎖㎜-㎥‒％٪＋－＜＝＞＄￡￥＆＠～∕]"
    r"|[﹟-﹦﹩-﹫＃＊／＾｜〜∶˗⁒]"
)
_PLAIN = {
    "’": "'",
    "ʼ": "'",
    "‐": "-",
    "‑": "-",
    "‒": "–",
    "٪": "%",
    "∕": "/",
    "<=": "≤",
    ">=": "≥",
    "!=": "≠",
    "->": "→",
    "+/-": "±",
    "+/−": "±",
    "〜": "~",
    "∶": ":",
    "˗": "−",
    "⁒": "−",
}
# No word is longer than eSpeak NG's buffers. Each Chinese character is a word.
_WORD = regex.compile(
    r"\p{Han}|(?:\+(?=\p{Cyrillic}))?(?=\p{L})"
    r"(?:(?!\p{Han})[\p{L}\p{M}]|(?:['\u200c\u200d-]|(?<!\b[A-Za-z])·|\+(?=\p{Cyrillic}))(?=\p{L})){1,50}+"
    r"(?<=[\p{L}\p{M}])"
)
_SILENT = regex.compile(r"(?![%&@§¶‰‱؉؊‡‖‴⁗〃⌈-⌋])[\p{P}<>|~^`´\p{Cf}]")
# Where a mark that is often only punctuation is read by its name.
_NAMED = regex.compile(
    r"(?<!^|[<>=-])[<>](?= ?[-−+±$€£]?\d)|^<(?= ?\d)|(?<=[^<>] )[<>](?= )"
    r"|(?<=\w)[<>](?=\w)|†(?= ?\d)|~(?= ?\d)|#(?=\d)|(?<=[\w)] ?)\^(?= ?[-−(\w])"
    r"|(?<=\d)[/.,٫](?=\d)|(?<=\d )[·/](?= \d)|(?<=\d)[′″]|(?<=\d ?[^\d ]{1,3})/(?=\p{L})"
    r"|(?<=[\d)]|\b\p{L})/(?=[\d(])|(?<=[\d)])/(?=\p{L})"
)
# Where it carries a meaning that its name would not give: a range, a score, feet or minutes, "per".
_UNNAMED = regex.compile(
    r"(?<=\d)(?:(?:–|(?<!-\d{1,9})-(?!\d{1,20}+-))(?=\d)|:(?=\d)(?![0-5]\d(?!\d))|'(?=\d))"
    r"""|(?<=\d' ?\d\d?)"|(?<=\d)(?<!["„“«»][^"]{0,200})"(?= )"""
    r"|(?<=\b\p{L}{1,2})/(?=\p{L})|(?<=\p{L})/(?=\p{L}{1,2}(?!\p{L}))"
    r"|(?<=\d[\p{Han}\p{Hangul}\p{Sc}%])[-–](?=\d)|(?<=\d ?\p{L}{1,20})/(?=\p{L})"
)
_SAME_SIGN = dict(zip("*·⋅∙∗⁄⩽≦⩾≧~", "×××××÷≤≤≥≥≈", strict=True))
_SMALL = regex.compile(r"[\p{dt=Super}\p{dt=Sub}]")
_HAN = regex.compile(r"\p{Han}")
_STOP = regex.compile(r"[\p{Sentence_Terminal}…]")
_PAUSE = regex.compile(r"[\p{Terminal_Punctuation}()\[\]（）|—–―•·]|--| - ")
_QUESTION = regex.compile("[?？؟፧⁇⁈⁉‽\u037e]")
_EXCLAMATION = regex.compile("[!！‼]")
_RUNS_ON = regex.compile(r"[^\s?？؟፧⁇⁈⁉‽\u037e;!！‼¿¡*_]")  # such as a quote, a dash or dots
_INITIAL = regex.compile(r"(?<![\p{L}\d'])\p{Lu}\Z")


def _replacement(match: regex.Match[str]) -> str:
    if match["drop"] or match["space"]:
        return " " if match["space"] else ""
    if match["digit"]:
        return str(unicodedata.digit(match[0], "\ufffd"))
    if match["fraction"]:
        return " " + unicodedata.normalize("NFKC", match[0]).replace("/", "⁄")
    if match["exponent"]:
        return "^" + unicodedata.normalize("NFKC", regex.sub("[·˙]", ".", match[0]))
    if match["scientific"]:
        return "×10^"
    if match["point"]:
        return "0" + match[0][-1]
    if match["cents"]:
        return f",{match['cents']}€"
    if match["styled"]:
        return plain_letter(match[0]) or match[0]
    return _PLAIN.get(match[0]) or unicodedata.normalize("NFKC", match[0])


def _clean(original: str, paragraph: Span) -> MappedText:
    plain = MappedText()
    plain.copy(original[slice(*paragraph)], paragraph[0])
    plain = plain.edited(listed_numerals(original, paragraph))
    return plain.edited((m.span(), _replacement(m)) for m in _NOISE.finditer(plain.text))


def _words(reading: str) -> list[str]:
    return _HAN.sub(r" \g<0> ", reading).split()


def make_tokeniser(code: str, reader: Reader) -> Tokeniser:
    # eSpeak NG reads Latin words in any language, by English rules.
    scripts = own_scripts(code) | {"LATIN"}

    def read_at(text: str, start: int) -> tuple[list[str] | None, int]:
        after_slash = text[start] == "/" and _WORD.match(text, start + 1)
        if after_slash and after_slash[0] in reader.alternatives:  # "and/or"
            return [], start + 1
        if reading := reader.read_at(text, start):
            return _words(reading[0]), reading[1]
        if text[start] not in "ºª" and (word := _WORD.match(text, start)):
            written = reader.spelling(word[0])
            is_readable = script_of(written[0]) in scripts and alone(written, code)
            return [written] if is_readable else None, word.end()
        if _SILENT.match(text, start) and not (_NAMED.match(text, start) or is_times(text, start)):
            is_lost = _UNNAMED.match(text, start) or carries_meaning(text, start)
            return None if is_lost else [], start + 1
        return read_sign(text, start), start + 1

    def read_sign(text: str, start: int) -> list[str] | None:
        sign = text[start]
        if sign == "~" and text[max(start - 2, 0) : start].rstrip()[-1:].isdigit():
            return None  # a range with no word for it, and not "about"
        if sign in "ºª":
            return None  # eSpeak NG would name the letter
        if sign not in ".," and (name := reader.sign_name(_SAME_SIGN.get(sign, sign))):
            return _words(name)
        # eSpeak NG would read a raised figure as a plain one.
        return [sign] if not _SMALL.match(sign) and alone(sign, code) else None

    def punctuation(text: str, start: int, end: int) -> str:
        gap, following = text[start:end], text[end : end + 1]
        if gap.strip() == "." and following and _INITIAL.search(text[max(start - 2, 0) : start]):
            return ""
        runs_on = following.islower() and _RUNS_ON.search(gap)
        if _QUESTION.search(gap) or (";" in gap and "GREEK" in scripts):
            return "," if runs_on else "?"
        if _EXCLAMATION.search(gap):
            return "," if runs_on else "!"
        if gap == "." and following:  # as in a web address
            return ""
        if _STOP.search(gap):
            return "," if following.islower() else "."
        is_range = gap == "-" and text[start - 1].isdigit() and following.isdigit()
        return "," if is_range or _PAUSE.search(gap) else ""

    return Tokeniser(_clean, read_at, punctuation)
