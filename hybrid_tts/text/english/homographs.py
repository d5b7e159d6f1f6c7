"""Choice among a word's pronunciations by its part of speech and its neighbours."""

from collections.abc import Sequence
from functools import cached_property
from itertools import takewhile

from msgspec.structs import replace

from hybrid_tts.text.annotated import Phones, Token
from hybrid_tts.text.english.lexicon import Entry
from hybrid_tts.text.english.parts_of_speech import tag_parts_of_speech, word_class
from hybrid_tts.text.english.senses import CUES, best_sense, phones_by_sense, sense_slots, senses

# For each tag, or else its first two letters, the lexicon's roles that suit it, best first.
_ROLES = {
    "VBD": ("VBD", "VB"),
    "VBN": ("VBD", "VB"),
    "VB": ("VB",),
    "NN": ("NN", "JJ"),
    "JJ": ("JJ", "NN"),
    "RB": ("RB", "JJ"),
}
_BEFORE_NOUN = {"a", "an", "the", "my", "your", "his", "its", "our", "their", "every", "no"}
_BEFORE_VERB = {
    "please", "will", "would", "can", "could", "should", "must", "don't", "didn't", "do", "did",
    "does", "doesn't", "can't", "cannot", "won't", "couldn't", "wouldn't", "shouldn't", "may",
    "might", "shall", "let's", "i'll", "we'll", "you'll", "they'll",
}  # fmt: skip
_ADVERBS = {"not", "never", "always", "often", "just", "already", "also", "ever", "still", "really"}
_PAST_TIMES = {"yesterday", "ago", "last", "once", "earlier", "already", "recently"}
_HABITS = {"every", "always", "often", "usually", "daily", "sometimes"}
_PREPOSITIONS = {"of", "in", "for", "with", "at", "by", "from", "into", "on", "without", "under"}
_ARTICLES = {"a", "an", "the", "my", "your", "his", "its", "our", "their"}
_SUBJECTS = {"i", "we", "they", "he", "she"}
_BEFORE_PARTICIPLE = {"have", "has", "had", "was", "were", "been", "is", "i've", "we've", "you've"}
_OBJECT_OPENERS = (_BEFORE_NOUN - {"no"}) | {"this", "these", "those", "it", "them", "me", "some"}
_FORMS_OF_BE = {"is", "are", "was", "were", "be", "been", "being"}


def _is_homograph(entries: Sequence[Entry]) -> bool:
    return len(entries) > 1 and any(
        entry.role in _ROLES and entry.role != entries[0].role for entry in entries
    )


def has_senses(word: str, entries: Sequence[Entry]) -> bool:
    """Whether a word's entries differ in meaning, and not only in accent or speed."""
    return word in CUES or word in senses() or word == "used" or _is_homograph(entries)


def _neighbours(tokens: Sequence[Token], index: int) -> tuple[str, str]:
    """The words either side within the phrase, or "" at its edge."""
    before = tokens[index - 1].text if index and not tokens[index - 1].punctuation else ""
    at_end = tokens[index].punctuation or index + 1 == len(tokens)
    return before, "" if at_end else tokens[index + 1].text


def _clause_before(tokens: Sequence[Token], index: int) -> list[str]:
    """The few words before, back to any punctuation, the nearest first and without adverbs."""
    earlier = reversed(tokens[max(index - 6, 0) : index])
    words = (token.text for token in takewhile(lambda token: not token.punctuation, earlier))
    return [word for word in words if word not in _ADVERBS]


def _tense_of_read(tokens: Sequence[Token], index: int) -> str:
    earlier = _clause_before(tokens, index)
    if not earlier or earlier[0] in _BEFORE_NOUN | {"to", "good", "quick", "easy"}:
        return "VB"
    for word in earlier[:3]:
        if word in _BEFORE_VERB or word in ("to", "let", "let's") or word.endswith("'ll"):
            return "VB"
        if word in _BEFORE_PARTICIPLE or word in _FORMS_OF_BE or word.endswith("'ve"):
            return "VBD"
    words = {token.text for token in tokens}
    if earlier[0] in ("he", "she", "it") or words & _PAST_TIMES:
        return "VBD"
    tags = _tags(tokens)
    if "VBD" in tags[:index] + tags[index + 1 :]:
        return "VBD"
    # In the present, a singular subject would take "reads".
    if tags[index - 1] in ("NN", "NNP"):
        return "VBD"
    return "VB" if words & _HABITS else tags[index]


def _evident_tag(tokens: Sequence[Token], index: int, before: str, after: str) -> str:
    """The tag where the neighbours settle it, as in commands, which the tagger often misreads."""
    word, earlier = tokens[index].text, _clause_before(tokens, index)
    if word == "can":
        return "NN" if before in _BEFORE_NOUN or after == "of" else "MD"
    if word == "read":
        return _tense_of_read(tokens, index)
    if not earlier:
        return "VB" if after in _OBJECT_OPENERS else ""
    is_bare = not word.endswith("s") or word.endswith("ss")
    if earlier[0] in _BEFORE_VERB or earlier[0] in _SUBJECTS:
        return "VB" if is_bare else ""
    if before in _BEFORE_NOUN:
        return ""
    if before in _PREPOSITIONS and after not in _OBJECT_OPENERS:
        return "JJ" if after and word_class(after) == "content" else "NN"
    if before in _FORMS_OF_BE:
        return ""
    # A question, as in "when does the bank close", or a request, as in "let me present".
    ends_question = not after and tokens[index].punctuation == "?"
    if is_bare and ends_question and {"do", "does", "did"} & set(earlier) and len(earlier) > 1:
        return "" if {"i", "you", "we", "they", "he", "she"} & set(earlier[1:]) else "VB"
    if "let" in earlier[1:2] or (after in _ARTICLES and word_class(before) == "content"):
        return "VB"
    return ""


def _agreeing_tag(tokens: Sequence[Token], tags: Sequence[str], index: int) -> str:
    """A sentence needs a verb: if the tagger found none, take a word that agrees with its noun."""
    has_verb = any(tag.startswith(("VB", "MD")) and tag != "VBG" for tag in tags)
    if has_verb or not index or tokens[index - 1].punctuation:
        return tags[index]
    subjects = ("NN", "NNP", "PRP") if tokens[index].text.endswith("s") else ("NNS", "PRP")
    is_plural = tags[index - 1].startswith("NN") and tokens[index - 1].text.endswith("s")
    return "VB" if tags[index - 1] in subjects or is_plural else tags[index]


def _tags(tokens: Sequence[Token]) -> list[str]:
    items: list[str] = []
    positions = []
    for token in tokens:
        positions.append(len(items))
        items += [token.written, token.punctuation] if token.punctuation else [token.written]
    tags = tag_parts_of_speech(items)
    return [tags[position] for position in positions]


def _by_tag(entries: Sequence[Entry], tag: str, before: str) -> Phones:
    if before in _BEFORE_NOUN and tag in ("VB", "VBP", "VBZ", "VBD"):
        tag = "NN"
    elif before in _SUBJECTS and not tag.startswith(("VB", "MD")):
        tag = "VB"
    roles = _ROLES.get(tag) or _ROLES.get(tag[:2], ())
    suited = (entry for role in roles for entry in entries if entry.role == role)
    return next(suited, entries[0]).phones


def _in_running_speech(
    word: str, entries: Sequence[Entry], usual: Phones, before: str, after: str, next_phone: str
) -> Phones:
    """Weak words are full at the end of a phrase, and some change before a vowel."""
    before_vowel = bool(after) and next_phone[-1].isdigit()
    if word == "the" and before_vowel:
        return ("dh", "iy0")
    if word == "used" and after == "to" and before not in _FORMS_OF_BE:
        return ("y", "uw1", "s", "t")
    opens_phrase = not before and word_class(word) in ("conj", "aux")
    if not after or opens_phrase or (word == "to" and before_vowel):
        return next((entry.phones for entry in entries if entry.role == "FULL"), usual)
    return usual


class Sentence:
    """Tagged only if a homograph needs it."""

    def __init__(self, tokens: Sequence[Token], entries: Sequence[Sequence[Entry]]) -> None:
        self._tokens, self._entries = tokens, entries

    @cached_property
    def _tags(self) -> list[str]:
        return _tags(self._tokens)

    def _by_rules(self, index: int) -> tuple[str, Phones, bool]:
        """The evident tag if any, the phones, and whether a telling word settled them."""
        tokens, options = self._tokens, self._entries[index]
        before, after = _neighbours(tokens, index)
        hint = _evident_tag(tokens, index, before, after)
        if by_sense := phones_by_sense(tokens, index, before, after):
            return hint, by_sense, True
        if not _is_homograph(options):
            return hint, options[0].phones, False
        return (
            hint,
            _by_tag(options, hint or _agreeing_tag(tokens, self._tags, index), before),
            False,
        )

    def slots(self, index: int) -> list[list[int]]:
        return sense_slots(self._tokens, self._tags, index, *self._by_rules(index))

    def phones(self, index: int) -> Phones:
        token, options = self._tokens[index], self._entries[index]
        if token.text in senses() and not (token.phones or token.is_letter):
            return senses()[token.text][best_sense(self.slots(index))].phones
        if len(options) == 1:
            return options[0].phones
        before, after = _neighbours(self._tokens, index)
        usual = self._by_rules(index)[1] if has_senses(token.text, options) else options[0].phones
        next_phone = self._entries[index + 1][0].phones[0] if after else ""
        return _in_running_speech(token.text, options, usual, before, after, next_phone)


def choose_phones(tokens: Sequence[Token], entries: Sequence[Sequence[Entry]]) -> list[Phones]:
    """One pronunciation for each token of a sentence."""
    sentence = Sentence(tokens, entries)
    return [sentence.phones(index) for index in range(len(tokens))]


_LABELS = {
    "letter", "plan", "vitamin", "grade", "type", "option", "class", "group", "section", "part",
    "point", "exhibit", "appendix", "figure", "table", "team", "model", "series", "hepatitis",
    "column", "row", "gate", "block", "size", "side", "capital", "lowercase", "uppercase", "press",
}  # fmt: skip
_NEVER_AFTER_ARTICLE = {
    "is", "was", "and", "or", "of", "as", "the", "has", "comes", "stands", "equals", "implies",
}  # fmt: skip
_BETWEEN_LETTERS = ("to", "for", "plus", "minus", "times", "over", "sub")


def _is_letter(tokens: list[Token], index: int) -> bool:
    """Whether "a" is the letter and not the article. Other letters have only their names."""
    token = tokens[index]
    before = [each.text for each in tokens[max(index - 2, 0) : index] if not each.punctuation]
    if token.punctuation or index + 1 == len(tokens):
        # A break that markup puts after an article does not make it a letter.
        return token.pause_seconds is None or token.punctuation != ","
    after = tokens[index + 1]
    then = tokens[index + 2].text if index + 2 < len(tokens) else ""
    if after.text in _NEVER_AFTER_ARTICLE or (after.text in _BETWEEN_LETTERS and len(then) == 1):
        return True
    if after.text in ("squared", "cubed") and then in ("", "plus", "minus", "equals"):
        return True
    if before[-1:] == ["an"] or (after.text == "b" and not before):
        return True
    if before == ["the", "letter"] and (
        word_class(after.text) != "content" or after.text[-1] == "s"
    ):
        return True
    is_capital = token.written == "A" and not after.written.isupper()
    return is_capital and bool(before) and before[-1] in _LABELS


def with_letter_names(tokens: list[Token]) -> list[Token]:
    return [
        replace(token, is_letter=True) if token.text == "a" and _is_letter(tokens, index) else token
        for index, token in enumerate(tokens)
    ]
