"""Plain text, Markdown, and subtitles in SRT or WebVTT.

The front end reads the inline marks of the first two, so their text stays as it is.
"""

import re
from collections import Counter
from contextlib import suppress
from html import unescape

from hybrid_tts.documents.document import Block, Chapter, Document, DocumentError, by_headings
from hybrid_tts.text.markup.markdown import paragraphs

_LINE = re.compile(r"[^\r\n]*+(?:\r\n?|\n|\Z)")
_FRONT_MATTER = re.compile(
    r"---[ \t]*\r?\n(?=\w[\w -]*:)(.{0,10000}?)\n(?:---|\.\.\.)[ \t]*(?=\r?\n|\Z)", re.S
)
_FOOTNOTE = re.compile(r"(?m)^\[\^[\w-]{1,30}\]:.*(?:\n(?:[ \t\r]*\n[ \t]+)?[^\r\n\[#].*)*+")
_IMAGE = re.compile(r"!\[[^\[\]]{0,300}+\](?:\([^()]{0,999}+\)|\[[^\[\]]{0,99}+\])")
_NOT_SPOKEN = re.compile(r"(?m)^ {0,3}\[[^\[\]]{1,99}\]: +\S+.*|\{[#.][\w .#=\"-]{1,99}\}|^:::.*")
MAX_SECONDS = 24 * 3600
_TIME = r"(?:\d{1,4}:)?\d{1,2}:\d{1,2}(?:[.,]\d{1,3})?"
TIMING = re.compile(rf"(?m)^[ \t]*({_TIME})[ \t]*-->[ \t]*({_TIME}).*$")
_STYLING = re.compile(r"(?s)<rt>.{0,200}?</rt>|</?[a-zA-Z\d][^<>]{0,200}>|\{\\[^{}]{0,200}\}")
_SOUND = re.compile(r"\[[^\[\]]{0,200}\]|^\([^()]{0,200}\)$")
_NEXT_NUMBER = re.compile(r"\n[ \t]*\d+[ \t]*\n\Z")


def _blank(text: str) -> str:
    return re.sub(r"[^\r\n]", " ", text)


def read_plain(text: str) -> Document:
    blocks = [Block(text[start:end]) for start, end in paragraphs(text)]
    return Document(by_headings(blocks), source=text)


def _metadata(front_matter: str) -> dict[str, str]:
    import yaml

    with suppress(yaml.YAMLError, RecursionError):
        if isinstance(fields := yaml.load(front_matter, yaml.BaseLoader), dict):
            values = {key: fields.get(key, "") for key in ("title", "author")}
            lists = {
                key: each if isinstance(each, list) else [each] for key, each in values.items()
            }
            return {
                k: ", ".join(x for x in each if isinstance(x, str)) for k, each in lists.items()
            }
    return {}


def _title_lines(front_matter: str, about: dict[str, str]) -> str:
    """Blank but for the title and the author, each with a full stop at the next line's start."""
    kept = list(_blank(front_matter))
    for key, value in about.items():
        pattern = rf"(?m)^{key}:[ \t\"']*({re.escape(value)})[ \t\"'\r]*\n"
        if value and (found := re.search(pattern, front_matter)):
            kept[found.start(1) : found.end(1)], kept[found.end()] = value, "."
    return "".join(kept)


def read_markdown(text: str) -> Document:
    from markdown_it import MarkdownIt

    text = re.sub(r"\r(?!\n)", "\n", text)
    left_out, about, head = Counter[str](), {}, ""
    if front := _FRONT_MATTER.match(text):
        about, text = _metadata(front[1]), text[front.end() :]
        head = _title_lines(front[0], about)
    for kind, pattern in (("footnote", _FOOTNOTE), ("picture", _IMAGE)):
        text, left_out[kind] = pattern.subn(lambda match: _blank(match[0]), text)
    lines, blocks = _LINE.findall(text), [Block(value) for value in about.values() if value]
    parser = MarkdownIt("commonmark").enable("table").disable("inline")
    tokens = [token for token in parser.parse(text) if token.map]
    for token in tokens:
        assert token.map
        rows = slice(*token.map)
        if token.type in ("fence", "code_block"):
            lines[rows] = map(_blank, lines[rows])
            left_out["code block"] += 1
        elif token.type in ("paragraph_open", "heading_open", "tr_open", "html_block"):
            level = int(token.tag[1]) if token.type == "heading_open" else 0
            written = _NOT_SPOKEN.sub("", "".join(lines[rows])).strip()
            blocks += [Block(written, level)] * bool(written)
    source = head + _NOT_SPOKEN.sub(lambda match: _blank(match[0]), "".join(lines))
    title, author = about.get("title", ""), about.get("author", "")
    return Document(by_headings(blocks), title, author, left_out=left_out, source=source)


def _seconds(written: str) -> float:
    fields = reversed(written.replace(",", ".").split(":"))
    return sum(float(field) * 60.0**power for power, field in enumerate(fields))


def read_subtitles(text: str) -> Document:
    timings, cues, left_out = list(TIMING.finditer(text)), [], Counter[str]()
    for timing, following in zip(timings, [*timings[1:], None], strict=False):
        body = text[timing.end() : following.start() if following else len(text)]
        first, *rest = re.split(r"\n[ \t]*\n", body, maxsplit=1)
        written = first if rest or not following else _NEXT_NUMBER.sub("", first)
        written = re.sub(r"(?m)^\s*(?:[-–]|>>)\s*(?=\D)|♪", "", unescape(_STYLING.sub("", written)))
        spoken, sounds = _SOUND.subn("", " ".join(written.split()))
        left_out["description of a sound"] += sounds
        times = _seconds(timing[1]), _seconds(timing[2])
        if max(times) > MAX_SECONDS:
            raise DocumentError(f"has a subtitle at {timing[1]}, past the limit of 24 hours")
        if spoken.strip():
            cues.append(Block(spoken.strip(), times=times))
    if (broken := len(re.findall(r"\d[ \t]*-->", text)) - len(timings)) > 0:
        left_out["subtitle whose times cannot be read"] = broken
    cues.sort(key=lambda cue: (cue.times or (0, 0))[0])
    return Document((Chapter("Subtitles", tuple(cues)),) * bool(cues), left_out=left_out)
