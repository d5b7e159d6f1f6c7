"""Adding, listing and removing system voices.

A voice has two halves. Its token, which programs list, is the machine's; see `machine`. The command
that speaks is in its owner's own registry, where the DLL looks for it, so no other account can
hear the voice or be made to run that command.
"""

import ctypes
import hashlib
import locale
import logging
import os
import subprocess
import sys
from contextlib import suppress
from ctypes import wintypes
from pathlib import Path
from tempfile import TemporaryFile

from msgspec import Struct

from hybrid_tts.errors import OutputError, UsageError, VoiceError
from hybrid_tts.prepare.lexicons import load_lexicon
from hybrid_tts.sapi import machine
from hybrid_tts.text.languages import locale_name
from hybrid_tts.voice import Voice

assert sys.platform == "win32"
import winreg  # noqa: E402

OURS = r"Software\hybrid-tts"
VOICES = rf"{OURS}\Voices"
USER = winreg.HKEY_CURRENT_USER
TIMEOUT_MILLISECONDS = 15_000
MAX_NAME = 100
MAX_COMMAND, MAX_FOLDER = 4000, 250  # the DLL's room, and Windows' limit for a working folder
US_ENGLISH = 0x409
_CANCELLED = 1223

log = logging.getLogger(__name__)


class SystemVoice(Struct, frozen=True):
    name: str
    path: str | None  # None if it is another account's; "" for the starter


class _Execution(ctypes.Structure):
    """SHELLEXECUTEINFOW"""

    _fields_ = (
        ("size", wintypes.DWORD),
        ("mask", wintypes.ULONG),
        ("window", wintypes.HWND),
        ("verb", wintypes.LPCWSTR),
        ("file", wintypes.LPCWSTR),
        ("parameters", wintypes.LPCWSTR),
        ("folder", wintypes.LPCWSTR),
        ("show", ctypes.c_int),
        ("unused", wintypes.LPVOID * 6),
        ("process", wintypes.HANDLE),
    )


def _as_administrator(*arguments: str) -> int:
    """Run `machine` once Windows has asked for consent. Returns Windows' error code, or 0."""
    keep_process, wait_for_start, show_no_errors = 0x40, 0x100, 0x400
    execution = _Execution(
        size=ctypes.sizeof(_Execution),
        mask=keep_process | wait_for_start | show_no_errors,
        verb="runas",
        file=sys.executable,
        parameters=subprocess.list2cmdline(["-I", "-S", machine.__file__, *arguments]),
    )
    if not ctypes.WinDLL("shell32", use_last_error=True).ShellExecuteExW(ctypes.byref(execution)):
        return ctypes.get_last_error()
    kernel, process = ctypes.WinDLL("kernel32"), wintypes.HANDLE(execution.process)
    while kernel.WaitForSingleObject(process, 100) > 0:  # in steps, so that Ctrl-C is heard
        pass
    code = wintypes.DWORD(machine.DENIED)
    kernel.GetExitCodeProcess(process, ctypes.byref(code))
    kernel.CloseHandle(process)
    return code.value


def _change_machine(*arguments: str) -> None:
    code = machine.run(*arguments)
    if code == machine.DENIED:
        log.info("Windows will ask for an administrator's consent.")
        code = _as_administrator(*arguments)
    if code in (machine.DENIED, _CANCELLED):
        raise OutputError(
            "changing Windows' voices needs an administrator's consent; "
            "run this again, and answer Yes or give an administrator's password"
        )
    if code:
        raise OutputError(
            f"Windows' voices could not be changed (error {code}); "
            "run this again in a terminal that was opened with Run as administrator"
        )


def token_key(name: str) -> str:
    return f"hybrid-tts-{hashlib.sha256(name.casefold().encode()).hexdigest()[:16]}"


def language_id(language: str) -> str:
    """The hexadecimal LCID. Programs fail on one that Windows does not know."""
    wanted = locale_name(language)
    known = sorted(locale.windows_locale.items())
    exact = [number for number, name in known if name == wanted]
    near = [
        number
        for number, name in known
        if name.partition("_")[0] == wanted.partition("_")[0] and number > 0x400  # with a region
    ]
    if not near:
        log.warning("Windows has no code for %s, so the voice is listed as English.", language)
    return f"{[*exact, *near, US_ENGLISH][0]:X}"


def _check_name(name: str) -> None:
    if not (0 < len(name) <= MAX_NAME and name.isprintable()) or {";", "="} & set(name):
        raise UsageError(
            f"{name!r:.40} cannot name a voice; give --name 1 to {MAX_NAME} characters, no ; or ="
        )
    key = token_key(name)
    for view in machine.VIEWS.values():
        for other in machine.subkeys(machine.MACHINE, machine.TOKENS, view):
            taken = machine.token_value(rf"{other}\Attributes", "Name", view) or ""
            is_ours = other == key and key in machine.subkeys(USER, VOICES)
            if taken.casefold() == name.casefold() and not is_ours:
                owner = "another account" if other == key else "Windows"
                raise UsageError(f"{owner} already has a voice named {name}; give another --name")


def _try_engine(command: list[str], folder: Path) -> None:
    """Start it as the DLL will, which is without this terminal's PYTHONPATH."""
    # Not pipes, which anything that it starts could hold open after it has ended.
    with TemporaryFile() as output, TemporaryFile() as errors:
        done = subprocess.run(command, cwd=folder, input=b"", stdout=output, stderr=errors)
        output.seek(0)
        errors.seek(0)
        stray, complaint = output.read(), errors.read()
    if done.returncode or stray:
        lines = (stray or complaint).decode(errors="replace").strip().splitlines()
        cause = lines[-1] if lines else f"exit code {done.returncode}"
        raise VoiceError(
            f"the voice does not speak outside this terminal ({cause}); "
            "install hybrid-tts and what it needs into this Python with pip"
        )


def add_voice(
    name: str, path: Path | None, gender: str, mode: str | None, lexicon: Path | None
) -> None:
    """Add it for the account that runs this, in place of that account's voice of the same name."""
    _check_name(name)
    with Voice.load(path) as voice:
        voice.engine(mode, ())
        language, sample_rate = voice.language, voice.sample_rate
    if lexicon:
        load_lexicon(lexicon, language)
    # The calling program may have a Python of its own, whose variables -E ignores.
    command = [sys.executable, "-E", "-X", "utf8", "-m", "hybrid_tts.sapi.engine"]
    command += [f"--voice={os.path.abspath(path)}"] if path else []
    command += [f"--lexicon={os.path.abspath(lexicon)}"] if lexicon else []
    if mode:
        command.append(f"--mode={os.path.abspath(mode) if os.path.isfile(mode) else mode}")
    folder, line = Path(__file__).absolute().parents[2], subprocess.list2cmdline(command)
    if len(line) > MAX_COMMAND or len(str(folder)) > MAX_FOLDER:
        raise UsageError("these paths are too long for a system voice; move them to shorter ones")
    _try_engine(command, folder)

    key = token_key(name)
    is_new = key not in machine.subkeys(USER, VOICES)
    if is_new:  # first, so that a token is never left with no owner
        machine.write_values(USER, rf"{VOICES}\{key}", {"": name})
    token = (key, name, language_id(language), gender.title())
    try:
        if not machine.is_added(*token):
            _change_machine("add", *token)
    except OutputError:
        if is_new and not any(key in machine.our_tokens(view) for view in machine.VIEWS.values()):
            _forget(key)
        raise
    settings: dict[str, str | int] = {
        "": name,
        "Path": os.path.abspath(path) if path else "",
        "Command": line,
        "Folder": str(folder),
        "SampleRate": sample_rate,
        "Timeout": TIMEOUT_MILLISECONDS,
    }
    machine.write_values(USER, rf"{VOICES}\{key}", settings)


def _forget(key: str) -> None:
    machine.delete_key(USER, rf"{VOICES}\{key}")
    with suppress(OSError):  # Windows keeps a key that has others under it
        winreg.DeleteKey(USER, VOICES)
        winreg.DeleteKey(USER, OURS)


def system_voices() -> list[SystemVoice]:
    names = {
        key: machine.token_value(key, "", view) or key
        for view in machine.VIEWS.values()
        for key in machine.our_tokens(view)
    }
    return [
        SystemVoice(name, machine.read_value(USER, rf"{VOICES}\{key}", "Path"))
        for key, name in sorted(names.items(), key=lambda item: item[1].casefold())
    ]


def remove_voice(name: str) -> None:
    """The voice's own files stay."""
    key, names = token_key(name), [voice.name for voice in system_voices()]
    if key in map(token_key, names):
        _change_machine("remove", key)
    elif key not in machine.subkeys(USER, VOICES):
        remedy = f"name one of: {', '.join(names)}" if names else "none has been added"
        raise UsageError(f"no system voice of ours is named {name!r:.40}; {remedy}")
    _forget(key)
