"""`hybrid-tts info`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from hybrid_tts.cli.options import VoiceFolder
from hybrid_tts.errors import UsageError


def info(
    folder: Annotated[
        Path | None, typer.Argument(metavar="DIR", help="The same as --voice.")
    ] = None,
    voice: VoiceFolder = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Describe a voice."""
    if folder is not None and voice is not None:
        raise UsageError("both DIR and --voice were given; give only one of them")

    import yaml

    from hybrid_tts.voice import Voice

    facts = json.dumps(Voice.load(folder or voice).info(), indent=2)
    if as_json:
        print(facts)
    else:
        # YAML reads well, and escapes any control characters in a stranger's voice.
        plain = json.loads(facts)
        text = yaml.safe_dump(plain, sort_keys=False, allow_unicode=True, default_flow_style=None)
        print(text, end="")
