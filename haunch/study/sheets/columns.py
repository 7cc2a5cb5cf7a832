"""A column of a table, whose cells are interpreted only when they are asked for."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

from haunch.errors import InputError, located
from haunch.names import quote
from haunch.study.sheets.cells import ERROR_CODE, Cell, Faulty, Formatted, show
from haunch.study.sheets.decimals import ColumnNumbers, DecimalMarks
from haunch.study.sheets.encodings import refuse_guess
from haunch.study.sheets.numbers import read_numeral

_Result = TypeVar("_Result")


@dataclass(frozen=True)
class Source:
    """What the columns of one table share."""

    header_row: int
    rows: Sequence[int]
    marks: DecimalMarks
    code_page_unknown: bool


@dataclass(frozen=True, eq=False)
class Column:
    heading: str
    full_heading: str
    unit: str
    _cells: Sequence[Cell] = field(repr=False)
    _source: Source = field(repr=False)
    _problem: str | None = field(default=None, repr=False)  # with the heading

    def values(self) -> list[float | str | bool | None]:
        """Numbers in the column's unit, None for empty cells, and text for the rest."""
        numbers = ColumnNumbers(self._cells, self._source.marks)
        if plain := numbers.all_at_once():
            self._check_heading()
            return list(plain)
        return self._convert(lambda cell: self._value(cell, numbers))

    def texts(self) -> list[str]:
        """The cells as labels."""
        return self._convert(self._text)

    def _check_heading(self) -> None:
        with located(f"row {self._source.header_row}"):
            if self._source.code_page_unknown:
                refuse_guess(self.heading, self.unit)
            if self._problem:
                raise InputError(self._problem)

    def _convert(self, convert: Callable[[Cell], _Result]) -> list[_Result]:
        self._check_heading()
        results: list[_Result] = []
        try:
            for cell in self._cells:
                results.append(convert(cell))
        except InputError as error:
            row = self._source.rows[len(results)]
            raise InputError(f"row {row}, column {quote(self.heading)}: {error}") from None
        return results

    def _value(self, cell: Cell, numbers: ColumnNumbers) -> float | str | bool | None:
        if isinstance(cell, str):
            numeral = read_numeral(cell)
            if numeral is None:
                return self._text(cell) or None
            spelled = numbers.spell(cell, numeral)
            if not numeral.unit:
                return _finite(float(spelled), cell)
            if self._source.code_page_unknown:
                refuse_guess("", numeral.unit)
            return spelled + numeral.unit
        if isinstance(cell, Faulty):
            raise InputError(cell.problem)
        if isinstance(cell, Formatted):
            if cell.unit == self.unit or {cell.unit, self.unit} == {"%", "percent"}:
                return cell.shown
            return cell.stored if cell.unit == "%" and not self.unit else show(cell)
        return _finite(cell, cell)

    def _text(self, cell: Cell) -> str:
        if isinstance(cell, Faulty) and cell.label is None:
            raise InputError(cell.problem)
        text = show(cell)
        if ERROR_CODE.fullmatch(text):
            raise InputError(f"{quote(text)} is a spreadsheet's error. Correct the cell.")
        if self._source.code_page_unknown:
            numeral = read_numeral(text)
            refuse_guess(*(("", numeral.unit) if numeral else (text,)))
        return text


def _finite(number: float, written: object) -> float:
    if not math.isfinite(number):
        raise InputError(f"{quote(written)} is too large a number. Correct the cell.")
    return number
