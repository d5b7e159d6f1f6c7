"""Inline Markdown. Its block markup is in blocks.py."""

# Marks that are not read: emphasis, code, escapes, footnotes, and a link's brackets and target.
INLINE_MARK = (
    r"\[\^\w{1,30}\]|`++|~~++|(?<!\d)\*\*++|\*\*++(?!\d)|\\(?=[*_#\[\]$.()])"
    r"|!?\[(?=[^\[\]]{0,300}+\](?:\(|\[(?!\d+\])))"
    r"|\](?:\((?:[^()\s]|\([^()\s]{0,99}+\)){0,999}+(?: \"[^\"]{0,99}+\")?\)|\[(?!\d+\])\w{0,30}\])"
)
# A fenced block or a code span, inside which other markup is literal text.
CODE = r"(?P<code>```(?s:.*?)(?:```|\Z)|`[^`\r\n]{1,300}+`)"
