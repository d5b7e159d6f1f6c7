"""OptiKey: the way it writes MaryTTS's requests, and the launcher that it starts."""

import ctypes
import os
import re
import sys
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import quote, unquote_to_bytes

from hybrid_tts.errors import OutputError
from hybrid_tts.output.guard import check_own_outputs
from hybrid_tts.system.files import make_folder, replacing

PORT = 59125
LAUNCHER = Path("bin", "marytts-server.bat")
_SIGNATURE = "optikey"
_RUN_UNESCAPED = (  # as `-m hybrid_tts`, for percent-encoded arguments
    "import runpy, sys, urllib.parse; sys.argv[1:] = map(urllib.parse.unquote, sys.argv[1:]); "
    "runpy.run_module('hybrid_tts', run_name='__main__')"
)
_MIDDLE_RATE = 1.5  # of a slider from 0.1 to 3

_HEAD = re.compile(
    r"INPUT_TYPE=TEXT&AUDIO=WAVE_FILE&LOCALE=(?P<LOCALE>[^&]*)&VOICE=(?P<VOICE>[^&]*)&INPUT_TEXT="
)
# Other clients put the fields in another order, or escape the colons and semicolons.
_TAIL = re.compile(
    r"&OUTPUT_TYPE=(?P<OUTPUT_TYPE>AUDIO|REALISED_DURATIONS)"
    r"&effect_Rate_selected=(?P<effect_Rate_selected>on)"
    r"&effect_Rate_parameters=(?P<effect_Rate_parameters>durScale:[^&;]{1,12};)"
    r"(?:&effect_Volume_selected=(?P<effect_Volume_selected>on)"
    r"&effect_Volume_parameters=(?P<effect_Volume_parameters>amount:[^&;]{1,12};))?\Z"
)
# What .NET escapes for OptiKey: spaces, controls, some marks, a lone "%", and all beyond ASCII.
# It leaves "%" alone before two hexadecimal digits, as in "5%discount".
_ESCAPE = re.compile(
    r"%[0-7][0-9a-f]|%[cd][0-9a-f]%[89ab][0-9a-f]"
    r"|%e[0-9a-f](?:%[89ab][0-9a-f]){2}|%f[0-4](?:%[89ab][0-9a-f]){3}",
    re.IGNORECASE,
)


def _unescaped(text: str) -> str:
    """Unlike in a form, "+" is a plus, and what is not an escape of UTF-8 was typed that way."""
    return _ESCAPE.sub(lambda escape: unquote_to_bytes(escape[0]).decode(errors="replace"), text)


def read_query(query: bytes, *, is_anonymous: bool) -> dict[str, str] | None:
    """The fields of OptiKey's request, whose text is not escaped; None for another client's.

    .NET sends nothing from a "#" on, so such a request ends inside its text, with no OUTPUT_TYPE.
    It is then known only by `is_anonymous`: having no Accept or User-Agent header.
    """
    written = query.decode(errors="replace")
    if not (head := _HEAD.match(written)):
        return None
    tail = _TAIL.search(written, head.end())
    if not tail and (not is_anonymous or "&OUTPUT_TYPE=" in written):
        return None
    text = written[head.end() : tail.start() if tail else None]
    fields = {**head.groupdict(), "INPUT_TEXT": text or " ", **(tail.groupdict() if tail else {})}
    return {name: _unescaped(value) for name, value in fields.items() if value}


def rate_of(setting: float) -> float:
    """OptiKey sends its speed as durScale, where MaryTTS expects a length. From 0.52 to 2."""
    return float(2 ** (min(setting, 2 * _MIDDLE_RATE) / _MIDDLE_RATE - 1))


def _quoted(path: str) -> str:
    """As one argument in a batch file. Inside quotes, only "%" is special."""
    if re.search(r'["\x00-\x1f\ud800-\udfff]', path):
        raise OutputError(f"a batch file cannot name {path!r}; rename it")
    return '"' + re.sub(r"\\\Z", r"\\.", path).replace("%", "%%") + '"'


def _short_path(path: str) -> str:
    """The same file by its 8.3 names, if the drive keeps them and they are ASCII."""
    if sys.platform == "win32" and not path.isascii():
        short = ctypes.create_unicode_buffer(32768)
        if ctypes.windll.kernel32.GetShortPathNameW(path, short, len(short)):
            return short.value if short.value.isascii() else path
    return path


def launcher_text(python: str, voices: Sequence[str]) -> str:
    """In ASCII where it can be, since cmd reads a batch file in the console's code page.

    A second launch finds the port taken, and ends without disturbing the first.
    """
    start = "-m hybrid_tts"
    if not "".join(voices).isascii():
        start = f'-c "{_RUN_UNESCAPED}"'
        voices = [quote(voice, safe=" :/\\", errors="surrogateescape") for voice in voices]
    flags = "".join(f" --voice {_quoted(voice)}" for voice in voices)
    lines = [
        "@echo off",
        "rem Written by hybrid-tts optikey. OptiKey starts this, and it must keep running.",
        "setlocal DisableDelayedExpansion",
        *([] if python.isascii() else ["chcp 65001 >nul"]),
        "rem OptiKey cannot send a key. Only this computer can reach the server.",
        "set HYBRID_TTS_API_KEY=",
        f"{_quoted(python)} -P {start} serve --host 127.0.0.1 --port {PORT}{flags}",
    ]
    return "".join(f"{line}\r\n" for line in lines)


def write_launcher(folder: Path, voices: Sequence[Path]) -> Path:
    """It replaces only a launcher of ours, and never MaryTTS's own."""
    path = Path(os.path.abspath(folder / LAUNCHER))
    text = launcher_text(_short_path(sys.executable), [os.path.abspath(voice) for voice in voices])
    check_own_outputs([path], voices, signature=_SIGNATURE)
    make_folder(path.parent)
    with replacing(path, _SIGNATURE) as draft:
        draft.write_bytes(text.encode())
    return path
