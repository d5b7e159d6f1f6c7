"""What one request may ask for, and how it is refused."""

import logging
from collections.abc import Iterable

from hybrid_tts.errors import HybridTTSError, SettingsError, TextError
from hybrid_tts.synthesis.delivery import Delivery
from hybrid_tts.text.utterance import Utterance

log = logging.getLogger(__name__)

MAX_BODY_BYTES = 128 * 1024  # room for the longest text with every character escaped
MAX_CHARACTERS = 4096
MAX_SECONDS = 900
MAX_REQUESTS = 32  # being spoken or waiting their turn
MAX_WYOMING_CONNECTIONS = 64
STALL_SECONDS = 60.0  # for a client to send its body, or to take more audio
IDLE_SECONDS = 300.0  # between the events of a Wyoming client

_PHONE_SECONDS = 0.09
_COMMA_SECONDS = 0.25


class Refusal(HybridTTSError):
    """A request that gets no speech. `status` is HTTP's, and `field` is the one at fault."""

    def __init__(self, message: str, status: int = 400, field: str | None = None) -> None:
        super().__init__(message)
        self.status, self.field = status, field


def as_refusal(error: Exception) -> Refusal:
    """Faults of the server's own may name its files, so they go to the log alone."""
    if isinstance(error, Refusal):
        return error
    if isinstance(error, TextError | SettingsError):
        return Refusal(str(error))
    log.error("%s", error)
    return Refusal("the voice could not speak; see the server's log", 500)


def check_length(text: str) -> None:
    if len(text) > MAX_CHARACTERS:
        raise Refusal(
            f"the text has {len(text)} characters, past the limit of {MAX_CHARACTERS}; "
            "send it in parts"
        )


def check_duration(utterances: Iterable[Utterance], delivery: Delivery) -> None:
    """Digits and SSML breaks make much speech of little text. This counts it without speaking."""
    seconds = 0.0
    for utterance in utterances:
        seconds += utterance.opening_seconds + delivery.gap_after(utterance)
        for word in utterance.words:
            seconds += len(word.phones) * _PHONE_SECONDS / (delivery.rate * word.prosody.rate)
        for word in utterance.words[:-1]:
            seconds += word.pause_seconds or word.pause * _COMMA_SECONDS / delivery.rate
        if seconds > MAX_SECONDS:
            raise Refusal(
                f"the text would take longer than the limit of {MAX_SECONDS} seconds to say; "
                "send it in parts"
            )
