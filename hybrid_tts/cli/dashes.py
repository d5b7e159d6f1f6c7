"""Telling text that starts with a minus sign from an option."""

import re
from collections.abc import Sequence
from typing import Any

_OPTION = re.compile(r"--?[A-Za-z][^\s=]*(=.*)?|--?", re.DOTALL)


def with_text_last(program: Any, arguments: Sequence[str]) -> list[str]:
    """Move text such as "-5 degrees" behind `--`. What could be a mistyped option stays one."""
    command = program.commands.get(arguments[0]) if arguments else None
    if command is None or "--" in arguments or all(p.name != "text" for p in command.params):
        return list(arguments)
    with_values = {
        name for p in command.params if not getattr(p, "is_flag", True) for name in p.opts
    }
    kept, texts, is_value = [], [], False
    for argument in arguments:
        if argument.startswith("-") and not is_value and not _OPTION.fullmatch(argument):
            texts.append(argument)
        else:
            kept.append(argument)
        is_value = not is_value and argument in with_values
    return [*kept, "--", *texts] if texts and not is_value else kept
