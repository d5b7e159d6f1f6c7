"""An analysis as text, as JSON data and as a page."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import jinja2

from hybrid_tts.system.files import replacing

FORMAT_VERSION = 1
MIN_P = 1e-9  # Tukey's p is integrated numerically, and rounds to 0 not far below this
TEMPLATE = Path(__file__).parent / "templates" / "report.html"


def _cell(column: str, value: object) -> str:
    if isinstance(value, float) and column in ("p", "p_holm"):
        return f"{value:.3g}" if value >= MIN_P else f"<{MIN_P:g}"
    if isinstance(value, float):
        return f"{round(value, 3):g}"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "-" if value is None else str(value)


@dataclass(frozen=True)
class Table:
    key: str
    title: str
    rows: Sequence[Mapping[str, Any]]
    note: str = ""  # what is missing, and why

    def cells(self) -> list[list[str]]:
        """The header, then the rows."""
        body = [[_cell(*pair) for pair in row.items()] for row in self.rows]
        return [list(self.rows[0]), *body] if body else []

    def to_text(self) -> str:
        cells = self.cells()
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in cells]
        return "\n".join(filter(None, [self.title, *lines, self.note]))


@dataclass(frozen=True)
class Box:
    """A box plot. The whiskers reach the last values within 1.5 IQR of the box."""

    system: str
    low: float
    q1: float
    median: float
    q3: float
    high: float
    mean: float  # of the listeners' means
    beyond: tuple[float, ...]


@dataclass(frozen=True)
class Report:
    kind: str
    listeners: Mapping[str, int]
    tables: Sequence[Table] = ()
    message: str = ""
    boxes: Sequence[Box] = ()
    scale: tuple[float, float] = (0, 1)

    @property
    def heading(self) -> str:
        counts = ", ".join(f"{count} {name}" for name, count in self.listeners.items())
        return f"Kind: {self.kind}. Listeners: {counts}."

    def to_text(self) -> str:
        parts = [self.heading, self.message, *(table.to_text() for table in self.tables)]
        return "\n\n".join(filter(None, parts))

    def to_dict(self) -> dict[str, Any]:
        notes = {"analysis": self.message} | {table.key: table.note for table in self.tables}
        return {
            "format_version": FORMAT_VERSION,
            "kind": self.kind,
            "listeners": dict(self.listeners),
            **{table.key: list(table.rows) for table in self.tables},
            "notes": {key: note for key, note in notes.items() if note},
        }

    def to_html(self) -> str:
        environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
        return environment.from_string(TEMPLATE.read_text("utf-8")).render(report=self)

    def save_page(self, path: Path) -> None:
        with replacing(path) as draft:
            draft.write_text(self.to_html(), encoding="utf-8", newline="\n")
