"""The `hybrid-tts` command: its subcommands, its logging and its exit codes.

Only the module of the subcommand that is named is loaded. `--help` loads them all, so each
subcommand imports the heavy packages inside its function.
"""

import gc
import io
import logging
import os
import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from glob import glob
from importlib import import_module
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from hybrid_tts.errors import HybridTTSError
from hybrid_tts.system.interrupts import ended_by_ctrl_c
from hybrid_tts.system.progress import showing_bars
from hybrid_tts.system.streams import configure_standard_streams
from hybrid_tts.system.threads import start_libraries_with_one_thread

PROGRAM = "hybrid-tts"
# By module. Each is the function, or the group of subcommands, of its name.
COMMANDS = {
    "say": ("say", "resynth"),
    "text": ("text", "languages"),
    "build": ("script", "check", "build", "align"),
    "voices": ("info", "explain", "exclude", "pack"),
    "messages": ("messages",),
    "evaluate": ("evaluate", "ablate"),
    "serve": ("serve", "optikey", "studio"),
    "talk": ("talk",),
    "sapi": ("sapi",),
    "listen": ("listen",),
}
OUTPUT_FLAGS = {
    "--output",
    "--out-dir",
    "--timings",
    "--training-dir",
    "--transcribe-to",
    "--export",
}
USER_MISTAKE = 2
INTERRUPTED = 130
CLOSED_PIPE = 1  # as Typer exits when the pipe closes inside a command
_OPTION = re.compile(r"--?[A-Za-z][^\s=]*(=.*)?|--?", re.DOTALL)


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


def _expanded(paths: Sequence[str]) -> list[str]:
    """Windows' shells leave * and ? to the program. No name there can hold them."""
    patterns = (str(path).replace("[", "[[]") for path in paths)
    found = (sorted(glob(pattern)) for pattern in patterns)
    return [name for path, names in zip(paths, found, strict=True) for name in names or [path]]


class _GuardedCommand(TyperCommand):
    """Every path that a command takes is an input, unless one of OUTPUT_FLAGS gave it."""

    def invoke(self, ctx: Any) -> Any:
        inputs: list[Path] = []
        outputs: list[Path] = []
        for parameter in self.params:
            value = ctx.params.get(parameter.name)
            if value and parameter.type.name == "path":
                if sys.platform == "win32" and isinstance(value, list | tuple):
                    value = ctx.params[parameter.name] = _expanded(value)
                paths = value if isinstance(value, list | tuple) else [value]
                is_output = OUTPUT_FLAGS.intersection(parameter.opts)
                (outputs if is_output else inputs).extend(Path(p) for p in paths if p != "-")
        if outputs:
            from hybrid_tts.output.guard import check_outputs

            check_outputs(outputs, inputs, packs=self.name == "pack")
        return super().invoke(ctx)


def application(wanted: str = "") -> typer.Typer:
    """With that subcommand alone, or with all if there is none of that name."""
    app = typer.Typer(
        add_completion=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback(invoke_without_command=True)(_root)
    homes = {name: module for module, names in COMMANDS.items() for name in names}
    for name in [wanted] if wanted in homes else homes:
        command = getattr(import_module(f"hybrid_tts.cli.{homes[name]}"), name)
        if isinstance(command, typer.Typer):
            for each in command.registered_commands:
                each.cls = _GuardedCommand
            app.add_typer(command, name=name)
        else:
            app.command(cls=_GuardedCommand)(command)
    return app


def _with_text_last(program: Any, arguments: Sequence[str]) -> list[str]:
    """Move "-5 degrees" or a negative time behind `--`. What could be a mistyped option stays."""
    command = program.commands.get(arguments[0]) if arguments else None
    names = {parameter.name for parameter in command.params} if command else set()
    if command is None or "--" in arguments or not names & {"text", "start"}:
        return list(arguments)
    with_values = {
        name for p in command.params if not getattr(p, "is_flag", True) for name in p.opts
    }
    kept, texts, is_value = [arguments[0]], [], False
    for argument in arguments[1:]:
        if not is_value and not _OPTION.fullmatch(argument):
            texts.append(argument)
        else:
            kept.append(argument)
        is_value = not is_value and argument in with_values
    has_dash = any(text.startswith("-") for text in texts)
    if is_value:  # the last option lacks its value, which is the error to report
        return kept
    return [*kept, "--", *texts] if has_dash else list(arguments)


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


def main(arguments: Sequence[str]) -> int:
    """Run one command line and return its exit code."""
    try:
        with ended_by_ctrl_c(), _logging_to_stderr(), showing_bars():
            program = typer.main.get_command(application(*arguments[:1]))
            words = _with_text_last(program, arguments)
            code = program.main(words, prog_name=PROGRAM, standalone_mode=False) or 0
        sys.stdout.flush()
    except typer.TyperException as error:
        context = getattr(error, "ctx", None)
        command = context.command_path if context else PROGRAM
        return _report_error(f"{error.format_message().rstrip('.')}; see '{command} --help'")
    except HybridTTSError as error:
        return _report_error(str(error))
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        # Python flushes standard output again as it exits, and would complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return CLOSED_PIPE
    return code


def run() -> int:
    """`main` as a whole process."""
    configure_standard_streams()
    if sys.argv[1:2] == ["say"]:
        # Imports make many objects and little garbage. In a server, encoders would pile up.
        gc.set_threshold(200_000)
        start_libraries_with_one_thread()  # pools cost more to start than they save on a sentence
    code = main(sys.argv[1:])
    gc.freeze()  # Python would search every object for cycles as it exits
    return code
