"""From format 1 of the studio's folder, where a phrase was a take like any other."""

import logging
import re
from collections.abc import Callable, Sequence
from difflib import SequenceMatcher

from hybrid_tts.build.corpus.script.candidates import words_of
from hybrid_tts.build.corpus.types import Recording
from hybrid_tts.errors import HybridTTSError
from hybrid_tts.prepare.message_store import MessageRow, prepared_message
from hybrid_tts.studio.folder import FORMAT_VERSION, StudioFolder
from hybrid_tts.studio.message_table import TAKE_ID
from hybrid_tts.studio.prompts import shipped_prompts

_CORRECTED = 0.6  # the share of its words that a corrected prompt keeps
_BUILT_FROM = 105  # seconds; format 1 built no voice from less

log = logging.getLogger(__name__)


def _phrases(folder: StudioFolder) -> list[Recording]:
    """The takes that were made in the studio, and whose text is no prompt."""
    notes = folder.notes
    prompts = set(map(words_of, (*shipped_prompts(folder.language), *notes.added, *notes.wanted)))
    # Correcting a take's text put its prompt among the skipped ones.
    skipped = prompts.intersection(map(words_of, notes.skipped))
    phrases = []
    for take in folder.takes():
        if not re.fullmatch(TAKE_ID, take.id) or (words := words_of(take.text)) in prompts:
            continue
        if any(SequenceMatcher(None, words, each).ratio() >= _CORRECTED for each in skipped):
            continue
        try:
            prepared_message(MessageRow(take.id, take.text, "", take.path))
            phrases.append(take)
        except HybridTTSError as error:
            log.warning("%s stays a take, and is not banked: %s", take.id, error)
    return phrases


def migrate(
    folder: StudioFolder, seconds: Callable[[Sequence[Recording]], float], enough: float
) -> None:
    """Phrases become messages. They stay takes too only if the voice rests on them.

    No audio moves, and each step may run again, so a kill between two loses nothing.
    """
    if folder.notes.format_version == FORMAT_VERSION:
        return
    if phrases := _phrases(folder):
        total, own = seconds(folder.takes()), seconds(phrases)
        fall_short = any(total - own < least <= total for least in (enough, _BUILT_FROM))
        are_needed = fall_short or (total >= enough and own > total / 2)
        folder.bank_takes(phrases)
        if not are_needed:
            folder.unlist_takes({take.path for take in phrases})
        log.warning("%d phrases are now messages, in messages.csv", len(phrases))
    folder.note(format_version=FORMAT_VERSION)
