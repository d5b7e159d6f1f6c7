"""Where a breath fits in an English sentence, and where a question rises."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import pairwise

from msgspec.structs import replace

from hybrid_tts.text.annotated import Token
from hybrid_tts.text.english.parts_of_speech import tag_parts_of_speech, word_class
from hybrid_tts.text.english.typed_words import is_lead_in

_BREAK_SCORES = {
    word: score
    for score, words in (
        (6, "but because although though unless whereas while which until if whenever"),
        (5, "when where who whose so yet"),
        (4, "and or nor before after since despite without whether"),
        (3, "that as during including"),
        (1, "to than"),
        (0, "of per"),
    )
    for word in words.split()
}
_CLAUSE_OPENERS = {"i", "we", "he", "she", "they", "it", "you", "there", "then"}
_SUBORDINATORS = {
    "when", "if", "after", "before", "although", "though", "because", "while", "since", "unless",
    "as", "once", "until", "whenever",
}  # fmt: skip
_FINITE, _IN_VERB = {"VBD", "VBZ", "VBP", "MD"}, {"TO", "MD", "VBD", "VBZ", "VBP"}
_ARTICLES = {"a", "an", "the"}
_NO_BREAK_AFTER = {"even", "only", "just", "not", "such", "very", "out", "right", "rather", "long"}


def _lacks_auxiliary(words: Sequence[str], index: int) -> bool:
    return all(word_class(word) != "aux" for word in words[max(index - 3, 0) : index])


@lru_cache(maxsize=8)
def _main_clause(words: tuple[str, ...]) -> int:
    """Where the main clause follows an opening clause or phrase, or its verb a long subject."""
    tags, lower = tag_parts_of_speech(words), [word.lower() for word in words]
    # The tagger often takes the past tense after a noun for a participle.
    tags = [
        "VBD"
        if tag == "VBN" and tags[i - 1][:2] in ("NN", "RB") and _lacks_auxiliary(lower, i)
        else tag
        for i, tag in enumerate(tags)
    ]
    verbs = [i for i, tag in enumerate(tags) if tag in _FINITE and tags[i - 1] not in _IN_VERB]
    verbs = [i for i in verbs if i and lower[i - 1] not in _ARTICLES]
    is_clause = lower[0] in _SUBORDINATORS and not lower[1].endswith("ing")
    # The opening clause and each relative clause use up one verb.
    owed, main = int(is_clause), 0
    for index, word in enumerate(lower):
        owed += word in ("who", "which", "whose") or (word == "that" and index + 1 in verbs)
        if index in verbs and (owed := owed - 1) < 0:
            main = index
            break
    if not (lower[0] in _SUBORDINATORS or word_class(lower[0]) == "prep"):
        return main - (main > 0 and tags[main - 1] == "RB")
    for index in range(main - 1, max(main - 6, 0), -1):
        if word_class(lower[index]) in ("pron", "det") or lower[index].endswith(("one", "body")):
            return index
    return 0


def _run_around(tokens: Sequence[Token], cut: int) -> range:
    """The words between the written pauses either side."""
    start = next((i for i in range(cut, 0, -1) if tokens[i - 1].pause), 0)
    return range(
        start, next((i for i in range(cut, len(tokens)) if tokens[i].pause), len(tokens) - 1) + 1
    )


def _joins_words(tokens: Sequence[Token], cut: int) -> bool:
    """Whether neither a verb, nor a subject and its verb, follows the conjunction at `cut`."""
    tags = tag_parts_of_speech([token.written for token in tokens[max(cut - 4, 0) : cut + 6]])
    first, *rest = tags[min(cut, 4) + 1 :][:4]
    opens_subject = first in ("DT", "PRP", "PRP$", "NNP", "RB", "EX")
    return not any(tag.startswith(("VB", "MD")) for tag in [first, *rest * opens_subject])


def break_score(tokens: Sequence[Token], cut: int) -> float:
    """How well a break fits before a word; positive where it is plausible."""
    before, after = tokens[cut - 1], tokens[cut]
    if before.span[1] + 1 > after.span[0] or before.text in ("hundred", "thousand"):
        return -10
    if word_class(before.text) not in ("content", "pron") or before.text in _NO_BREAK_AFTER:
        return -5
    run = _run_around(tokens, cut)
    if cut - run.start == _main_clause(tuple(tokens[i].written for i in run)):
        return 7
    # "And" between two words of a pair is seldom the place.
    if after.text in ("and", "or") and _joins_words(tokens, cut):
        return 1
    score = _BREAK_SCORES.get(after.text, 2 if word_class(after.text) == "prep" else 0)
    opens_clause = word_class(after.text) == "conj" and tokens[cut + 1].text in _CLAUSE_OPENERS
    return score + 2 * opens_clause


# Words that can stand before the one that asks.
_LEAD_INS = {
    "well", "now", "then", "okay", "oh", "ah", "um", "uh", "hey", "hi", "hello", "yes", "yeah",
    "no", "please", "sorry", "anyway", "also", "just", "exactly", "precisely", "roughly", "really",
    "approximately", "actually", "honestly", "seriously", "still", "alright", "right", "wait",
    "however", "besides", "say", "look", "out", "up", "according", "like", "otherwise", "plus",
}  # fmt: skip
_TAGS = {"right", "okay", "correct", "yes", "no", "eh", "huh", "yeah", "remember", "agreed"}
_ASIDES = {"think", "suppose", "reckon", "say", "mean", "ask", "know"}  # "..., do you think?"
_SUBJECTS = {"anyone", "anybody", "someone", "somebody", "everyone", "anything", "everything"}


def _is_wh(token: Token) -> bool:
    return word_class(token.text) == "wh" and not token.is_letter


def _is_auxiliary(token: Token) -> bool:
    return word_class(token.text) == "aux" or token.text.endswith("n't")


def _is_subject(token: Token) -> bool:
    is_name = token.written.istitle()
    return word_class(token.text) in ("pron", "det") or token.text in _SUBJECTS or is_name


def _clauses(sentence: Sequence[Token]) -> Iterator[list[Token]]:
    clause = []
    for token in sentence:
        clause.append(token)
        if token.punctuation:
            yield clause
            clause = []


def _without_lead_in(clause: list[Token]) -> list[Token]:
    for index, token in enumerate(clause):
        leads_in = token.text in _LEAD_INS or is_lead_in(token.text)
        if not leads_in and word_class(token.text) not in ("conj", "prep"):
            return clause[index:]
    return []


def _is_inverted(clause: list[Token]) -> bool:
    return len(clause) > 1 and _is_auxiliary(clause[0]) and _is_subject(clause[1])


def _asks_wh(clause: list[Token], *, is_last: bool) -> bool:
    first, *rest = clause
    if _is_wh(first):
        # Before a subject it opens a subordinate clause: "When you go, ..."
        is_subordinate = bool(rest) and "'" not in first.text and _is_subject(rest[0])
        is_oath = len(rest) > 1 and rest[1].text in ("hell", "heck", "devil")
        return is_oath or not is_subordinate or (is_last and first.text not in ("when", "where"))
    # After a name or a phrase with no comma: "John where are you?"
    index = next((index for index, token in enumerate(clause) if _is_wh(token)), 0)
    if not index or any(_is_auxiliary(t) or word_class(t.text) == "pron" for t in clause[:index]):
        return False
    following = clause[index + 1 : index + 5]
    return "'" in clause[index].text or any(_is_inverted(following[n:]) for n in range(3))


def rises(sentence: Sequence[Token]) -> bool:
    """The last clause that asks something decides. A lone "What?" asks for a repeat, and rises."""
    if sentence[-1].punctuation != "?":
        return False
    if len(sentence) == 1:
        return True
    clauses, asked = list(_clauses(sentence)), ""
    for whole in clauses:
        is_last = whole is clauses[-1]
        if is_last and len(whole) == 1 and whole[0].text in _TAGS:
            return True
        if not (clause := _without_lead_in(whole)):
            continue
        if _is_inverted(clause):
            is_aside = asked == "wh" and len(clause) <= 4 and clause[-1].text in _ASIDES
            asked = asked if is_aside else "yes-no"
        elif _asks_wh(clause, is_last=is_last):
            is_relative = asked and clause[0].text.partition("'")[0] in ("who", "whose", "which")
            asked = asked if is_relative else "wh"
    return asked != "wh"


# With these in the question, or those after "or", the answer is yes or no.
_OPEN_ENDED = {"any", "anything", "anyone", "anybody", "anywhere", "ever", "either", "whether"}
_VAGUE = {"something", "so", "somewhere", "someone", "somebody", "whatever", "thereabouts"}
_IDIOMS = {("sooner", "later"), ("give", "take"), ("way", "another"), ("rain", "shine")}
_MAX_TAIL = 3  # words after the last option, as in "..., do you think?"


def _offers_choice(words: Sequence[str], place: int) -> bool:
    """Of the "or" at `place`."""
    before, after, rest = words[place - 1], words[place + 1], words[place + 2 :]
    if after in _VAGUE:
        return "else" in rest[:1]
    if after == "two":  # "a day or two"
        return not {"a", "an"}.intersection(words[max(place - 3, 0) : place])
    if after in ("more", "less"):  # "ten or more", and "more or less done"
        return before in ("more", "less", "fewer", "same") and not rest
    return (before, after) not in _IDIOMS


def _listed(before: Sequence[Token]) -> Iterator[int]:
    """The ends of the options that commas part, from the words before "or"; the last first."""
    clauses = list(_clauses([*before[:-1], replace(before[-1], punctuation=",")]))
    end = len(before)
    for later, earlier in pairwise(reversed(clauses)):
        end -= len(later)
        if _is_inverted(later) or not _without_lead_in(earlier) or any(map(_is_wh, earlier)):
            return
        yield end - 1


def choices(question: Sequence[Token]) -> list[int]:
    """In "Tea, coffee or juice, Mum?", the places of "tea", "coffee" and "juice"."""
    words = [token.text for token in question]
    places = [i for i in range(1, len(words) - 1) if words[i] == "or" and _offers_choice(words, i)]
    if not places or _OPEN_ENDED.intersection(words):
        return []
    start = max((i + 1 for i in range(places[0] - 1) if question[i].punctuation), default=0)
    opening = _without_lead_in(list(question[start : places[0]]))
    is_wh = (
        len(opening) > 1 and opening[0].text != "which" and _is_wh(opening[0])
    )  # "Why lie or cheat?"
    is_embedded = "if" in words[start : places[0]]  # "Do you know if it is red or blue?"
    last = next(i for i in range(places[-1] + 1, len(words)) if question[i].punctuation)
    tail = list(question[last + 1 :])
    is_tag = bool(tail) and (tail[-1].text in _TAGS or _is_inverted(tail))
    asks_again = len(tail) > _MAX_TAIL or (is_tag and tail[-1].text not in _ASIDES)
    if is_wh or is_embedded or asks_again:
        return []
    return [*sorted(_listed(question[: places[0]])), *(place - 1 for place in places), last]
