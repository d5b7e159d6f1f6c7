"""What one request may ask for, and how it is refused."""

import logging
from collections.abc import Iterable

from hybrid_tts.errors import SettingsError, TextError
from hybrid_tts.speak.banked import Played, utterance_of
from hybrid_tts.speak.delivery import Delivery
from hybrid_tts.speak.playback import speed_of
from hybrid_tts.text.utterance import Utterance
from hybrid_tts.web.messages import RequestError

log = logging.getLogger(__name__)

MAX_BODY_BYTES = 128 * 1024  # room for the longest text with every character escaped
MAX_CHARACTERS = 4096
MAX_PRONUNCIATIONS = 2000
MAX_SECONDS = 900  # of speech; more below half speed, so that the longest text still fits
MAX_REQUESTS = 32  # being spoken or waiting their turn
MAX_WYOMING_CONNECTIONS = 64
STALL_SECONDS = 60.0  # for a client to send its body, or to take more audio
IDLE_SECONDS = 300.0  # between the events of a Wyoming client

_PHONE_SECONDS = 0.09
_COMMA_SECONDS = 0.25


class TooLongError(RequestError):
    """The text could be spoken in parts."""


def as_request_error(error: Exception) -> RequestError:
    """The server's own errors may name its files, so their text goes only to the log."""
    if isinstance(error, RequestError):
        return error
    if isinstance(error, TextError | SettingsError):
        return RequestError(str(error))
    log.error("%s", error)
    return RequestError("the voice could not speak; see the server's log", 500)


def check_length(text: str) -> None:
    if len(text) > MAX_CHARACTERS:
        raise TooLongError(
            f"the text has {len(text)} characters, past the limit of {MAX_CHARACTERS}; "
            "send it in parts"
        )


def check_duration(items: Iterable[Utterance | Played], delivery: Delivery) -> None:
    """Estimate the speech's length, since digits and SSML breaks make short text long."""
    seconds, limit = 0.0, MAX_SECONDS * max(1, 0.5 / delivery.rate)
    comma = delivery.comma_pause or _COMMA_SECONDS
    longest_message = 0.0  # which is played however long it is
    for item in items:
        if isinstance(item, Played):
            seconds += (length := item.message.seconds / speed_of(item, delivery))
            longest_message = max(longest_message, length)
        utterance = utterance_of(item)
        seconds += utterance.opening_seconds + delivery.gap_after(utterance)
        for word in () if isinstance(item, Played) else utterance.words:
            seconds += len(word.phones) * _PHONE_SECONDS / (delivery.rate * word.prosody.rate)
        for word in utterance.words[:-1]:
            seconds += word.pause_seconds or word.pause * comma / delivery.rate
        if seconds > limit + longest_message:
            raise TooLongError(
                f"the text would take longer than the limit of {limit:.0f} seconds to say; "
                "send it in parts"
            )
