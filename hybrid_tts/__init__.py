"""Text to speech made from pieces of real recordings.

    from hybrid_tts import Voice

    voice = Voice.load()  # the starter voice; or give the path of your own
    voice.synthesize("Hello there.").save("hello.wav")

`Voice` speaks, `Speech` is what it says, `Targets` are what its search aims for, and `build_voice`
makes a voice. The names in `__all__` are public. Everything else may change in any release.
"""

import os
from importlib import import_module
from typing import TYPE_CHECKING

from hybrid_tts.errors import (
    AudioError,
    CorpusError,
    HybridTTSError,
    MissingExtraError,
    OutputError,
    SettingsError,
    TargetsError,
    TextError,
    UsageError,
    VoiceError,
)

# ONNX Runtime reads this when it is imported, and otherwise reports its use to its maker.
os.environ["ORT_DISABLE_TELEMETRY"] = "1"

__all__ = [
    "AudioError",
    "BuildReport",
    "CorpusError",
    "HybridTTSError",
    "Mark",
    "MissingExtraError",
    "Options",
    "OutputError",
    "PhoneTiming",
    "Pronunciation",
    "SettingsError",
    "Speech",
    "Targets",
    "TargetsError",
    "TextError",
    "Unit",
    "UsageError",
    "Voice",
    "VoiceError",
    "WordTiming",
    "build_voice",
]

# Imported at first use, so that speaking never loads what building needs.
_HOMES = {
    "build.pipeline": ("BuildReport", "build_voice"),
    "speak.speech": ("Mark", "PhoneTiming", "Unit", "WordTiming"),
    "speech": ("Speech",),
    "targets": ("Targets",),
    "voice": ("Options", "Pronunciation", "Voice"),
}

if TYPE_CHECKING:
    from hybrid_tts.build.pipeline import build_voice
    from hybrid_tts.build.report import BuildReport
    from hybrid_tts.speak.speech import Mark, PhoneTiming, Unit, WordTiming
    from hybrid_tts.speech import Speech
    from hybrid_tts.targets import Targets
    from hybrid_tts.voice import Options, Pronunciation, Voice

    __version__: str
else:  # hidden from type checkers, which would otherwise accept any name

    def __getattr__(name: str) -> object:
        if name == "__version__":
            return import_module("importlib.metadata").version("hybrid-tts")
        for home, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"{__name__}.{home}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__", *(name for name in globals() if name.startswith("__"))]
