"""Rows as a spreadsheet, with the study's facts on a second sheet.

openpyxl lays out the workbook, and the rows are streamed into it here. Its own cells would round
to 16 digits, take "=1+1" for a formula, cut long text, and pass through a huge temporary file.
"""

import io
import json
import re
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from pathlib import Path
from typing import IO, NamedTuple
from xml.sax.saxutils import escape
from zipfile import ZIP_DEFLATED, ZipFile

from haunch.errors import InputError
from haunch.extras import require
from haunch.names import quote
from haunch.store.export.contents import (
    Row,
    as_text,
    attributes,
    heading,
    is_infinite,
    row_batches,
    study_facts,
)
from haunch.store.selection import Query

_MOST_ROWS = 2**20 - 1  # under the header
_MOST_COLUMNS = 2**14
_MOST_CHARACTERS = 2**15 - 1  # in a cell, counted in UTF-16
_MOST_SHEET_BYTES = 2 * 10**9  # More needs ZIP64, which not every spreadsheet reads.
_REMEDY = "Select less with where, outputs or limit, or write Parquet, NetCDF or CSV."

_CASES_PART, _STUDY_PART = "xl/worksheets/sheet1.xml", "xl/worksheets/sheet2.xml"
_END_OF_ROWS = b"</sheetData>"
# What XML cannot hold, and an underscore that would be taken for the start of such an escape.
_NEEDS_ESCAPE = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")


class _Layout(NamedTuple):
    """A workbook whose sheets hold only their headers."""

    parts: dict[str, bytes]
    text_style: int


def write_xlsx(query: Query, path: Path) -> int:
    """A missing value is an empty cell. A sheet has no infinity, so that is the text inf."""
    require("openpyxl", "xlsx", "An xlsx file")
    _check_size(query.count(), len(query.columns))
    layout = _lay_out([heading(query.cases, name) for name in query.columns])
    sheets = {_CASES_PART: row_batches(query), _STUDY_PART: iter([list(_study_rows(query))])}
    counts = {}
    with ZipFile(path, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in layout.parts.items():
            with archive.open(name, "w") as part:
                if name in sheets:
                    before, after = content.split(_END_OF_ROWS)
                    part.write(before)
                    counts[name] = _write_rows(part, sheets[name], layout.text_style)
                    part.write(_END_OF_ROWS + after)
                else:
                    part.write(content)
    return counts[_CASES_PART]


def _check_size(rows: int, columns: int) -> None:
    for count, most, noun in ((rows, _MOST_ROWS, "rows"), (columns, _MOST_COLUMNS, "columns")):
        if count > most:
            raise InputError(f"{count:,} {noun} are more than a sheet's {most:,}. {_REMEDY}")


def _lay_out(headings: Sequence[str]) -> _Layout:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book = Workbook(write_only=True)
    book.properties.creator = "Haunch"
    for title, header, width in (("cases", headings, 13), ("study", ("fact", "value"), 36)):
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        cells = [WriteOnlyCell(sheet, _escaped(text)) for text in header]
        for place, (cell, text) in enumerate(zip(cells, header, strict=True), 1):
            cell.data_type, cell.font = "s", Font(name="Calibri", size=11, bold=True)
            sheet.column_dimensions[get_column_letter(place)].width = max(len(text) + 2, width)
        sheet.append(cells)
        sheet.close()  # Left open on a full disk, it would complain when collected.
    text_cell = WriteOnlyCell(sheet)
    text_cell.quotePrefix = True  # It stays text even when the user edits it.
    text_style = text_cell.style_id  # Asking for it is what adds it to the workbook.
    book.save(saved := io.BytesIO())
    with ZipFile(saved) as archive:
        return _Layout({name: archive.read(name) for name in archive.namelist()}, text_style)


def _study_rows(query: Query) -> Iterator[Row]:
    facts = study_facts(query)
    if "model" in facts and "parameters" in facts:
        parameters = json.loads(facts.pop("parameters"))
        facts |= {f"parameter {name}": value for name, value in parameters.items()}
    for name in query.columns:
        if description := attributes(query.cases, name).get("long_name"):
            facts[f"column {heading(query.cases, name)}"] = description
    piece = _MOST_CHARACTERS // 2  # A character may count twice.
    for name, value in facts.items():
        if isinstance(value, int | float) and value == value:
            yield name, value
        else:
            text = as_text(value)
            yield name, *(text[first : first + piece] for first in range(0, len(text), piece))


def _write_rows(part: IO[bytes], batches: Iterable[list[Row]], text_style: int) -> int:
    from openpyxl.utils import get_column_letter

    count = size = 0
    for rows in batches:
        width = max(map(len, rows), default=0)
        _check_size(count + len(rows), width)  # A store that is being run grows meanwhile.
        letters = [get_column_letter(place + 1) for place in range(width)]
        lines = []
        for number, row in enumerate(rows, count + 2):
            cells = [
                f'<c r="{letter}{number}"{_cell(value, text_style)}</c>'
                for letter, value in zip(letters, row, strict=False)
                if value is not None and value != ""
            ]
            lines.append(f'<row r="{number}">{"".join(cells)}</row>')
        count += len(rows)
        data = "".join(lines).encode()
        if (size := size + len(data)) > _MOST_SHEET_BYTES:
            raise InputError(f"the sheet would be over 2 GB when unpacked. {_REMEDY}")
        part.write(data)
    return count


def _cell(value: object, text_style: int) -> str:
    """A cell's XML between its address and its closing tag."""
    if isinstance(value, bool):
        return f' t="b"><v>{value:d}</v>'
    if isinstance(value, float | int) and not is_infinite(value):
        return f"><v>{value}</v>"
    return _text_cell(str(value), text_style)


@lru_cache(maxsize=256)
def _text_cell(text: str, style: int) -> str:
    if len(text.encode("utf-16-le")) > 2 * _MOST_CHARACTERS:
        raise InputError(
            f"the text {quote(text)} is longer than a cell's {_MOST_CHARACTERS:,} characters. "
            f"{_REMEDY}"
        )
    content = escape(_escaped(text), {"\r": "&#13;"})  # XML reads a bare CR as a line feed.
    return f' s="{style}" t="inlineStr"><is><t xml:space="preserve">{content}</t></is>'


def _escaped(text: str) -> str:
    return _NEEDS_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", text)
