"""The user's cache folder, and the keys of what is kept there."""

import hashlib
import json
import os
from pathlib import Path
from typing import Any

from msgspec import Struct
from msgspec.structs import asdict


def cache_folder() -> Path:
    if chosen := os.environ.get("HYBRID_TTS_CACHE"):
        return Path(chosen)
    import platformdirs

    return platformdirs.user_cache_path("hybrid-tts", appauthor=False)


def _fields(record: object) -> dict[str, Any]:
    return asdict(record) if isinstance(record, Struct) else vars(record)


def cache_key(*parts: object) -> str:
    """A short name that changes when any part does. Parts are JSON data, structs or dataclasses."""
    text = json.dumps(parts, sort_keys=True, default=_fields)
    return hashlib.sha256(text.encode()).hexdigest()[:20]
