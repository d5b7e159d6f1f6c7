"""Pack the English lexicon, from gruut's, misaki's and english_corrections.txt.

pip install --no-deps --target FOLDER gruut-lang-en==2.0.1 misaki==0.9.4
python -m recipes.make_lexicon FOLDER
"""

import argparse
import json
import re
import sqlite3
import zlib
from collections.abc import Mapping
from contextlib import closing
from pathlib import Path
from typing import Any

from msgspec import msgpack

from hybrid_tts.system.files import replacing
from hybrid_tts.text.english.british import NOTATION
from hybrid_tts.text.english.lexicon import FIRST_CODE, LEXICON, Entry, Listing, PackedLexicon
from hybrid_tts.text.english.morphology import stems
from hybrid_tts.text.english.notation import IPA_TO_ARPABET, Notation

Entries = dict[str, tuple[Entry, ...]]  # by lower-case word

CORRECTIONS = Path(__file__).with_name("english_corrections.txt")
BLOCK_WORDS = 64  # larger blocks make a smaller file, and a slower look-up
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


def query_gruut(folder: Path, query: str) -> list[Any]:
    address = f"{(folder / 'gruut_lang_en' / 'lexicon.db').resolve().as_uri()}?mode=ro"
    with closing(sqlite3.connect(address, uri=True)) as database:
        return database.execute(query).fetchall()


def read_gruut(folder: Path) -> Entries:
    entries: Entries = {}
    query = "SELECT word, phonemes, role FROM word_phonemes ORDER BY pron_order, id"
    for word, ipa, role in query_gruut(folder, query):
        entry = Entry(tuple(IPA_TO_ARPABET[each] for each in ipa.split()), role.rpartition(":")[2])
        entries[word] = (*entries.get(word, ()), entry)
    return entries


def read_corrections() -> Entries:
    lines = CORRECTIONS.read_text("utf-8").splitlines()
    return {
        word: tuple(
            Entry(tuple(fields[1:]), fields[0]) if fields[0].isupper() else Entry(tuple(fields))
            for fields in map(str.split, variants.split("|"))
        )
        for word, variants in (line.split(" ", 1) for line in lines if not line.startswith("#"))
    }


def read_misaki(folder: Path, name: str) -> dict[str, Any]:
    return dict(json.loads((folder / "misaki" / "data" / f"{name}.json").read_bytes()))


def misaki_entries(source: dict[str, Any], notation: Notation) -> Entries:
    """A name counts only where there is no ordinary word of its spelling."""
    entries: Entries = {}
    for word in sorted(source, key=lambda word: (not word.islower(), word)):
        if re.fullmatch(r"[A-Za-z][a-z]+(?:'[a-z]+)?", word) and word.lower() not in entries:
            value = source[word]
            spellings = [value] if isinstance(value, str) else [value["DEFAULT"], *value.values()]
            stressed = (s if "ˈ" in s else s.replace("ˌ", "ˈ", 1) for s in spellings if s)
            forms = (
                notation.read_ipa(without_flaps(word, each).translate(TO_IPA)) for each in stressed
            )
            entries[word.lower()] = tuple(map(Entry, dict.fromkeys(forms)))
    return entries


def listings(folder: Path) -> dict[str, Listing]:
    """gruut's lexicon does not tell names from words, so misaki's says which make compounds."""
    main, gold = read_gruut(folder) | read_corrections(), read_misaki(folder, "us_gold")
    american = misaki_entries(read_misaki(folder, "us_silver") | gold, Notation("", {}))
    british = misaki_entries(read_misaki(folder, "gb_gold"), NOTATION)
    rare = {
        word: entries[:1]
        for word, entries in american.items()
        if word not in main
        and (word in gold or word.title() in gold or not any(s in gold for s, _ in stems(word)))
    }
    parts = {*rare, *(word for word in american if word in gold and len(word) <= MAX_PART)}
    return {
        word: Listing(main.get(word, ()), rare.get(word, ()), british.get(word, ()), word in parts)
        for word in {*main, *rare, *british}
    }


def pack(listed: Mapping[str, Listing]) -> PackedLexicon:
    codes: dict[str, int] = {}

    def coded(entry: Entry) -> bytes:
        symbols = (entry.role, *entry.phones)
        return bytes(codes.setdefault(symbol, FIRST_CODE + len(codes)) for symbol in symbols)

    def row(word: str) -> bytes:
        listing = listed[word]
        fields = (listing.main, listing.rare, listing.british)
        flag = b"!" * listing.makes_compounds
        entries = (b" ".join(map(coded, field)) for field in fields)
        return b"\n" + b"\t".join([word.encode(), *entries, flag])

    words = sorted(listed)
    groups = [words[start : start + BLOCK_WORDS] for start in range(0, len(words), BLOCK_WORDS)]
    blocks = [zlib.compress(b"".join(map(row, group)), 9) for group in groups]
    return PackedLexicon(list(codes), words[::BLOCK_WORDS], blocks)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    listed = listings(parser.parse_args().folder)
    with replacing(LEXICON) as draft:
        draft.write_bytes(msgpack.encode(pack(listed)))
    print(f"{len(listed):,} words")


if __name__ == "__main__":
    main()
