"""Check that the rows under a header are cases, with each cell under its own heading."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress

from haunch.errors import InputError
from haunch.names import counted, quote
from haunch.study.sheets.cells import Grid, Row, column_letters, is_value, show
from haunch.study.sheets.columns import Column
from haunch.study.sheets.options import setting

_TOTAL = re.compile(
    r"(?:(?:grand |sub-?)?total[es]?|sum|summe|gesamt|somme|suma|soma|totaal|razem|итого|всего"
    r"|合计|合計|[Σ∑]) ?:?",
    re.IGNORECASE,
)
_STATISTIC = re.compile(r"(?:average|avg|mean|median|mittelwert|moyenne|std|stdev) ?:?", re.I)


def data_rows(header: Row, below: list[Row], grid: Grid) -> list[Row]:
    rows = [row for row in below if not (row.is_comment and _is_remark(row, header, grid))]
    if not rows:
        raise InputError(
            f"there are no rows under the header in row {header.number}. Give a row for each case."
        )
    headings = [(index, show(header.cells[index]).casefold()) for index in header.filled]
    above = header
    for row in rows:
        if all(show(row.at(index)).casefold() == heading for index, heading in headings):
            raise InputError(f"row {row.number} repeats the header. Delete the row.")
        first = row.first
        if _TOTAL.fullmatch(first) or (row is rows[-1] and _STATISTIC.fullmatch(first)):
            raise InputError(
                f"row {row.number}: {quote(first)} looks like a summary, not a case. "
                "Delete the row, or rename it if it is a case."
            )
        if row.number > above.number + 1 and row is not rows[-1] and _starts_table(row, above):
            raise InputError(
                f"row {row.number}: {quote(first)} looks like the header of a second table. "
                "Keep one table in a sheet, or delete the empty row above it if it is a case."
            )
        above = row
    _refuse_footer(rows)
    if grid.delimiter is not None:
        _check_widths(header, rows, grid.delimiter)
    return rows


def _is_remark(row: Row, header: Row, grid: Grid) -> bool:
    """Whether a row that starts with # is a comment, rather than a case such as "#3"."""
    if row.first.startswith("# ") and (len(row.filled) == 1 or not row.has_values):
        return True
    if len(row.filled) == 1 and len(header.filled) > 1:
        return True
    if grid.delimiter is None:
        return False
    raise InputError(
        f"row {row.number}: {quote(row.first)} could start a case or a comment. "
        "Delete the # to use the row, or the row to leave it out."
    )


def _starts_table(row: Row, above: Row) -> bool:
    words = [index for index in row.filled if is_value(above.at(index))]
    return len(row.filled) > 1 and not row.has_values and len({*map(row.at, words)}) > 1


def _refuse_footer(rows: list[Row]) -> None:
    last = rows[-1]
    if len(last.filled) == 1 and not last.has_values and any(len(row.filled) > 1 for row in rows):
        raise InputError(
            f"row {last.number}: {quote(last.first)} looks like a note, not a case. "
            "Delete it or start it with #, or fill in the row if it is a case."
        )


def _check_widths(header: Row, rows: list[Row], delimiter: str) -> None:
    """A delimiter too few or too many would move values into other columns."""
    needed = header.filled[-1] + 1
    unnamed = [index for index in range(header.filled[0], needed) if header.cells[index] == ""]
    # "1,5" split in two can push an empty last cell out, where it looks like a trailing comma.
    longest = math.inf
    if delimiter == "," and any(row.at(needed - 1) == "" for row in rows):
        longest = max(len(header.cells), min(len(row.cells) for row in rows))
    for row in rows:
        count = len(row.cells)
        if count == needed and not unnamed:
            continue
        if count < needed:
            remedy = "Give each row a cell for every column, even if empty"
        elif any(row.cells[len(header.cells) :]) or (count > longest and row.at(needed - 1)):
            remedy = "Name every column, and put quotes round cells that hold the delimiter"
        else:
            _refuse_stray_numbers(row, [*unnamed, *range(needed, count)], delimiter)
            continue
        start = quote((delimiter or " ").join(map(show, row.cells)))
        raise InputError(
            f"row {row.number} ({start}) has {counted(count, 'cell')}, but the header in row "
            f"{header.number} has {needed}. {remedy}."
        )


def _refuse_stray_numbers(row: Row, unnamed: list[int], delimiter: str) -> None:
    for index in unnamed:
        if is_value(row.cells[index]):
            spaces = setting('delimiter = "space"')
            raise InputError(
                f"row {row.number}, column {column_letters(index)}: {quote(row.cells[index])} "
                "stands under no heading. Name the column or move the value."
                + (f" {spaces} if tabs only align the columns." if delimiter == "\t" else "")
            )


def refuse_sums(rows: list[Row], columns: Sequence[Column]) -> None:
    """Refuse a last row that adds up the others and has no label to say so."""
    if len(rows) < 3:
        return
    *_, third, second, last = rows
    apart = last.number - second.number > second.number - third.number or (
        last.filled[0] > max(second.filled[0], third.filled[0])
    )
    # 1, 2, 3 is an ordinary series, so a row like any other needs more of a coincidence.
    if not apart and len(rows) < 4:
        return
    sums = 0
    for column in columns:
        with suppress(InputError):  # A broken column is reported if it is used.
            *above, total = column.values()
            numbers = [value for value in above if isinstance(value, float) and value]
            if isinstance(total, float) and len(numbers) > 1:
                if math.isclose(total, sum(numbers), rel_tol=1e-9):
                    sums += 1
                elif not apart:
                    return
    if sums >= (1 if apart else 2):
        raise InputError(
            f"row {last.number} holds the sums of the rows above it. "
            "Delete the row, or move it up if it is a case."
        )
