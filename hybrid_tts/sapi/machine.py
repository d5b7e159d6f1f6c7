"""The part of a system voice that all accounts share: the DLLs, their class, and the voice's token.

Changing it takes an administrator, so it also runs as a script, with only the standard library:

    machine.py add KEY NAME LANGUAGE GENDER
    machine.py remove KEY

The exit code is that of Windows' error. Nothing here names a Python or a voice's files.
"""

import ctypes
import secrets
import sys
from contextlib import suppress
from pathlib import Path

assert sys.platform == "win32"
import winreg  # noqa: E402

CLSID = "{6F1D0C52-8B7E-4A39-9D41-53C2E7A8B60F}"
CLASS = rf"SOFTWARE\Classes\CLSID\{CLSID}"
TOKENS = r"SOFTWARE\Microsoft\Speech\Voices\Tokens"
VIEWS = {64: winreg.KEY_WOW64_64KEY, 32: winreg.KEY_WOW64_32KEY}
SHIPPED = Path(__file__).with_name("dll")
MACHINE = winreg.HKEY_LOCAL_MACHINE
DENIED, _WRITE_FAULT = 5, 29  # Windows' error codes
_DELAY_UNTIL_REBOOT = 4


def read_value(root: int, path: str, name: str, view: int = VIEWS[64]) -> str | None:
    try:
        with winreg.OpenKey(root, path, 0, winreg.KEY_READ | view) as key:
            return str(winreg.QueryValueEx(key, name)[0])
    except FileNotFoundError:
        return None


def write_values(root: int, path: str, values: dict[str, str | int], view: int = VIEWS[64]) -> None:
    with winreg.CreateKeyEx(root, path, 0, winreg.KEY_WRITE | view) as key:
        for name, value in values.items():
            kind = winreg.REG_SZ if isinstance(value, str) else winreg.REG_DWORD
            winreg.SetValueEx(key, name, 0, kind, value)  # type: ignore[call-overload]


def subkeys(root: int, path: str, view: int = VIEWS[64]) -> list[str]:
    try:
        with winreg.OpenKey(root, path, 0, winreg.KEY_READ | view) as key:
            return [winreg.EnumKey(key, index) for index in range(winreg.QueryInfoKey(key)[0])]
    except FileNotFoundError:
        return []


def delete_key(root: int, path: str, view: int = VIEWS[64]) -> None:
    for name in subkeys(root, path, view):
        delete_key(root, rf"{path}\{name}", view)
    with suppress(FileNotFoundError):
        winreg.DeleteKeyEx(root, path, view)


def token_value(key: str, name: str, view: int = VIEWS[64]) -> str | None:
    return read_value(MACHINE, rf"{TOKENS}\{key}", name, view)


def our_tokens(view: int) -> list[str]:
    return [
        key for key in subkeys(MACHINE, TOKENS, view) if token_value(key, "CLSID", view) == CLSID
    ]


def installed_dll(bits: int) -> Path:
    """Every account's programs load it, so it lies where only administrators can write.

    The folder comes from the registry, as anyone can set an environment variable.
    """
    programs = read_value(MACHINE, r"SOFTWARE\Microsoft\Windows\CurrentVersion", "ProgramFilesDir")
    return Path(programs or r"C:\Program Files", "hybrid-tts-sapi", f"voice{bits}.dll")


def _discard(path: Path) -> bool:
    """Whether it has gone. A loaded DLL can only be renamed, and then goes at the next restart."""
    try:
        path.unlink(missing_ok=True)
    except PermissionError:
        _delete_at_restart(path.rename(path.with_suffix(f".{secrets.token_hex(4)}.old")))
        return False
    return True


def _delete_at_restart(path: Path) -> None:
    ctypes.windll.kernel32.MoveFileExW(str(path), None, _DELAY_UNTIL_REBOOT)


def _is_current(dll: Path) -> bool:
    return dll.is_file() and dll.read_bytes() == (SHIPPED / dll.name).read_bytes()


def _entries(
    bits: int, key: str, name: str, language: str, gender: str
) -> dict[str, dict[str, str | int]]:
    return {
        CLASS: {"": "hybrid-tts voice"},
        rf"{CLASS}\InprocServer32": {"": str(installed_dll(bits)), "ThreadingModel": "Both"},
        rf"{TOKENS}\{key}": {"CLSID": CLSID, "": name, language: name, "Voice": key},
        rf"{TOKENS}\{key}\Attributes": {
            "Name": name,
            "Language": language,
            "Gender": gender,
            "Age": "Adult",
            "Vendor": "hybrid-tts",
        },
    }


def is_added(key: str, name: str, language: str, gender: str) -> bool:
    """Whether `add` would change nothing."""
    return all(_is_current(installed_dll(bits)) for bits in VIEWS) and all(
        read_value(MACHINE, path, field, view) == value
        for bits, view in VIEWS.items()
        for path, values in _entries(bits, key, name, language, gender).items()
        for field, value in values.items()
    )


def add(key: str, name: str, language: str, gender: str) -> None:
    for bits, view in VIEWS.items():
        if not _is_current(dll := installed_dll(bits)):
            dll.parent.mkdir(exist_ok=True)
            draft = dll.with_suffix(".new")  # made here, so it takes the folder's permissions
            draft.write_bytes((SHIPPED / dll.name).read_bytes())
            _discard(dll)
            draft.rename(dll)
        for path, values in _entries(bits, key, name, language, gender).items():
            write_values(MACHINE, path, values, view)


def remove(key: str) -> None:
    """The class and the DLLs go with the last voice."""
    for view in VIEWS.values():
        if key in our_tokens(view):
            delete_key(MACHINE, rf"{TOKENS}\{key}", view)
    if any(map(our_tokens, VIEWS.values())):
        return
    for view in VIEWS.values():
        delete_key(MACHINE, CLASS, view)
    folder = installed_dll(64).parent
    have_gone = [_discard(installed_dll(bits)) for bits in VIEWS]
    if not all(have_gone):
        _delete_at_restart(folder)  # only if it is empty by then
    with suppress(OSError):
        folder.rmdir()


def run(action: str, *arguments: str) -> int:
    """Windows' error code, or 0."""
    try:
        add(*arguments) if action == "add" else remove(*arguments)
    except OSError as error:
        return error.winerror or (DENIED if isinstance(error, PermissionError) else _WRITE_FAULT)
    return 0


if __name__ == "__main__":
    raise SystemExit(run(*sys.argv[1:]))
