"""Convert misaki's English lexicons (Apache 2.0) to the files in hybrid_tts/text/english/data.

pip download --no-deps misaki==0.9.4
python recipes/make_lexicons.py misaki-0.9.4-py3-none-any.whl
"""

import argparse
import json
import re
from pathlib import Path
from zipfile import ZipFile

from hybrid_tts.system.files import replacing
from hybrid_tts.text.annotated import Phones
from hybrid_tts.text.english.british import NOTATION
from hybrid_tts.text.english.notation import Notation
from hybrid_tts.text.english.packed_lexicon import DATA, pack

# Its capitals stand for diphthongs.
TO_IPA = str.maketrans({"A": "eɪ", "I": "aɪ", "W": "aʊ", "Y": "ɔɪ", "O": "oʊ", "Q": "əʊ", "ᵊ": "ə"})


def read_entries(wheel: Path, name: str, notation: Notation) -> dict[str, list[Phones]]:
    """By lower-case word. A name counts only where there is no ordinary word of its spelling."""
    with ZipFile(wheel) as archive:
        source = json.loads(archive.read(f"misaki/data/{name}.json"))
    entries: dict[str, list[Phones]] = {}
    for word in sorted(source, key=lambda word: (not word.islower(), word)):
        if re.fullmatch(r"[A-Za-z][a-z]+(?:'[a-z]+)?", word) and word.lower() not in entries:
            value = source[word]
            spellings = [value] if isinstance(value, str) else [value["DEFAULT"], *value.values()]
            stressed = (s if "ˈ" in s else s.replace("ˌ", "ˈ", 1) for s in spellings if s)
            forms = (notation.read_ipa(each.translate(TO_IPA)) for each in stressed)
            entries[word.lower()] = list(dict.fromkeys(forms))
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
    write("en-gb", read_entries(parser.parse_args().wheel, "gb_gold", NOTATION))


if __name__ == "__main__":
    main()
