"""The user's cache folder."""

import os
from pathlib import Path


def cache_folder() -> Path:
    if chosen := os.environ.get("HYBRID_TTS_CACHE"):
        return Path(chosen)
    import platformdirs

    return platformdirs.user_cache_path("hybrid-tts", appauthor=False)
