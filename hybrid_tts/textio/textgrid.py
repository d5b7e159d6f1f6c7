"""Writing Praat's TextGrids, in memory that does not grow with their length."""

import shutil
from collections.abc import Sequence
from typing import IO

_DIGITS = 6
_INSTANT = 10**-_DIGITS


class Tier:
    """Praat wants the count first, so the entries wait in `spool`."""

    def __init__(self, name: str, spool: IO[str], *, of_points: bool = False) -> None:
        self._name, self._spool = name, spool
        self._class, self._entries = (
            ("TextTier", "points") if of_points else ("IntervalTier", "intervals")
        )
        self.count, self.end = 0, 0.0

    def _entry(self, *fields: str) -> None:
        self.count += 1
        self._spool.write(f"        {self._entries} [{self.count}]:\n")
        self._spool.writelines(f"            {field}\n" for field in fields)

    def add_point(self, time: float, label: str) -> None:
        self.end = max(time, self.end + _INSTANT)  # Praat keeps one point for each time
        self._entry(f"number = {self.end:.6f}", f"mark = {_quoted(label)}")

    def add_interval(self, start: float, end: float, label: str) -> None:
        self._fill(start)
        start, self.end = self.end, round(max(end, self.end + _INSTANT), _DIGITS)
        self._entry(f"xmin = {start:.6f}", f"xmax = {self.end:.6f}", f"text = {_quoted(label)}")

    def _fill(self, time: float) -> None:
        """Intervals must leave no gap."""
        if round(time, _DIGITS) > self.end:
            self.add_interval(self.end, time, "")

    def copy_to(self, file: IO[str], number: int, duration: float) -> None:
        if self._entries == "intervals":
            self._fill(duration)
        file.write(
            f'    item [{number}]:\n        class = "{self._class}"\n'
            f'        name = "{self._name}"\n        xmin = 0\n        xmax = {duration:.6f}\n'
            f"        {self._entries}: size = {self.count}\n"
        )
        self._spool.seek(0)
        shutil.copyfileobj(self._spool, file)


def _quoted(label: str) -> str:
    return '"' + " ".join(label.split()).replace('"', '""') + '"'


def write_textgrid(file: IO[str], tiers: Sequence[Tier], seconds: float) -> None:
    duration = max([seconds, *(tier.end for tier in tiers)])
    file.write(
        'File type = "ooTextFile"\nObject class = "TextGrid"\n\n'
        f"xmin = 0\nxmax = {duration:.6f}\ntiers? <exists>\nsize = {len(tiers)}\nitem []:\n"
    )
    for number, tier in enumerate(tiers, start=1):
        tier.copy_to(file, number, duration)
