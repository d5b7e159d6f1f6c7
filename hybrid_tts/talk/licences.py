"""The site's page of licences. The npm packages hold no licence files, so NOTICE has theirs."""

import html
from collections.abc import Iterator
from importlib.resources import files

from hybrid_tts.bundled import ENGLISH_MODELS
from hybrid_tts.talk import runtime

_HEAD = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="icon.svg">
<title>Licences</title>
<style>
  :root { color-scheme: light dark; font-family: system-ui, sans-serif }
  pre { white-space: pre-wrap; overflow-wrap: anywhere }
</style>
<main>
<h1>Licences</h1>
"""


def _notices() -> Iterator[tuple[str, bytes]]:
    npm = ", ".join(f"{pin.name} {pin.version}" for pin in runtime.NPM_PACKAGES)
    yield f"hybrid-tts, {npm}", (files("hybrid_tts.talk") / "NOTICE").read_bytes()
    yield "English pronunciations", (ENGLISH_MODELS / "NOTICE").read_bytes()
    for pin in runtime.WHEELS:
        for name, content in runtime.wheel_licences(pin).items():
            yield f"{pin.name} {pin.version}: {name}", content
    # Its makers keep one list for all its builds, and put it in the package for Python.
    if (notices := files("onnxruntime") / "ThirdPartyNotices.txt").is_file():
        yield "What ONNX Runtime may hold", notices.read_bytes()


def licences_page() -> str:
    sections = (
        f"<h2>{html.escape(title)}</h2>\n<pre>{html.escape(text.decode(errors='replace'))}</pre>\n"
        for title, text in _notices()
    )
    return f"{_HEAD}{''.join(sections)}</main>\n"
