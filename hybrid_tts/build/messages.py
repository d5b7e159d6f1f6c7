"""Banking the messages that corpora list."""

from collections.abc import Collection, Sequence
from pathlib import Path

from hybrid_tts.build.corpus.layouts import corpus_root, list_messages, message_table
from hybrid_tts.errors import AudioError, CorpusError, TextError
from hybrid_tts.prepare.message_store import MessageRow, prepared_message, replace_messages
from hybrid_tts.speak.messages import read_messages
from hybrid_tts.speak.storage import Storage, raw_manifest


def _name(corpus: Path) -> str:
    return corpus_root(corpus).resolve().name or "corpus"


def message_rows(corpora: Sequence[Path], language: str) -> list[MessageRow]:
    roots = dict.fromkeys(corpus_root(corpus).resolve() for corpus in corpora)
    return [
        MessageRow(recording.id, recording.text, tone, recording.path, _name(root))
        for root in roots
        for recording, tone in list_messages(root, language)
    ]


def check_messages(corpora: Sequence[Path], language: str) -> None:
    """Refuse now, before any slow work, what could not be banked."""
    for row in message_rows(corpora, language):
        try:
            prepared_message(row)
        except (AudioError, TextError) as error:
            raise CorpusError(f"the message {row.id} cannot be banked: {error}") from error


def earlier_sources(voice: Path, corpora: Sequence[Path]) -> set[str]:
    """The corpora whose messages a rebuild from these replaces, beside their own.

    A corpus with a table takes the place of the last build's, which it may be under a new name.
    """
    if not (earlier := raw_manifest(voice)):
        return set()
    banked = {message.source for message in read_messages(Storage(voice))}
    if not any(message_table(corpus_root(corpus)) for corpus in corpora):
        return set()
    sources = earlier.get("sources")
    listed = sources if isinstance(sources, list) else []
    return banked & {str(source.get("name")) for source in listed if isinstance(source, dict)}


def bank_messages(
    voice: Path, corpora: Sequence[Path], language: str, replaced: Collection[str] = ()
) -> int:
    """Make the voice's messages from these corpora what they list now. Returns the bank's size."""
    sources = {*map(_name, corpora), *replaced}
    return replace_messages(voice, sources, message_rows(corpora, language))
