"""One family of errors. Each message is one line that names the cause and the remedy."""

from importlib.util import find_spec


class HybridTTSError(Exception):
    """Something that the user can put right."""


class TextError(HybridTTSError):
    """Text that cannot be read or spoken."""


class AudioError(HybridTTSError):
    """Audio that cannot be read or analysed."""


class CorpusError(HybridTTSError):
    """Recordings or transcripts that cannot make a voice."""


class VoiceError(HybridTTSError):
    """A voice that is missing, damaged or of a newer format."""


class TargetsError(HybridTTSError):
    """Targets of the wrong shape or unit, or a file that holds none."""


class SettingsError(HybridTTSError):
    """An unknown key, or a value out of range."""


class OutputError(HybridTTSError):
    """A result that cannot be written."""


class MissingExtraError(HybridTTSError):
    """A feature whose optional packages are not installed."""


class UsageError(HybridTTSError):
    """A command's arguments that are wrong, or do not go together."""


def require(extra: str, *modules: str) -> None:
    """Raise unless all these top-level modules are installed. None of them is imported."""
    missing = [module for module in modules if find_spec(module) is None]
    if missing:
        raise MissingExtraError(
            f"this needs the {extra} extra (missing: {', '.join(missing)}); "
            f'in a checkout of hybrid-tts, run: pip install ".[{extra}]"'
        )
