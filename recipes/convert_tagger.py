"""Convert gruut's English part-of-speech tagger, a CRFsuite model, to the one that NumPy runs.

pip install --no-deps --target FOLDER gruut-lang-en==2.0.1
python -m recipes.convert_tagger FOLDER
"""

import argparse
import re
import struct
from base64 import b64decode
from collections import defaultdict
from pathlib import Path

import numpy as np
from msgspec import msgpack

from hybrid_tts.system.files import replacing
from hybrid_tts.text.english.parts_of_speech import REACH, TAGGER, WEIGHT, Tagger

# A feature leads to a tag from an attribute, or else from the tag before.
FEATURE = np.dtype([("is_transition", "<u4"), ("source", "<u4"), ("tag", "<u4"), ("weight", "<f8")])


def read_names(model: bytes, start: int) -> list[str]:
    """The strings of one of CRFsuite's dictionaries, in the order of their numbers."""
    count, index = struct.unpack_from("<2I", model, start + 16)
    names = []
    for offset in struct.unpack_from(f"<{count}I", model, start + index):
        first = start + offset + 8  # past its number and its size
        names.append(model[first : model.index(0, first)].decode())
    return names


def split_attribute(name: str) -> tuple[int, str]:
    """Where its word stands from the word that is tagged, and the name without gruut's base 64."""
    offset, name = (name[:2], name[3:]) if re.match(r"[+-]\d:", name) else ("0", name)
    if name.startswith("word:"):
        name = "word:" + b64decode(name.removeprefix("word:")).decode()
    return int(offset), name


def convert(model: bytes) -> Tagger:
    features_at, tags_at, attributes_at = struct.unpack_from("<3I", model, 28)
    (count,) = struct.unpack_from("<I", model, features_at + 8)
    features = np.frombuffer(model, FEATURE, count, features_at + 12)
    tags = read_names(model, tags_at)
    attributes = [split_attribute(name) for name in read_names(model, attributes_at)]
    transitions, weights = np.zeros((len(tags), len(tags)), "<f8"), defaultdict(list)
    for is_transition, source, tag, weight in features.tolist():
        if is_transition:
            transitions[source, tag] = weight
        else:
            offset, name = attributes[source]
            weights[name].append(((REACH - offset) * len(tags) + tag, weight))
    packed = {name: np.array(weights[name], WEIGHT).tobytes() for name in sorted(weights)}
    return Tagger(tags, transitions.tobytes(), packed)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    model = parser.parse_args().folder / "gruut_lang_en" / "pos" / "model.crf"
    with replacing(TAGGER) as draft:
        draft.write_bytes(msgpack.encode(convert(model.read_bytes())))


if __name__ == "__main__":
    main()
