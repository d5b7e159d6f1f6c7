"""The modes that make speech from parameters alone."""

from hybrid_tts.settings.modes import Mode

VOCODER_MODES: dict[str, type[Mode]] = {}
