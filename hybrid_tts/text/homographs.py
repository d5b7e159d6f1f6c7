"""Choice among a word's pronunciations by its part of speech and its neighbours."""

from collections.abc import Sequence

from hybrid_tts.text.lexicon import Entry, Phones
from hybrid_tts.text.normalise import Token
from hybrid_tts.text.taggers import tag_parts_of_speech
from hybrid_tts.text.wordclasses import word_class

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
_BEFORE_VERB = {"please", "will", "would", "can", "could", "should", "must", "don't", "didn't"}
_SUBJECTS = {"i", "we", "they", "he", "she"}
_BEFORE_PARTICIPLE = {"have", "has", "had", "was", "were", "been", "is", "i've", "we've", "you've"}
_OBJECT_OPENERS = (_BEFORE_NOUN - {"no"}) | {"this", "these", "those", "it", "them", "me", "some"}
_FORMS_OF_BE = {"is", "are", "was", "were", "be", "been", "being"}


def _is_homograph(entries: Sequence[Entry]) -> bool:
    return len(entries) > 1 and any(
        entry.role in _ROLES and entry.role != entries[0].role for entry in entries
    )


def _neighbours(tokens: Sequence[Token], index: int) -> tuple[str, str]:
    """The words either side within the phrase, or "" at its edge."""
    before = tokens[index - 1].text if index and not tokens[index - 1].punctuation else ""
    at_end = tokens[index].punctuation or index + 1 == len(tokens)
    return before, "" if at_end else tokens[index + 1].text


def _evident_tag(word: str, before: str, after: str) -> str:
    """The tag where a neighbour settles it, as in commands, which the tagger often misreads."""
    if word == "can":
        return "NN" if before in _BEFORE_NOUN or after == "of" else "MD"
    if before in _BEFORE_VERB or (not before and after in _OBJECT_OPENERS):
        return "VB"
    if word == "read" and (before in _BEFORE_PARTICIPLE or before in ("he", "she")):
        return "VBD"
    return ""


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


def choose_phones(tokens: Sequence[Token], entries: Sequence[Sequence[Entry]]) -> list[Phones]:
    """One pronunciation for each token of a sentence, from that token's entries."""
    tags: list[str] = []
    chosen = []
    for index, (token, options) in enumerate(zip(tokens, entries, strict=True)):
        phones = options[0].phones
        if len(options) > 1:
            before, after = _neighbours(tokens, index)
            if _is_homograph(options):
                tag = _evident_tag(token.text, before, after)
                if not tag:
                    tags = tags or _tags(tokens)
                    tag = tags[index]
                phones = _by_tag(options, tag, before)
            next_phone = entries[index + 1][0].phones[0] if after else ""
            phones = _in_running_speech(token.text, options, phones, before, after, next_phone)
        chosen.append(phones)
    return chosen
