"""The site's page of licences."""

import html

from hybrid_tts.bundled import ENGLISH_MODELS


def licences_page() -> str:
    return html.escape((ENGLISH_MODELS / "NOTICE").read_text("utf-8"))
