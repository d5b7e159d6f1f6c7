"""The short way into `say` does what the way through Typer does."""

from pathlib import Path

import pytest
import typer
from hypothesis import given
from hypothesis import strategies as st

from hybrid_tts.cli import main
from hybrid_tts.cli.application import _application
from hybrid_tts.cli.dashes import with_text_last
from hybrid_tts.cli.plain_say import plain_arguments

PROGRAM = typer.main.get_command(_application(["say"]))
PARTS = st.sampled_from(
    [
        *([word] for word in ("Hi", "", "a=b", "-", "--", "-5", "-o", "-o=a", "--rate", "--ssml")),
        *(["-o", "-"], ["-o", "a.wav"], ["--output=a=b"], ["--voice", "--rate"], ["--voice="]),
        *(["--rate", "2"], ["--pitch", "-1"], ["--volume=.5"], ["--rate", "x"]),
    ]
)


@given(st.lists(PARTS, max_size=4))
def test_it_reads_arguments_as_typer_does(parts):
    arguments = ["say", *(word for part in parts for word in part)]
    if (plain := plain_arguments(arguments)) is None:
        return
    command = PROGRAM.commands["say"]
    parsed = command.make_context("say", with_text_last(PROGRAM, arguments)[1:]).params
    parsed |= {name: Path(parsed[name]) for name in ("output", "voice") if name in plain}
    assert parsed == command.make_context("say", []).params | plain


@pytest.mark.parametrize(
    "arguments",
    [
        ["Hello there.", "-o", "-"],
        ["-o", "-", "--rate=1.5", "--pitch", "-2", "--volume", "0.5"],
        ["Hello.", "-o", "-", "--rate", "9"],
        ["Hello.", "-o", "speech.doc"],
        ["Hello.", "-o", "-", "--voice", "absent"],
        [" ", "-o", "-"],
    ],
)
def test_it_speaks_and_refuses_alike(run, monkeypatch, arguments):
    assert plain_arguments(["say", *arguments]) is not None
    run("say", "Any tables are made now.", "-o", "-")
    short = run("say", *arguments, stdin=b"From a pipe.")
    monkeypatch.setattr(main, "plain_arguments", lambda _: None)
    assert short == run("say", *arguments, stdin=b"From a pipe.")
