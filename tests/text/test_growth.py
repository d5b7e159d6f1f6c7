"""The work of reading grows in step with the text.

Work is counted, and not timed: Python's calls, and the steps of a model of the `re` engine, which
backtracks without making a call.
"""

import re
import sys
from contextlib import contextmanager, suppress
from functools import cache
from re import _compiler, _parser

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from hybrid_tts.errors import TextError
from hybrid_tts.text.english.rules.rule import Rule
from hybrid_tts.text.frontend import FrontEnd
from hybrid_tts.text.utterance import NoWordsError

MAX_STEPS = 2_000_000
WINDOW = 120  # a text up to this long is a bounded look around a word


class Model:
    """Finds a pattern's ends in the engine's order, and counts the turns of unbounded repeats."""

    steps = 0

    def __init__(self, pattern):
        self.pattern, self._is_unbounded = pattern, False
        self._tree = _parser.parse(pattern.pattern, pattern.flags)
        self._ends = self._sequence(self._tree, pattern.flags)

    def _sequence(self, nodes, flags):
        parts = [self._node(*node, flags) for node in nodes]

        def ends(text, at, index=0):
            if index == len(parts):
                yield at
            else:
                for end in parts[index](text, at):
                    yield from ends(text, end, index + 1)

        return parts[0] if len(parts) == 1 else ends

    def _node(self, kind, value, flags):
        def first(inner):
            return lambda text, at: [end for end in [next(iter(inner(text, at)), -1)] if end >= 0]

        match str(kind):
            case "SUBPATTERN":
                return self._sequence(value[3], (flags | value[1]) & ~value[2])
            case "ATOMIC_GROUP":
                return first(self._sequence(value, flags))
            case "BRANCH" | "GROUPREF_EXISTS":
                branches = value[1] if str(kind) == "BRANCH" else value[1:]
                each = [self._sequence(branch or [], flags) for branch in branches]
                return lambda text, at: (end for ends in each for end in ends(text, at))
            case "GROUPREF":
                return lambda text, at: [at + 1] * (at < len(text))
            case "ASSERT" | "ASSERT_NOT" if value[0] > 0:
                inner, wanted = first(self._sequence(value[1], flags)), str(kind) == "ASSERT"
                return lambda text, at: [at] * (bool(inner(text, at)) == wanted)
            case "MAX_REPEAT" | "MIN_REPEAT":
                return self._repeat(*value, flags, is_lazy=str(kind) == "MIN_REPEAT")
            case "POSSESSIVE_REPEAT":
                return first(self._repeat(*value, flags, is_lazy=False))
        leaf = _compiler.compile(_parser.SubPattern(self._tree.state, [(kind, value)]), flags)
        return lambda text, at: [match.end()] if (match := leaf.match(text, at)) else []

    def _repeat(self, least, most, nodes, flags, is_lazy):
        inner, is_unbounded = self._sequence(nodes, flags), most == _parser.MAXREPEAT
        self._is_unbounded |= is_unbounded

        def ends(text, at):
            stack = [(at, None)]
            while stack:
                at, further = stack[-1]
                is_enough = len(stack) > least
                if further is None:
                    if is_lazy and is_enough:
                        yield at
                    stack[-1] = at, (further := iter(inner(text, at) if len(stack) <= most else ()))
                if (end := next(further, None)) is None:
                    stack.pop()
                    if is_enough and not is_lazy:
                        yield at
                elif end > at or not is_enough:
                    Model.steps += is_unbounded
                    assert Model.steps < MAX_STEPS, self.pattern
                    stack.append((end, None))

        return ends

    def _try(self, text, starts, stop=None, is_whole=False):
        if self._is_unbounded and len(text) > WINDOW:
            text = text[:stop]
            for start in starts:
                any(end == len(text) or not is_whole for end in self._ends(text, start))

    def match(self, text, start=0, stop=sys.maxsize):
        self._try(text, [start], stop)
        return self.pattern.match(text, start, stop)

    def fullmatch(self, text, start=0, stop=sys.maxsize):
        self._try(text, [start], stop, is_whole=True)
        return self.pattern.fullmatch(text, start, stop)

    def finditer(self, text, start=0, stop=sys.maxsize):
        for match in self.pattern.finditer(text, start, stop):
            self._try(text, range(start, match.start() + 1), stop)
            start = match.end()
            yield match
        self._try(text, range(start, min(stop, len(text))), stop)

    def search(self, *arguments):
        return next(self.finditer(*arguments), None)

    def __getattr__(self, name):
        def method(*arguments, **options):
            list(self.finditer(arguments[name.startswith("sub")]))
            return getattr(self.pattern, name)(*arguments, **options)

        return method


model = cache(Model)


@contextmanager
def modelled():
    """Every pattern that the package has compiled, or compiles, counts its steps."""
    compile = re._compile

    def compiled(pattern, flags):
        is_ours = sys._getframe(2).f_globals["__name__"].startswith("hybrid_tts.")
        return model(compile(pattern, flags)) if is_ours else compile(pattern, flags)

    with pytest.MonkeyPatch.context() as patch:
        for name, module in list(sys.modules.items()):
            if name.startswith(("hybrid_tts.text.", "hybrid_tts.documents.")):
                for key, value in vars(module).items():
                    if isinstance(value, re.Pattern):
                        patch.setattr(module, key, model(value))
        patch.setattr(Rule, "compiled", property(Rule.compiled.func))
        patch.setattr(re, "_compile", compiled)
        yield


def steps(work):
    Model.steps = 0
    with modelled():
        work()
    return Model.steps


def calls(work):
    events = []
    sys.setprofile(lambda *_: events.append(None))
    try:
        work()
    finally:
        sys.setprofile(None)
    return len(events)


def grows_in_step(read, piece):
    def work(length):
        return lambda: read(piece * (length // len(piece)) + "!")

    work(800)()  # imports, and fills the caches
    return all(count(work(800)) <= 6 * count(work(200)) + 800 for count in (steps, calls))


@pytest.mark.parametrize(
    ("pattern", "is_linear"),
    [(r"a+b", False), (r"(?=a*?b)", False), (r"(?<!a)a++b", True), (r"a{1,9}b|a+", True)],
)
def test_the_model_sees_backtracking(pattern, is_linear):
    find = model(re.compile(pattern)).findall
    assert (steps(lambda: find("a" * 300)) <= 3 * steps(lambda: find("a" * 150))) == is_linear


def speak(text):
    with suppress(NoWordsError):
        list(FrontEnd().sentences(text))


MARKUP = [
    *" \n\t-#>_*`[](){}<&\\$=:.,1aI\"", "<!--", "-->", "<!-- a -->", "![", "](", "{#", "[^a]:",
    "<a ", "<b>", "</b>", "<math>", "<sup>", "<![CDATA[", "<style>", "data:a;base64,",
    "0:0 --> 0:1\n", "{\\p1",
]  # fmt: skip
ENGLISH = [
    *" \n-.,:;/'\"()[]$%&@#+=^_*\\!?01aAIXé²₂°–†", "000", "the ", "Mr. ", "www.", "http://", "kg",
    "1st", "May ", "[1]", "is ",
]  # fmt: skip


def repeated(pieces):
    return st.lists(st.sampled_from(pieces), min_size=1, max_size=3).map("".join)


@settings(max_examples=30, deadline=None, derandomize=True)
@given(repeated(ENGLISH))
@example("a'")
def test_english(piece):
    assert grows_in_step(speak, piece)


def reader(read, name):
    def read_and_speak(text):
        try:
            speak(read("0:0 --> 0:1\n" * (name == "a.srt") + f"{text} Go", name).text)
        except TextError as error:
            assert re.search("nested past|no text", str(error))

    return read_and_speak


@pytest.mark.parametrize("name", ["a.html", "a.md", "a.srt", "a.txt"])
@settings(max_examples=10, deadline=None, derandomize=True)
@given(repeated(MARKUP))
def test_documents(read, name, piece):
    assert grows_in_step(reader(read, name), piece)
