"""The modes whose units follow phone boundaries."""

from hybrid_tts.settings.modes import Mode

PHONETIC_MODES: dict[str, type[Mode]] = {}
