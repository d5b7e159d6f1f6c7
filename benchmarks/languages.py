"""Gross faults of eSpeak NG in each language, on CLDR's names of the months and weekdays.

python -m benchmarks.languages [--write]
"""

import argparse
import re
import sys
import unicodedata
from collections.abc import Sequence

import regex

from benchmarks.processes import ROOT
from benchmarks.report import publish, table
from hybrid_tts.text.espeak.library import switches_language, version
from hybrid_tts.text.espeak.readings.cldr import Cldr
from hybrid_tts.text.espeak.words import alone
from hybrid_tts.text.languages import is_english, language_names, too_poor

TOO_POOR_SHARE = 0.25  # of any fault
_VOWEL_SIGN = re.compile("VOWEL SIGN|SARA")


def calendar_words(code: str) -> list[str]:
    """None where CLDR lacks the language, or writes it in another script."""
    cldr = Cldr(code)
    if "-latn" in code or cldr.months == Cldr("").months:
        return []
    names = " ".join([*cldr.months, *cldr.weekdays]).replace("ʼ", "'")  # as the front end has it
    return sorted(set(regex.findall(r"\p{L}[\p{L}\p{M}']+", names)))


def _shape(text: str, code: str) -> str:
    """V for each vowel and C for each consonant."""
    return "".join("V" if phone[-1] in "012" else "C" for phone in alone(text, code))


def fault_shares(words: Sequence[str], code: str) -> list[float | None]:
    """Words not read, words short of vowels, and vowel signs misread, if the script has any."""
    unread = [not alone(word, code) or switches_language(word, code) for word in words]
    short = [bool(re.search("^C+$|C{5}|C{3}$", _shape(word, code))) for word in words]
    # Thai writes some vowels before their consonant.
    pattern = r"\p{L}\P{Logical_Order_Exception}"
    pairs = regex.findall(pattern, " ".join(words), overlapped=True)
    syllables = {pair for pair in pairs if _VOWEL_SIGN.search(unicodedata.name(pair[1]))}
    misread = [not _shape(syllable, code).endswith("V") for syllable in syllables]
    return [sum(each) / len(each) if each else None for each in (unread, short, misread)]


def measure(codes: Sequence[str]) -> str:
    rows, others = [], []
    for code in codes:
        shares = fault_shares(calendar_words(code), code)
        worst = max((share for share in shares if share is not None), default=None)
        if too_poor(code) or (worst or 0) >= TOO_POOR_SHARE:
            mark = too_poor(code).removeprefix("eSpeak NG ") or "(not marked)"
            rows.append([f"`{code}`", mark, *("" if s is None else f"{s:.0%}" for s in shares)])
        elif worst is not None:
            others.append(worst)
    header = [
        "language",
        "eSpeak NG",
        "words not read",
        "words short of vowels",
        "vowel signs misread",
    ]
    return (
        f"{table(header, rows)}\n\nWith eSpeak NG {version()}. In the {len(others)} other "
        f"languages that have the words, no share is over {max(others, default=0):.0%}; "
        f"{len(codes) - len(rows) - len(others)} more lack the words and were not tried."
    )


def main() -> int:
    parser = argparse.ArgumentParser("python -m benchmarks.languages", description=__doc__)
    parser.add_argument("--write", action="store_true", help="put the table in docs/languages.md")
    page = ROOT / "docs" / "languages.md" if parser.parse_args().write else None
    codes = [code for code in language_names() if not is_english(code)]
    return publish("languages", lambda: measure(codes), page)


if __name__ == "__main__":
    sys.exit(main())
