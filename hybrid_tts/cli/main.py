"""The `hybrid-tts` command: its subcommands, its logging and its exit codes.

Each subcommand is the function of its name in the module of its name. `--help` imports them all,
so each imports the library inside its function.
"""

import atexit
import gc
import io
import logging
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import Annotated

import typer

from hybrid_tts.cli.dashes import with_text_last
from hybrid_tts.errors import HybridTTSError

PROGRAM = "hybrid-tts"
USER_MISTAKE = 2
INTERRUPTED = 130
CLOSED_PIPE = 1  # what typer exits with when the pipe closes inside a command

COMMANDS = (
    *("say", "resynth", "text", "languages", "info", "script", "check", "build", "align"),
    *("studio", "pack"),
    *("explain", "exclude", "evaluate", "ablate", "serve", "listen"),
)


def _root(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Print the version and exit.")] = False,
) -> None:
    """Unit-selection text to speech, guided by a neural network."""
    if version:
        from importlib import metadata

        print(PROGRAM, metadata.version(PROGRAM))
        raise typer.Exit
    if context.invoked_subcommand is None:
        print(context.get_help())


def _application(arguments: Sequence[str]) -> typer.Typer:
    """Only the command that is asked for is loaded, since that is time before the first sound."""
    app = typer.Typer(
        add_completion=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback(invoke_without_command=True)(_root)
    for name in [name for name in arguments[:1] if name in COMMANDS] or COMMANDS:
        command = getattr(import_module(f"hybrid_tts.cli.{name}"), name)
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name)
        else:
            app.command()(command)
    return app


class _LevelFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        prefix = f"{record.levelname.lower()}: " if record.levelno >= logging.WARNING else ""
        return prefix + super().format(record)


class _CurrentStderr(io.TextIOBase):
    """Follows `sys.stderr`, which a progress bar replaces in order to keep lines above itself."""

    def write(self, text: str) -> int:
        return sys.stderr.write(text)


@contextmanager
def _logging_to_stderr() -> Iterator[None]:
    logger = logging.getLogger("hybrid_tts")
    handler = logging.StreamHandler(_CurrentStderr())
    handler.setFormatter(_LevelFormatter())
    level = logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


def _report_error(message: str) -> int:
    print("error:", " ".join(line.strip() for line in message.splitlines()), file=sys.stderr)
    return USER_MISTAKE


def _usage_message(error: typer.TyperException) -> str:
    context = getattr(error, "ctx", None)
    command = context.command_path if context else PROGRAM
    return f"{error.format_message().rstrip('.')}; see '{command} --help'"


def _print_in_any_locale() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            encoding = "utf-8" if stream.encoding == "ascii" else stream.encoding
            stream.reconfigure(encoding=encoding, errors="backslashreplace")


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command line and return its exit code."""
    if arguments is None:  # the process is ours
        arguments = sys.argv[1:]
        _print_in_any_locale()
    try:
        with _logging_to_stderr():
            command = typer.main.get_command(_application(arguments))
            arguments = with_text_last(command, arguments)
            code = command.main(arguments, prog_name=PROGRAM, standalone_mode=False)
        sys.stdout.flush()
    except HybridTTSError as error:
        return _report_error(str(error))
    except typer.TyperException as error:
        return _report_error(_usage_message(error))
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        # Python flushes standard output again as it exits, and would complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return CLOSED_PIPE
    return code or 0


def run() -> int:
    """`main` as a whole process, which for `say` is kept as short as it can be."""
    if sys.argv[1:2] != ["say"]:
        return main()
    # Imports make many objects and little garbage. In a server, encoders would pile up.
    gc.set_threshold(200_000)
    codes: list[int] = []

    @atexit.register  # now, so that it follows the handlers that libraries add
    def skip_freeing_memory() -> None:
        with suppress(OSError, ValueError, AttributeError):  # Python deals with a broken stream
            sys.stdout.flush()
            sys.stderr.flush()
            if codes:
                os._exit(codes[0])

    codes.append(main())
    return codes[0]
