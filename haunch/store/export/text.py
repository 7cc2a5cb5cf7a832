"""Rows as text: CSV, JSON, or a table to read."""

import csv
import json
from collections.abc import Callable
from typing import Any, TextIO

from haunch.store.export.contents import Row, heading, is_infinite, row_batches
from haunch.store.selection import Query

_NUMBER_WIDTH = 13
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")


class _LineFeeds:
    """Ends CSV rows in LF. Told to do so itself, `csv` would leave a CR in a cell unquoted."""

    def __init__(self, file: TextIO) -> None:
        self._file = file

    def write(self, row: str) -> None:
        self._file.write(row.removesuffix("\r\n") + "\n")


def write_csv(query: Query, file: TextIO) -> int:
    """Full precision; a missing value is an empty cell."""
    writer = csv.writer(_LineFeeds(file))
    writer.writerow(_without_formulas(tuple(query.columns)))
    count = 0
    for rows in row_batches(query):
        writer.writerows(map(_without_formulas, rows))
        count += len(rows)
    return count


def _without_formulas(row: Row) -> list[Any]:
    """An apostrophe keeps a spreadsheet from running text."""
    return [
        f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell
        for cell in row
    ]


def write_json(query: Query, file: TextIO) -> int:
    """A list of objects, one a line; a missing value is null. JSON has no infinity: it is text."""
    count = 0
    file.write("[")
    for rows in row_batches(query):
        for row in rows:
            cells = [json.dumps(cell) if is_infinite(cell) else cell for cell in row]
            file.write(",\n" if count else "\n")
            file.write(json.dumps(dict(zip(query.columns, cells, strict=True))))
            count += 1
    file.write("\n]\n")
    return count


def write_table(query: Query, file: TextIO) -> int:
    """Aligned columns: outputs to 7 digits, and axes in full, to be pasted into a condition."""
    cases = query.cases
    layout = []
    for name in query.columns:
        title = heading(cases, name)
        labels = cases.symbols[name]
        digits = 12 if name in cases.grid.names else 2 if name == "error_estimate" else 7
        width = max(len(title), *map(len, labels or [" " * (_NUMBER_WIDTH + (digits > 7))]))
        layout.append((title, str.ljust if labels else str.rjust, width, digits))

    def write_row(cells: Row) -> None:
        texts = (
            align(f"{cell:.{digits}g}" if isinstance(cell, float) else _text(cell), width)
            for cell, (_, align, width, digits) in zip(cells, layout, strict=True)
        )
        file.write("  ".join(texts).rstrip() + "\n")

    write_row(tuple(title for title, *_ in layout))
    count = 0
    for rows in row_batches(query):
        for row in rows:
            write_row(row)
        count += len(rows)
    return count


WRITERS: dict[str, Callable[[Query, TextIO], int]] = {
    "table": write_table,
    "csv": write_csv,
    "json": write_json,
}


def _text(cell: object) -> str:
    return "-" if cell is None else str(cell)
