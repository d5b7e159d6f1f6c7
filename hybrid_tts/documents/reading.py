"""Telling what kind of document a file is, by its content and then its name, and reading it."""

import logging
import os
import re
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

from hybrid_tts.documents.document import (
    MAX_FILE_BYTES,
    MAX_UNPACKED_BYTES,
    STRUCK,
    Document,
    DocumentError,
    IsWord,
    with_arabic_labels,
)
from hybrid_tts.documents.plain import read_markdown, read_plain
from hybrid_tts.documents.subtitles import read_substation, read_subtitles
from hybrid_tts.errors import TextError, require
from hybrid_tts.text.languages import load_language
from hybrid_tts.textio.decoding import LINE_END, MAX_TEXT_BYTES, read_text_file
from hybrid_tts.zips import UnsafeZip, open_zip

log = logging.getLogger(__name__)

_KINDS = "plain text, Markdown, HTML, EPUB, DOCX, RTF, PDF, SRT or WebVTT"
_PAGE = re.compile(
    rb"(?is)\s*+(?:<\?xml[^>]*+>\s*+|(?><!--.*?-->)\s*+)*+<(?:!doctype html|html|head|body)\b"
)
_SUBTITLES = re.compile(r"\s*+(?:WEBVTT|(?:\d++\s++)?[\d:,.]{5,}+ *+--> *+\d)")
_MARKDOWN = re.compile(r"(?m)^(?:#{1,6} \S|```)|\A---\r?\ntitle:")
_OLE = b"\xd0\xcf\x11\xe0"


def _read_zip(path: Path, is_word: IsWord, language: str) -> Document:
    try:
        with open_zip(path, MAX_UNPACKED_BYTES) as archive:
            names = archive.namelist()
            if "META-INF/container.xml" in names:
                require("documents", "selectolax", "tinycss2", "defusedxml")
                from hybrid_tts.documents.epub import read_epub

                return read_epub(archive, is_word, language)
            if any(name.startswith("word/") for name in names):
                require("documents", "lxml")
                from hybrid_tts.documents.word import read_docx

                return read_docx(archive, is_word)
    except UnsafeZip as error:
        raise DocumentError(f"{error}; get it again, or save it as plain text") from error
    raise DocumentError(f"is a zip file, but no EPUB or DOCX; save it as {_KINDS}")


def _whole(path: Path) -> bytes:
    if path.stat().st_size > MAX_TEXT_BYTES:
        raise DocumentError(f"is larger than {MAX_TEXT_BYTES:,} bytes; split it")
    return path.read_bytes()


def _read_text(path: Path, language: str) -> Document:
    text, suffix = read_text_file(path, language=language, as_given=True), path.suffix.lower()
    if _SUBTITLES.match(text) or (suffix in (".srt", ".vtt") and "-->" in text):
        return read_subtitles(LINE_END.sub("\n", text))
    if text.lstrip().startswith("[Script Info]"):
        return read_substation(LINE_END.sub("\n", text))
    is_markdown = suffix in (".md", ".markdown") or (suffix != ".txt" and _MARKDOWN.search(text))
    return read_markdown(text) if is_markdown else read_plain(text)


def _read(path: Path, language: str) -> Document:
    is_word = load_language(language).is_known
    if not os.path.isfile(path):  # a pipe can be read only once
        return _read_text(path, language)
    if path.stat().st_size > MAX_FILE_BYTES:
        raise DocumentError(f"is larger than the limit of {MAX_FILE_BYTES >> 20} MB; split it")
    with path.open("rb") as file:
        head, suffix = file.read(4096), path.suffix.lower()
    unmarked = head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
    if head.startswith(b"PK\3\4"):
        return _read_zip(path, is_word, language)
    if unmarked.lstrip().startswith(b"%PDF-") or (suffix == ".pdf" and b"%PDF-" in head):
        require("documents", "pypdfium2")
        from hybrid_tts.documents.pdf import read_pdf

        return read_pdf(path, is_word)
    if unmarked.lstrip().startswith(b"{\\rtf"):
        from hybrid_tts.documents.rtf import read_rtf

        return read_rtf(_whole(path), is_word)
    if head.startswith(_OLE):
        raise DocumentError("is an encrypted DOCX or an old Word file; save it as a plain DOCX")
    if head[60:68] == b"BOOKMOBI":
        raise DocumentError("is a Kindle book; convert it to EPUB")
    if _PAGE.match(unmarked) or suffix in (".html", ".htm", ".xhtml"):
        if find_spec("selectolax") and find_spec("tinycss2"):
            from hybrid_tts.documents.html import decode_markup, read_html

            return read_html(decode_markup(_whole(path), str(path), language), is_word)
        log.warning("Without the documents extra, a page's navigation is read too.")
    try:
        return _read_text(path, language)
    except TextError as error:
        if suffix not in (".epub", ".docx", ".pdf"):
            raise
        raise DocumentError(f"is damaged, or is no {suffix[1:].upper()}; get it again") from error


def read_document(path: Path, language: str) -> Document:
    """Logs what was left out. It opens no other file, and fetches nothing."""
    try:
        document = _read(path, language)
    except DocumentError as error:
        raise TextError(f"{path} {error}.") from error
    except OSError as error:
        raise TextError(f"Cannot read {path}: {error.strerror}; check the path.") from error
    if document.left_out.pop(STRUCK, 0):
        log.warning("Some text is struck through, and is read like the rest.")
    if kinds := [f"{kind} ({n})" for kind, n in document.left_out.most_common() if kind and n]:
        log.warning("Left out: %s.", ", ".join(kinds))
    if not document.chapters and document.source is None:
        raise TextError(f"{path} holds no text to read; check the file.")
    return replace(with_arabic_labels(document), title=document.title or path.stem)
