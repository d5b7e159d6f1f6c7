"""X-SAMPA, the spelling of IPA in ASCII. Its lower-case letters are those of IPA."""

import re

_SYMBOLS = {
    "r\\": "ɹ", "@`": "ɚ", "3`": "ɝ", "I\\": "ᵻ", "R\\": "ʀ", "h\\": "ɦ", "s\\": "ɕ", "z\\": "ʑ",
    "v\\": "ʋ", "j\\": "ʝ", "s`": "ʂ", "z`": "ʐ", "t`": "ʈ", "d`": "ɖ", "n`": "ɳ", "l`": "ɭ",
    "_=": "\u0329", "_h": "ʰ", "_j": "ʲ", "_w": "ʷ", "_^": "\u032f", "_~": "\u0303", "_": "",
    **dict(zip("A{6QE@3IOUV}12&9Y78M", "ɑæɐɒɛəɜɪɔʊʌʉɨøœœʏɤɵɯ", strict=True)),
    **dict(zip("DTSZNJRW45BCGHLXKF", "ðθʃʒŋɲʁʍɾɫβçɣɥʎχɬɱ", strict=True)),
    **dict(zip('?"%=~:', "ʔˈˌ\u0329\u0303ː", strict=True)),
}  # fmt: skip


def x_sampa_to_ipa(written: str) -> str:
    symbols = re.findall(r"_[=hjw^~]|.[\\`]?", written)
    return "".join(_SYMBOLS.get(symbol, symbol) for symbol in symbols)
