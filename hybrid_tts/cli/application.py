"""The subcommands, as Typer parses them.

Each subcommand is the function of its name in the module of its name. `--help` imports them all,
so each imports the library inside its function.
"""

from collections.abc import Sequence
from importlib import import_module
from typing import Annotated

import typer

from hybrid_tts.cli.dashes import with_text_last
from hybrid_tts.errors import UsageError

PROGRAM = "hybrid-tts"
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


def _usage_message(error: typer.TyperException) -> str:
    context = getattr(error, "ctx", None)
    command = context.command_path if context else PROGRAM
    return f"{error.format_message().rstrip('.')}; see '{command} --help'"


def run_command(arguments: Sequence[str]) -> int:
    """Returns the exit code."""
    command = typer.main.get_command(_application(arguments))
    arguments = with_text_last(command, arguments)
    try:
        return command.main(arguments, prog_name=PROGRAM, standalone_mode=False) or 0
    except typer.TyperException as error:
        raise UsageError(_usage_message(error)) from error
