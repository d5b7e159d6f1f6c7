"""Reading a bundled YAML file. Importing PyYAML takes longer than speaking a sentence."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from hybrid_tts.errors import OutputError
from hybrid_tts.system.cache import cache_folder, cache_key
from hybrid_tts.system.files import replacing


def read_yaml(path: Path) -> Any:
    """Its data, from a copy as JSON in the user's cache where there is one."""
    text = path.read_text("utf-8")
    copy = cache_folder() / "configs" / f"{cache_key(text)}.json"
    with suppress(OSError, ValueError):
        stored = json.loads(copy.read_bytes())
        if isinstance(stored, dict) and stored.get("key") == cache_key(text, stored.get("data")):
            return stored["data"]
    import yaml

    data = yaml.safe_load(text)
    with suppress(OSError, OutputError):  # without the copy, the next start is only slower
        copy.parent.mkdir(parents=True, exist_ok=True)
        with replacing(copy) as draft:
            draft.write_text(json.dumps({"key": cache_key(text, data), "data": data}))
    return data
