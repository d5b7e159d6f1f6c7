"""Text to speech made from pieces of real recordings.

The names in `__all__` are public. Everything else is internal, and may change in any release.
"""

import os
from importlib import import_module
from typing import TYPE_CHECKING, Any

from hybrid_tts.errors import HybridTTSError

if TYPE_CHECKING:
    from hybrid_tts.build.pipeline import build_voice
    from hybrid_tts.speech import Speech
    from hybrid_tts.voice import Voice

# ONNX Runtime reads this when it is imported, and otherwise reports its use to its maker.
os.environ["ORT_DISABLE_TELEMETRY"] = "1"

__all__ = ["HybridTTSError", "Speech", "Voice", "build_voice"]

# Imported at first use, so that speaking never loads what building needs.
_HOMES = {"Speech": "speech", "Voice": "voice", "build_voice": "build.pipeline"}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
