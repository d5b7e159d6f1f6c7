"""The user's cache folder, and the keys of what is kept there."""

import hashlib
import json
import os
from pathlib import Path


def cache_folder() -> Path:
    if chosen := os.environ.get("HYBRID_TTS_CACHE"):
        return Path(chosen)
    import platformdirs

    return platformdirs.user_cache_path("hybrid-tts", appauthor=False)


def cache_key(*parts: object) -> str:
    """A short name that changes when any part does. Parts are JSON data or dataclasses."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=vars).encode()).hexdigest()[:20]
