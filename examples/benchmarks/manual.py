"""The tables of docs/performance.md. A benchmark prints its rows, and with --write stores them.

A table follows the line `<!-- table: NAME -->`. A row replaces the one that has its first cell, so
a part of a benchmark can be run again alone.
"""

import re
import sys
from collections.abc import Sequence
from pathlib import Path

PAGE = Path(__file__).parents[2] / "docs" / "performance.md"
ARGUMENTS = [word for word in sys.argv[1:] if word != "--write"]


def _line(cells: Sequence[object]) -> str:
    return "| " + " | ".join(str(cell).replace("|", r"\|") for cell in cells) + " |"


def _first_cell(line: str) -> str:
    return line.partition(" | ")[0]


def with_row(
    page: str, name: str, columns: Sequence[str], cells: Sequence[object], keys: Sequence[str] = ()
) -> str:
    """`keys`, if given, are the first cells of all rows that belong there, in their order."""
    found = re.search(rf"<!-- table: {re.escape(name)} -->\n\n((?:\|.*\n)*)", page)
    if found is None:
        raise ValueError(f"the page has no place for the table {name!r}")
    rows = {_first_cell(line): line for line in [*found[1].splitlines()[2:], _line(cells)]}
    order = [_first_cell(_line([key, ""])) for key in keys] or rows
    lines = [_line(columns), "|---" * len(columns) + "|", *(rows[k] for k in order if k in rows)]
    return page[: found.start(1)] + "\n".join(lines) + "\n" + page[found.end(1) :]


class Table:
    def __init__(self, name: str, columns: Sequence[str], keys: Sequence[str] = ()) -> None:
        self._name, self._columns, self._keys, self._is_begun = name, columns, keys, False

    def add(self, *cells: object) -> None:
        if not self._is_begun:
            print(f"\n{self._name}\n\n{_line(self._columns)}\n{'|---' * len(self._columns)}|")
        self._is_begun = True
        print(_line(cells), flush=True)
        if "--write" in sys.argv:
            page = PAGE.read_text("utf-8")
            PAGE.write_text(with_row(page, self._name, self._columns, cells, self._keys), "utf-8")


def duration(seconds: float) -> str:
    if seconds >= 180:
        return f"{seconds / 60:.2g} min" if seconds < 5900 else f"{seconds / 60:.0f} min"
    return f"{seconds:.0f} s" if seconds >= 10 else f"{seconds:.2g} s"
