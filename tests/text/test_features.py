import hashlib
import json
from itertools import compress
from pathlib import Path

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from hybrid_tts.text.english.notation import IPA_TO_ARPABET
from hybrid_tts.text.features import (
    ARTICULATION,
    CONTEXT_COLUMNS,
    POS_CLASSES,
    PUNCTUATION,
    linguistic_features,
    phone_contexts,
)
from hybrid_tts.text.phoneset import PhoneSet, load_phone_set
from hybrid_tts.text.utterance import Utterance, Word

FIXTURES = Path(__file__).parents[1] / "fixtures"
ENGLISH = load_phone_set()
SAMPLE = Utterance(
    (
        Word("hello", ("hh", "ah0", "l", "ow1"), "content", ",", pause=True),
        Word("is", ("ih1", "z"), "aux"),
        Word("a", ("ah0",), "det"),
        Word("backstroke", ("b", "ae1", "k", "s", "t", "r", "ow2", "k"), "content", "?"),
        Word("no", ("n", "ow1"), "det", "."),
    )
)
WORDS = st.builds(
    Word,
    text=st.just("word"),
    phones=st.lists(st.sampled_from(sorted(IPA_TO_ARPABET.values())), min_size=1).map(tuple),
    pos=st.sampled_from(["", *POS_CLASSES]),
    punctuation=st.sampled_from(PUNCTUATION),
    pause=st.booleans(),
)


def test_inputs_of_trained_voices_are_unchanged():
    stored = json.loads((FIXTURES / "voice_format_1" / "voice.json").read_bytes())
    found = []
    for version, phone_set in ((1, PhoneSet.from_dict(stored["phone_set"])), (2, ENGLISH)):
        features = linguistic_features(SAMPLE, phone_set, version)
        digest = hashlib.sha256(np.rint(features * 200).astype(np.uint8).tobytes()).hexdigest()
        found.append((features.shape, digest[:16]))
    assert found == [((20, 348), "e191ebdd95934b3e"), ((20, 320), "44150eb1affa64ac")]


def test_contexts_describe_each_phone():
    rows = phone_contexts(SAMPLE, ENGLISH)
    columns = {name: "".join(map(str, rows[:, i])) for i, name in enumerate(CONTEXT_COLUMNS)}
    assert columns["stress"] == "01122022122233333220"
    assert columns["syllable_position"] == "01212023212311123120"
    assert columns["word_position"] == "01223013412222223130"
    assert columns["phrase_position"] == "01133011222233333440"
    assert columns["phrase_type"] == "02222244444444444330"


@given(st.lists(WORDS, max_size=30))
def test_one_bounded_row_for_each_segment(words):
    utterance = Utterance(tuple(words))
    phones = [ENGLISH.index(segment.phone) for segment in utterance.segments()]
    features, contexts = linguistic_features(utterance, ENGLISH), phone_contexts(utterance, ENGLISH)
    assert (features.dtype, contexts.dtype) == (np.float32, np.int16)
    described = [set(compress(ARTICULATION, row)) for row in features]
    assert described == [set(ENGLISH.phone_features[phone]) for phone in phones]
    assert contexts[:, 0].tolist() == phones
    assert 0 <= features.min() <= features.max() <= 1
