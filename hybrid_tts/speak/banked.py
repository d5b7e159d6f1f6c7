"""Finding banked messages in a text: all of it, or runs of its sentences and clauses."""

import html
import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import zip_longest

from msgspec import Struct

from hybrid_tts.errors import SettingsError
from hybrid_tts.settings.modes import Mode
from hybrid_tts.speak.inventory import Inventory
from hybrid_tts.speak.messages import SOUND, Message, MessageBank, tone_key, wording
from hybrid_tts.text.offsets import Span
from hybrid_tts.text.utterance import NoWordsError, Utterance, Word
from hybrid_tts.text.warnings import warn

_WRITTEN_WORD = re.compile(rf"{SOUND.pattern}|\w(?:\S*\w)?")
_CLOSING_MARKS = re.compile(r"[^\w\s<\[]{0,8}")
_OWN_READING = re.compile(r"<(?:say-as|sub|phoneme)\b[^<]*\Z")
_CLAUSE_END = re.compile(r"[.?!…,;:。？！，\n]+")
_TAG_CHARACTERS = 300


class Played(Struct, frozen=True):
    """A message, and the words of the text that it stands for."""

    message: Message
    utterance: Utterance


def utterance_of(item: Utterance | Played) -> Utterance:
    return item.utterance if isinstance(item, Played) else item


class _Clause(Struct, frozen=True):
    sentence: Utterance
    start: int  # a range of its words
    end: int
    written: str
    is_plain: bool  # False where markup asks for a reading that a recording cannot give

    @property
    def words(self) -> tuple[Word, ...]:
        return self.sentence.words[self.start : self.end]

    @property
    def is_last(self) -> bool:
        return self.end == len(self.sentence.words)


def _word(text: str, span: Span, punctuation: str = "") -> Word:
    return Word(text[slice(*span)].lower(), (), punctuation=punctuation, span=span)


def _with_wordless(
    sentences: Iterable[Utterance], text: str, sounds: Sequence[Span]
) -> Iterator[Utterance]:
    """With a word for each of the sounds, such as "[😂]", for which the front end has none."""
    waiting, has_words = deque(sounds), False
    try:
        for sentence in sentences:
            has_words, words, places = True, [], []
            for word in sentence.words:
                while waiting and waiting[0][0] < word.span[1]:
                    if (span := waiting.popleft())[1] <= word.span[0]:
                        words.append(_word(text, span, ","))
                places.append(len(words))
                words.append(word)
            marks = tuple((name, [*places, len(words)][index]) for name, index in sentence.marks)
            yield replace(sentence, words=tuple(words), marks=marks)
    except NoWordsError:
        if has_words or not waiting:
            raise
    yield from (Utterance((_word(text, span, "."),)) for span in waiting)


def _written(text: str, words: Sequence[Word]) -> str:
    """The source of the words, without any markup between them."""
    pieces, end = [], words[0].span[0]
    for word in words:
        if word.span[0] > end:
            pieces.append(" " if re.search(r"\s", text[end : word.span[0]]) else "-")
        pieces.append(text[max(end, word.span[0]) : word.span[1]])
        end = max(end, word.span[1])
    marks = _CLOSING_MARKS.match(text, end)
    return html.unescape("".join(pieces)) + ((marks and marks[0]) or words[-1].punctuation)


def _is_plain(text: str, words: Sequence[Word]) -> bool:
    starts = (word.span[0] for word in words)
    return not (
        any(word.pause_seconds is not None for word in words[:-1])
        or any(word.prosody != words[0].prosody for word in words)
        or any(_OWN_READING.search(text, max(at - _TAG_CHARACTERS, 0), at) for at in starts)
    )


def _clauses(
    sentences: Iterable[Utterance], text: str, sounds: Sequence[Span], *, ssml: bool
) -> Iterator[_Clause]:
    waiting = deque(sounds)

    def sound_around(word: Word) -> Span | None:
        while waiting and waiting[0][1] <= word.span[0]:
            waiting.popleft()
        return waiting[0] if waiting and waiting[0][0] <= word.span[0] else None

    for sentence in sentences:
        words, start = sentence.words, 0
        around = list(map(sound_around, words))
        for end, (word, following) in enumerate(zip_longest(words, words[1:]), 1):
            if following and around[end - 1] == around[end]:
                # The front end also adds commas, where a long sentence needs a breath.
                is_marked = word.punctuation and text[word.span[1] : following.span[0]].strip(" ")
                if around[end] or not is_marked:
                    continue
            own, sound = words[start:end], around[start]
            written = text[slice(*sound)] if sound else _written(text, own)
            yield _Clause(
                sentence, start, end, written, bool(sound) or not ssml or _is_plain(text, own)
            )
            start = end


def _joined(clauses: Sequence[_Clause]) -> Utterance:
    words: list[Word] = []
    marks = []
    for clause in clauses:
        held = range(clause.start, clause.end + clause.is_last)
        shift = len(words) - clause.start
        marks += [(name, index + shift) for name, index in clause.sentence.marks if index in held]
        words += clause.words
    first, last = clauses[0], clauses[-1]
    if not last.is_last:
        words[-1] = replace(words[-1], punctuation=words[-1].punctuation or ",")
    return Utterance(
        tuple(words),
        ends_paragraph=last.is_last and last.sentence.ends_paragraph,
        opening_seconds=0.0 if first.start else first.sentence.opening_seconds,
        marks=tuple(marks),
        rises=last.is_last and last.sentence.rises,
    )


def _before_closing_sound(utterance: Utterance, sentence: Utterance) -> Utterance:
    """So that `Are you sure [laughs]?` is still a question."""
    *words, last = utterance.words
    closed = replace(last, punctuation=sentence.words[-1].punctuation, pause=False)
    return replace(utterance, words=(*words, closed), rises=sentence.rises)


def _longest_run(
    bank: MessageBank, ahead: deque[_Clause], rest: Iterator[_Clause], tone: str | None
) -> tuple[Message | None, int]:
    """The message that the most of the next clauses make, and how many they are.

    It reads on into `ahead` only while a message could go on, so speech need not wait.
    """
    found: tuple[Message | None, int] = (None, 1)
    count, written = 0, ""
    while True:
        if count == len(ahead):
            if (following := next(rest, None)) is None:
                return found
            ahead.append(following)
        if not ahead[count].is_plain:
            return found
        written, count = f"{written} {ahead[count].written}", count + 1
        asked = wording(written)
        if message := bank.find(asked, tone):
            found = message, count
        if not bank.continues(asked.letters):
            return found


def _in_clauses(
    bank: MessageBank, clauses: Iterator[_Clause], tone: str | None
) -> Iterator[Utterance | Played]:
    ahead: deque[_Clause] = deque()
    unbanked: list[_Clause] = []
    while True:
        message, count = _longest_run(bank, ahead, clauses, tone)
        if not ahead:
            return
        run = [ahead.popleft() for _ in range(count)]
        if message is None:
            unbanked += run
        if unbanked and (message or run[0].is_last):
            is_closed = message and run[0].is_last and SOUND.fullmatch(run[0].written)
            piece, unbanked = _joined(unbanked), []
            yield _before_closing_sound(piece, run[0].sentence) if is_closed else piece
        if message:
            yield Played(message, _joined(run))


def _sounds(bank: MessageBank, text: str) -> tuple[list[Span], list[Span]]:
    """Those that some message holds, and those of them that are messages by themselves."""
    known, banked, unknown = [], [], []
    for match in SOUND.finditer(text) if bank.sounds else ():
        if (asked := wording(match[0])).letters not in bank.sounds:
            unknown += [match[0]] * any(map(str.isalpha, match[0]))
            continue
        known.append(match.span())
        banked += [match.span()] * bool(bank.find(asked))
    if unknown:
        warn("No sound is banked as %r, so its words are spoken.", unknown[0])
    return known, banked


def with_messages(
    bank: MessageBank,
    read: Callable[[str], Iterable[Utterance]],
    text: str,
    *,
    tone: str | None = None,
    ssml: bool = False,
) -> Iterator[Utterance | Played]:
    """What `read` makes of `text`, with messages in place of the parts that are banked."""
    items: Iterable[Utterance | Played]
    is_short = not ssml and len(text) <= 4 * bank.longest + 100
    if not bank.messages:
        items = read(text)
    elif is_short and (message := bank.find(wording(text), tone)):  # whatever the front end thinks
        spans = [match.span() for match in _WRITTEN_WORD.finditer(text)] or [(0, len(text))]
        items = [Played(message, Utterance(tuple(_word(text, span) for span in spans)))]
    else:
        known, banked = _sounds(bank, text)
        sentences = _with_wordless(read(text), text, banked) if banked else read(text)
        items = _in_clauses(bank, _clauses(sentences, text, known, ssml=ssml), tone)
    lacks_tone = bool(tone)
    for item in items:
        if lacks_tone and isinstance(item, Played):
            lacks_tone = tone_key(item.message.tone) != tone_key(tone)
        yield item
    if lacks_tone:
        warn("No message with the tone %r was played, so the tone changed nothing.", tone)


def reader(
    inventory: Inventory,
    mode: Mode,
    read: Callable[[str], Iterable[Utterance]],
    *,
    tone: str | None,
    ssml: bool,
) -> Callable[[str], Iterator[Utterance | Played]]:
    """What turns a text into sentences to make and the voice's messages to play."""
    if tone and not mode.recorded:
        raise SettingsError("a tone chooses a message; drop it, or mode.recorded=false")
    bank = inventory.message_bank() if mode.recorded else MessageBank((), 1)
    bank.check_tone(tone)
    return partial(with_messages, bank, read, tone=tone, ssml=ssml)


def _runs_across(bank: MessageBank, text: str, start: int, cut: int) -> bool:
    head = wording(text[start:cut]).letters
    if not (any(map(str.isalnum, head)) and bank.continues(head)):
        return False
    rest = text[: start + 2 * bank.longest]
    ends = [match.end() for match in _CLAUSE_END.finditer(rest, cut)]
    if bank.continues(wording(rest[start:]).letters):
        return True
    return any(bank.find(wording(text[start:end])) for end in [*ends, len(rest)] if end > cut)


def outside_messages(bank: MessageBank, text: str, cut: int) -> int:
    """`cut`, or 0 if a message may run across it, in text that is still arriving.

    A line's end is never held back, since its writer may be waiting to hear it.
    """
    if not (cut and bank.messages) or text.rstrip(" ").endswith(("\n", "\r")):
        return cut
    first = max(cut - 2 * bank.longest, 0)
    ends = [match.end() for match in _CLAUSE_END.finditer(text, first, cut)]
    starts = [0] * (first == 0) + ends
    return 0 if any(_runs_across(bank, text, start, cut) for start in starts) else cut
