"""How well a transcript matches the text that was spoken."""

import re
from collections import Counter

import jiwer
from whisper_normalizer.english import EnglishTextNormalizer

from hybrid_tts.evaluation.results import Score, Scores
from hybrid_tts.text.languages import DEFAULT_LANGUAGE, is_english, load_language

_normalise = EnglishTextNormalizer()


def _words(text: str, code: str) -> list[str]:
    if is_english(code):
        return list(_normalise(text).split())
    tokens = load_language(code).read_tokens(text, warns=False)
    spoken = " ".join(token.text for token in tokens).casefold()
    return re.sub("[-']", " ", spoken).replace("\u0301", "").replace("ё", "е").split()


def word_scores(text: str, transcript: str, language: str = DEFAULT_LANGUAGE) -> Scores:
    """WER, CER and word F1, whatever the case, the punctuation and the way numbers are written.

    F1 ignores order. There are no scores where normalising leaves no word, as of "Hmm."
    """
    said, heard = _words(text, language), _words(transcript, language)
    if not said:
        return {}
    shared = (Counter(said) & Counter(heard)).total()
    scores = {
        "wer": Score(100 * jiwer.wer(" ".join(said), " ".join(heard)), len(said)),
        "word_f1": Score(2 * shared / (len(said) + len(heard))),
    }
    if not is_english(language):  # where words are long, one wrong letter spoils much
        written = " ".join(said)
        scores["cer"] = Score(100 * jiwer.cer(written, " ".join(heard)), len(written))
    return scores
