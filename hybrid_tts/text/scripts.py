"""The recording scripts that come with the package."""

from pathlib import Path

_DATA = Path(__file__).parent / "data"


def shipped_script(language: str, kind: str = "script") -> Path | None:
    """One sentence a line, for any region of the language. The other `kind` is "messages"."""
    path = _DATA / f"{kind}-{language.partition('-')[0]}.txt"
    return path if path.is_file() else None


def languages_with_scripts() -> list[str]:
    return sorted(path.stem.removeprefix("script-") for path in _DATA.glob("script-*.txt"))


def sample_sentence(language: str) -> str:
    """Something to try a voice with; "" where there is no script."""
    script = shipped_script(language)
    return script.read_text("utf-8").partition("\n")[0] if script else ""
