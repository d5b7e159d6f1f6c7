"""Convert misaki's English lexicons (Apache 2.0) to the files in hybrid_tts/text/english/data.

pip download --no-deps misaki==0.9.4
python recipes/make_lexicons.py misaki-0.9.4-py3-none-any.whl
"""

import argparse
import json
import re
from pathlib import Path
from typing import Any
from zipfile import ZipFile

from hybrid_tts.system.files import replacing
from hybrid_tts.text.annotated import Phones
from hybrid_tts.text.english.british import NOTATION
from hybrid_tts.text.english.lexicon import Lexicon
from hybrid_tts.text.english.morphology import stems
from hybrid_tts.text.english.notation import Notation
from hybrid_tts.text.english.packed_lexicon import DATA, pack

MAX_PART = 12  # letters
# Its capitals stand for diphthongs.
TO_IPA = str.maketrans({"A": "eɪ", "I": "aɪ", "W": "aʊ", "Y": "ɔɪ", "O": "oʊ", "Q": "əʊ", "ᵊ": "ə"})


def without_flaps(word: str, ipa: str) -> str:
    """A flap stands for t or d, and the spelling tells which."""
    letters = re.findall("t+(?!h|ch|i[aou]|ur|u[aeo])|d+(?!g)", word.lower())
    is_matched = len(letters) == len(re.findall("[tdɾʔ]", ipa))
    spelled = iter(letters if is_matched else ["t" if "t" in word else "d"] * len(ipa))

    def restored(match: re.Match[str]) -> str:
        letter = next(spelled)[0]
        return {"ɾ": letter, "ʔ": "tə"}.get(match[0], match[0])

    return re.sub("[tdɾʔ]", restored, ipa)


def read_source(wheel: Path, name: str) -> dict[str, Any]:
    with ZipFile(wheel) as archive:
        return dict(json.loads(archive.read(f"misaki/data/{name}.json")))


def read_entries(source: dict[str, Any], notation: Notation) -> dict[str, list[Phones]]:
    """By lower-case word. A name counts only where there is no ordinary word of its spelling."""
    entries: dict[str, list[Phones]] = {}
    for word in sorted(source, key=lambda word: (not word.islower(), word)):
        if re.fullmatch(r"[A-Za-z][a-z]+(?:'[a-z]+)?", word) and word.lower() not in entries:
            value = source[word]
            spellings = [value] if isinstance(value, str) else [value["DEFAULT"], *value.values()]
            stressed = (s if "ˈ" in s else s.replace("ˌ", "ˈ", 1) for s in spellings if s)
            forms = (
                notation.read_ipa(without_flaps(word, each).translate(TO_IPA)) for each in stressed
            )
            entries[word.lower()] = list(dict.fromkeys(forms))
    return entries


def american(wheel: Path) -> dict[str, list[Phones]]:
    """The words that gruut lacks; and, with no phones, the short ordinary words that it has.

    gruut's lexicon does not tell names from words, and only words make compounds.
    """
    gold, first = read_source(wheel, "us_gold"), Lexicon()
    entries = {}
    for word, forms in read_entries(
        read_source(wheel, "us_silver") | gold, Notation("", {})
    ).items():
        if first.lookup(word):
            entries |= {word: []} if word in gold and len(word) <= MAX_PART else {}
        elif word in gold or word.title() in gold or not any(s in gold for s, _ in stems(word)):
            entries[word] = forms[:1]
    return entries


def write(name: str, entries: dict[str, list[Phones]]) -> None:
    with replacing(DATA / f"{name}.lexicon.gz") as draft:
        draft.write_bytes(pack(entries))
    print(f"{name}: {len(entries):,} words")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("wheel", type=Path)
    wheel = parser.parse_args().wheel
    write("en-gb", read_entries(read_source(wheel, "gb_gold"), NOTATION))
    write("en-us", american(wheel))


if __name__ == "__main__":
    main()
