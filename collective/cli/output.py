"""Printing reports, tables and pictures."""

import json
import math
import textwrap
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeAlias

from collective import plots
from collective.cli.options import Options, model_name
from collective.models.table import model_for, named
from collective.notation.export import export
from collective.support.display import long_integers
from collective.support.files import atomic_write, require_writable
from collective.support.table import Table

Report: TypeAlias = dict[str, Any]  # what is printed as a JSON object

WIDTH = 100


def _finite(data: object) -> object:
    """JSON has no infinity and no nan, so they become null."""
    if isinstance(data, dict):
        return {key: _finite(value) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return [*map(_finite, data)]
    return None if isinstance(data, float) and not math.isfinite(data) else data


@long_integers()
def print_json(data: Report) -> None:
    """Expressions, and numbers with more digits than a float, become text."""
    print(json.dumps(_finite(data), default=str))


def records(table: Table) -> list[Report]:
    return [dict(zip(table.columns, row, strict=True)) for row in table.rows]


def exported(options: Options, table: Table) -> bool:
    """Print the table alone, if --csv or --format asks for that."""
    if format := "csv" if options.csv else options.format:
        print(export(table, format))
    return bool(format)


@long_integers()
def print_table(options: Options, name: str, title: str, table: Table) -> None:
    model = model_for(model_name(options)).as_given(0).model
    if options.json:
        size = {"N": options.N, "d": options.d, "model": model}
        print_json({**size, name: records(table)})
    elif not exported(options, table):
        print(f"{title}, N = {options.N}, d = {options.d}{named(model)}\n{table}")


def print_list(title: str, items: Sequence[object], shown: int | None, gap: str = ",") -> None:
    """The first items under a title, broken into lines between items."""
    print(f"\n{title}")
    # No-break spaces keep each item on one line.
    parts = [str(item).replace(" ", "\xa0") for item in items[:shown]]
    if hidden := len(items) - len(parts):
        parts.append(f"... ({hidden} more; --all lists them)".replace(" ", "\xa0"))
    text = f"{gap} ".join(parts) or "none"
    lines = textwrap.wrap(text, WIDTH - 2, break_long_words=False, break_on_hyphens=False)
    print("\n".join(f"  {line}" for line in lines).replace("\xa0", " "))


def save_plot(path: str, draw: Callable[[plots.Axes], object]) -> None:
    require_writable(path)
    figure = plots.pyplot().Figure(layout="constrained")
    draw(figure.subplots())
    with atomic_write(path) as stream:
        figure.savefig(stream, format=Path(path).suffix[1:].lower() or "png", dpi=150)
