"""One family of errors. Each message is one line that names the cause and the remedy."""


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


class SettingsError(HybridTTSError):
    """An unknown key, or a value out of range."""


class OutputError(HybridTTSError):
    """A result that cannot be written."""


class MissingExtraError(HybridTTSError):
    """A feature whose optional packages are not installed."""


class UsageError(HybridTTSError):
    """A command's arguments that are wrong, or do not go together."""
