"""A sentence typed with few keys, as it was meant: "im", "ill go", "r u ok", "GET MY MEDS"."""

from collections.abc import Callable, Iterator
from itertools import groupby, takewhile

from msgspec import Struct
from msgspec.structs import replace

from hybrid_tts.text.annotated import Token
from hybrid_tts.text.english.lexicon import table
from hybrid_tts.text.english.parts_of_speech import word_class
from hybrid_tts.text.english.pronounce import is_listed
from hybrid_tts.text.english.typed_words import (
    ARTICLES,
    SUBJECTS,
    could_be_verb,
    is_adverb,
    is_auxiliary,
    is_gerund,
    is_lead_in,
    is_participle,
    kind,
)

_MAX_INFORMAL = 12  # words in a sentence with a capital and a closing mark; more is edited prose
_BEFORE_CLAUSE = {
    "because", "if", "when", "unless", "until", "while", "although", "though", "once", "since",
    "where", "why", "how", "what", "whether", "think", "thought", "hope", "know", "knew", "guess",
    "say", "says", "said", "sure", "promise", "bet", "reckon", "wish", "glad", "afraid", "maybe",
    "perhaps", "hopefully", "today", "tomorrow", "tonight", "later", "soon", "worry", "otherwise",
}  # fmt: skip
_LINKING = {
    "am", "is", "are", "was", "were", "be", "been", "being", "i'm", "you're", "he's", "she's",
    "we're", "they're", "isn't", "wasn't", "aren't", "feel", "feels", "felt", "feeling", "get",
    "gets", "got", "getting", "look", "looks", "looked", "seem", "seems", "seemed", "fell", "fall",
    "become", "became", "taken", "as", "bloody",
}  # fmt: skip
_OBJECTS = {"me", "you", "him", "her", "it", "us", "them", "this", "that", "some", *ARTICLES}
_AFTER_WELL = {"go on", "go ahead", "go away", "come on", "look at", "look who", "get on"}
_OWNERS = {"her", "this", "that", "some", "any", "no", *ARTICLES}


class Place(Struct, frozen=True):
    """A word in its sentence. The words around it are in lower case and stop at punctuation."""

    typed: str
    earlier: list[str]  # the nearest first
    later: list[str]
    is_first: bool  # of the sentence, but for lead-ins
    is_prose: bool  # the sentence looks edited
    is_shouted: bool
    is_before_name: bool

    @property
    def before(self) -> str:
        return self.earlier[0] if self.earlier else ""

    @property
    def after(self) -> str:
        return self.later[0] if self.later else ""

    @property
    def rest(self) -> list[str]:
        """The next two words that are not adverbs, padded with ""."""
        return [*(word for word in self.later if not is_adverb(word)), "", ""][:2]

    @property
    def is_complement(self) -> bool:
        """As in "I feel very ill" and "the shed"."""
        head = next((word for word in self.earlier if not is_adverb(word)), "")
        return head in _LINKING or head in ARTICLES or word_class(self.before) == "prep"

    @property
    def opens_clause(self) -> bool:
        if self.is_first or self.is_prose:
            return self.is_first
        if self.before in _BEFORE_CLAUSE:
            return True
        is_owned = len(self.earlier) > 1 and self.earlier[1] in ARTICLES
        return not self.before or (is_lead_in(self.before) and not (is_owned or self.is_complement))

    @property
    def is_before_verb(self) -> bool:
        verb, following = self.rest
        return kind(verb) == "verb" or (could_be_verb(verb) and following in _OBJECTS)


def _is_will(place: Place) -> bool:
    is_free = not (place.is_prose or place.is_complement)
    return place.is_before_verb and (place.opens_clause or is_free)


def _is_i_will(place: Place) -> bool:
    verb = place.rest[0]
    return _is_will(place) or (
        place.opens_clause and could_be_verb(verb) and verb not in ("people", "effect", "treat")
    )


def _is_we_will(place: Place) -> bool:
    verb, following = place.rest
    is_request = (
        verb in ("thank", "excuse", "like", "listen")
        or (verb == "put" and not following)
        or following == "me"
        or f"{verb} {following}" in _AFTER_WELL
        or (verb in ("do", "have") and following in SUBJECTS)
    )
    is_certain = _is_will(place) and verb == "be" and not is_auxiliary(place.before)
    is_certain = is_certain and not is_adverb(place.before)
    return is_certain or (place.opens_clause and place.is_before_verb and not is_request)


def _is_would(place: Place) -> bool:
    verb = place.rest[0]
    fits = place.is_before_verb or is_participle(verb) or verb in ("rather", "better", "best")
    is_certain = verb in ("like", "love", "rather", "better", "be", "prefer")
    return fits and (place.opens_clause or (is_certain and _is_free(place)))


def _is_free(place: Place) -> bool:
    return not (place.is_prose or place.is_complement or place.before in _OWNERS)


def _is_we_are(place: Place) -> bool:
    word, following = place.rest
    if place.earlier[1:2] == ["tell"] and not place.is_prose:  # "tell them were coming"
        return is_gerund(word) or kind(word) == "state"
    if not place.opens_clause or (place.after == "there" and following):
        return False
    # An earlier word may be the subject: "they came and were glad", "mum and dad were here".
    if not place.is_first and (not place.before or is_lead_in(place.before)):
        has_other_subject = place.earlier[-1:] in ([], ["i"], ["i'm"], ["it's"])
        is_joined = has_other_subject and kind(place.before) != "address"
        return is_joined and (is_gerund(word) or kind(word) == "state")
    if place.before == "what":
        return is_gerund(word)
    if sum(kind(each) == "address" for each in place.earlier) > 1:
        return False
    is_predicate = is_gerund(word) or is_participle(word) or kind(word) == "state"
    is_last = not following and word_class(word) == "content" and not place.is_before_name
    return bool(word) and (is_predicate or is_last or word_class(word) == "prep" or word == "a")


def _is_before_predicate(place: Place) -> bool:
    """Whether "it's" or "you're" fits, and not "its" or "your"."""
    word, following = place.rest
    if not place.after or place.after == "own" or word_class(place.before) == "prep":
        return False
    if place.after in ("not", "been", "too", "because", "okay", "got") or (
        word_class(place.after) in ("det", "pron", "wh") and place.after not in ("every", "all")
    ):
        return not place.is_before_name
    if place.is_prose or not (place.opens_clause or place.after in ("so", "really", "just")):
        return False
    is_subject = any(
        is_auxiliary(verb) and next_word not in (*SUBJECTS, "it")
        for verb, next_word in zip(place.later[1:3], [*place.later[2:4], ""], strict=False)
    )
    if is_subject or following in ("hurts", "died", "broke", "looks", "needs"):
        return False
    is_predicate = is_gerund(word) or is_participle(word) or kind(word) == "state"
    ends_phrase = following in ("", "oclock", "o'clock", "past", "today", "now", "again") or (
        word_class(following) in ("prep", "pron", "det", "conj")
    )
    is_it = place.typed.lower() == "its" and ends_phrase and place.before not in ("and", "or")
    is_phrase = word_class(word) == "prep" or word == "welcome" or is_adverb(place.after)
    return is_it or is_predicate or is_phrase


def _is_negative(place: Place) -> bool:
    """Not the nouns of "thieves' cant" and "as is his wont"."""
    if kind(place.rest[0]) == "verb":
        return True
    is_noun = place.before in ARTICLES or place.before in ("her", "of", "was", "is", "were", "are")
    is_stranded = place.is_prose and not place.after and word_class(place.before) == "content"
    return not (is_noun or place.after in ("to", "of") or (is_stranded and not kind(place.before)))


def _is_let_us(place: Place) -> bool:
    is_suggestion = place.opens_clause and could_be_verb(place.rest[0])
    is_run_on = _is_free(place) and kind(place.before) == "state" and place.is_before_verb
    return place.after == "not" or ((is_suggestion or is_run_on) and place.rest != ["go", "of"])


def _is_i_am(place: Place) -> bool:
    is_foreign = place.is_before_name and not place.opens_clause
    return not (is_foreign or place.before in ARTICLES or place.after in ("me", "injection"))


def _is_lone_letter(place: Place) -> bool:
    """Not a label, a variable or a part of something spelled out."""
    beside = (word for word in (place.before, place.after) if len(word) == 1)
    is_spelled = any(word not in "uraiyc" for word in beside)
    is_named = place.before in ("a", "an", "the", "letter", "vitamin", "plus", "minus", "equals")
    is_term = place.after in ("turn", "bend", "equals", "plus", "minus", "times", "squared", "sub")
    is_term = is_term and not (place.after in ("turn", "bend") and is_auxiliary(place.before))
    return not (place.is_prose or is_spelled or is_named or is_term)


def _is_you(place: Place) -> bool:
    return _is_lone_letter(place) and bool(place.earlier or place.later) and place.after != "is"


def _is_are(place: Place) -> bool:
    subjects = ("u", "you", "we", "they", "there", "these", "those")
    has_subject = place.before in subjects or place.after in subjects
    asks = word_class(place.before) == "wh" or (place.is_first and place.after in (*ARTICLES, "ur"))
    return _is_lone_letter(place) and (has_subject or asks)


def _is_before_subject(place: Place) -> bool:
    return place.after.partition("'")[0] in (*SUBJECTS, "it", "its", "im", "ive", "u", "my")


def _is_clinical(*cues: str) -> Callable[[Place], bool]:
    """After a word such as "my", or beside one of the cues."""
    return lambda place: (
        place.before in ("a", "an", "the", "my", "your", "his", "her", "our", *cues)
        or place.after in cues
    )


def _is_sclerosis(place: Place) -> bool:
    cues = ("have", "has", "had", "got", "with", "my", "of", "progressive", "nurse", "society")
    return not place.is_before_name and (
        not place.after or bool({place.before, place.after} & {*cues})
    )


# Each form's readings, with the test that each must pass. Capitals are letters said by name.
_BY_CONTEXT: dict[str, list[tuple[str, Callable[[Place], bool]]]] = {
    "im": [("i'm", _is_i_am)],
    "ill": [("i'll", _is_i_will)],
    "well": [("we'll", _is_we_will)],
    "hell": [("he'll", _is_will)],
    "shell": [("she'll", _is_will)],
    "id": [("i'd", _is_would), ("I D", _is_clinical("photo", "card", "badge", "some"))],
    "shed": [("she'd", _is_would)],
    "wed": [("we'd", _is_would)],
    "were": [("we're", _is_we_are)],
    "whore": [("who're", lambda p: p.opens_clause and p.after in ("you", "u", "they", "we"))],
    "its": [("it's", _is_before_predicate)],
    "lets": [("let's", _is_let_us)],
    "cant": [("can't", _is_negative)],
    "wont": [("won't", _is_negative)],
    "u": [("you", _is_you)],
    "r": [("are", _is_are)],
    "y": [("why", lambda p: p.is_first and (p.after in ("not", "r", "do", "did", "cant", "dont")))],
    "c": [("see", lambda p: _is_lone_letter(p) and p.after in ("u", "you", "ya"))],
    "ur": [("you're", _is_before_predicate), ("your", lambda p: bool(p.after) and not p.is_prose)],
    "cos": [("because", _is_before_subject)],
    "bc": [("because", lambda p: p.typed == "bc" and _is_before_subject(p))],
    "dr": [("doctor", lambda p: not p.is_prose and (bool(p.after) or p.before in _OWNERS))],
    "sec": [("sec", lambda p: p.before in ("a", "one"))],
    "who": [("who", lambda p: p.is_first and p.is_shouted)],
    "it": [("it", lambda p: p.is_shouted and bool(p.after) and p.before != "the")],
    "mr": [("mister", lambda p: p.is_shouted and bool(p.after) and p.after != "scan")],
    "mrs": [("missus", lambda p: p.is_shouted)],
    "hmm": [("hmm", lambda p: p.is_shouted)],
    "shh": [("shh", lambda p: p.is_shouted)],
    "ms": [("M S", _is_sclerosis)],
    "iv": [
        ("i've", lambda p: p.opens_clause and is_participle(p.rest[0])),
        ("I V", _is_clinical("drip", "line", "fluids", "antibiotics", "bag")),
    ],
    "er": [("E R", _is_clinical("to"))],
    "ct": [("C T", _is_clinical("scan"))],
    "ng": [("N G", _is_clinical("tube", "feed"))],
    "tia": [("T I A", lambda p: p.before in ("a", "another"))],
    "pa": [("P A", lambda p: p.before == "a")],
}  # fmt: skip


def _reading(place: Place, *, follows_name: bool) -> str:
    """The words that were meant, or "" to keep the usual reading."""
    typed, form = place.typed, place.typed.lower()
    is_capitals = typed.isupper() and len(typed) > 1
    if not (place.is_shouted or place.is_first or typed.islower()):
        # Inside a sentence, capitals mark a name or an initialism: "Jony Ive", "my ID".
        is_pronoun = form[0] == "i" and not (is_capitals or follows_name) and form != "its"
        is_stressed = is_capitals and len(form) > 3 and form.endswith(("nt", "re"))
        if not (is_pronoun or is_stressed or (form in ("u", "im") and place.opens_clause)):
            return ""
    if form in table("shorthand"):
        is_noun = form in ("whys", "hows", "whens", "wheres", "nothings") and (
            place.before in ("the", "sweet") or place.earlier[1:2] == ["whys"]
        )
        return "" if is_noun else table("shorthand")[form][0]
    return next((words for words, fits in _BY_CONTEXT[form] if fits(place)), "")


def _said_as(group: list[Token], reading: str) -> Iterator[Token]:
    """The words take the group's span, and what stood at its two ends."""
    first, last = group[0], group[-1]
    inner = Token("", first.span, "", prosody=first.prosody, typed=first.typed)
    words = reading.split()
    for index, word in enumerate(words):
        token = last if index == len(words) - 1 else inner
        opening = inner if index else first
        yield replace(
            token,
            text=word.lower(),
            written=word.capitalize() if word.partition("'")[0] == "i" else word.lower(),
            is_letter=word.isupper(),
            marks_before=opening.marks_before,
            opening_seconds=opening.opening_seconds,
        )


def _later(groups: list[list[Token]], index: int) -> Iterator[str]:
    for previous, group in zip(groups[index : index + 6], groups[index + 1 :], strict=False):
        if previous[-1].punctuation:
            return
        yield (group[0].typed if len(group) > 1 else "").lower() or group[0].text


def expanded(sentence: list[Token]) -> list[Token]:
    """With contractions and short forms restored. A word with given phones is left alone."""
    groups = [list(group) for _, group in groupby(sentence, lambda token: token.span)]
    typed = "".join(group[0].typed for group in groups)
    is_shouted = typed.isupper() and not any(t.written.istitle() for t in sentence if t.text[1:])
    is_punctuated = any(token.punctuation and not token.is_unmarked for token in sentence)
    is_edited = typed[:1].isupper() and is_punctuated
    is_prose = not is_shouted and len(groups) > _MAX_INFORMAL * (1 if is_edited else 3)
    result: list[Token] = []
    for index, group in enumerate(groups):
        token, reading = group[0], ""
        form = "" if token.phones else token.typed.lower()
        if form in _BY_CONTEXT or form in table("shorthand"):
            clause = takewhile(lambda each: not each.punctuation, reversed(result))
            following = groups[index + 1][0].written if index + 1 < len(groups) else ""
            place = Place(
                token.typed,
                [each.text for each in clause],
                list(_later(groups, index)),
                is_first=all(is_lead_in(each.text) for each in result),
                is_prose=is_prose,
                is_shouted=is_shouted,
                is_before_name=following.istitle() and following != "I",
            )
            follows_name = len(result) > 1 and result[-1].written.istitle()
            reading = _reading(place, follows_name=follows_name)
        if reading:
            result += _said_as(group, reading)
        elif is_shouted and form and not token.is_letter and is_listed(token.text):
            # In capitals, a short word would be spelled, and the tagger would see only names.
            result += [replace(each, written=each.text) for each in group]
        else:
            result += group
    return result
