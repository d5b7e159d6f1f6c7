"""The voice that users load and speak with."""

from collections.abc import Iterator, Sequence
from os import PathLike
from typing import Any, Unpack

from hybrid_tts.synthesis.speech import Speech
from hybrid_tts.synthesis.synthesizer import Options, Synthesizer


class Voice:
    """A voice folder, opened with `Voice.load`. It is safe to share between threads.

    In every method, `mode` names a synthesis mode (by default the voice's own), and `overrides`
    changes its settings, as in `["mode.alpha=0.3"]`.
    """

    def __init__(self, synthesizer: Synthesizer) -> None:
        self._synthesizer = synthesizer

    @classmethod
    def load(cls, path: str | PathLike[str] | None = None) -> "Voice":
        """Open a voice folder, or the starter voice."""
        return cls(Synthesizer.load(path))

    @property
    def sample_rate(self) -> int:
        return self._synthesizer.sample_rate

    def synthesize(self, text: str, mode: str | None = None, **options: Unpack[Options]) -> Speech:
        return self._synthesizer.synthesize(text, mode, **options)

    def stream(
        self, text: str, mode: str | None = None, **options: Unpack[Options]
    ) -> Iterator[Speech]:
        """Speech in chunks, each as soon as it is ready. Joined, they equal `synthesize`."""
        return self._synthesizer.stream(text, mode, **options)

    def resynthesize(
        self, path: str | PathLike[str], mode: str | None = None, *, overrides: Sequence[str] = ()
    ) -> Speech:
        """Copy synthesis: say what a file of speech says, out of this voice's recordings."""
        return self._synthesizer.resynthesize(path, mode, overrides=overrides)

    def info(self) -> dict[str, Any]:
        """What the voice holds and how it was built, as JSON-ready data."""
        return self._synthesizer.info()
