"""How well a transcript matches the text that was spoken."""

from collections import Counter

import jiwer
from whisper_normalizer.english import EnglishTextNormalizer

from hybrid_tts.evaluation.measures import Score, Scores

_normalise = EnglishTextNormalizer()


def word_scores(text: str, transcript: str) -> Scores:
    """WER and word F1, whatever the case, the punctuation and the way numbers are written.

    F1 ignores order. There are no scores where normalising leaves no word, as of "Hmm."
    """
    said, heard = _normalise(text).split(), _normalise(transcript).split()
    if not said:
        return {}
    shared = (Counter(said) & Counter(heard)).total()
    return {
        "wer": Score(100 * jiwer.wer(" ".join(said), " ".join(heard)), len(said)),
        "word_f1": Score(2 * shared / (len(said) + len(heard))),
    }
