"""Decide the decimal mark of a table from the evidence in its cells."""

import re
from collections.abc import Sequence
from functools import cached_property
from itertools import islice

from haunch.errors import InputError
from haunch.names import quote
from haunch.study.sheets.cells import Cell
from haunch.study.sheets.numbers import Numeral, proven_mark, read_numeral
from haunch.study.sheets.options import setting

_NAMES = {".": "point", ",": "comma"}
_PLAIN = {
    mark: re.compile(
        rf"(?:-?[0-9]{{1,30}}+(?:[{mark}][0-9]{{1,30}}+)?+(?:[eE][-+]?[0-9][0-9]?)?+\n)*+"
    )
    for mark in _NAMES
}
_GROUP_OR_FRACTION = re.compile(r"^-?[1-9][0-9]{0,2}[.,][0-9]{3}$", re.MULTILINE)


class DecimalMarks:
    """What the whole table says of its decimal mark."""

    def __init__(
        self, columns: Sequence[Sequence[Cell]], given: str | None, delimiter: str | None
    ) -> None:
        self.given = given
        self._columns = columns
        self._delimiter = delimiter

    @cached_property
    def _proven(self) -> set[str]:
        marks: set[str] = set()
        for column in self._columns:
            proofs = filter(None, (proven_mark(cell) for cell in column if isinstance(cell, str)))
            marks.update(islice(proofs, 1) if _plain_lines(column) else proofs)
        return marks

    def settle(self, text: str, proven_in_column: str | None) -> str:
        """The decimal mark for text such as 1,234, which both marks can read."""
        if len(self._proven) > 1:
            raise _ambiguous(text, "the table has both decimal points and decimal commas")
        if proven_in_column:
            return proven_in_column
        proven = next(iter(self._proven), None)
        # Another column, of clause numbers perhaps, is too weak to overrule the delimiter's habit.
        habit = {",": ".", ";": ","}.get(self._delimiter or "")
        if habit and habit in text and proven not in (None, habit):
            raise _ambiguous(text, f"only other columns have a decimal {_NAMES[proven or habit]}")
        if proven:
            return proven
        if habit == "." and habit in text:
            return habit
        raise _ambiguous(text, "no other number shows the decimal mark")


class ColumnNumbers:
    """Spells the numerals of one column with a decimal point."""

    def __init__(self, cells: Sequence[Cell], marks: DecimalMarks) -> None:
        self._cells = cells
        self._marks = marks
        proofs = (cell for cell in cells if isinstance(cell, str) and proven_mark(cell))
        self._example = next(proofs, "")
        self._proven = proven_mark(self._example)

    def all_at_once(self) -> list[float] | None:
        """A fast way through the usual column: bare numbers whose one mark is the decimal one."""
        lines = _plain_lines(self._cells)
        if lines is None:
            return None
        doubtful = _GROUP_OR_FRACTION.search(lines)
        for text in (self._example, doubtful[0] if doubtful else ""):
            numeral = read_numeral(text)
            try:
                if numeral and self.spell(text, numeral) != text.replace(",", "."):
                    return None
            except InputError:  # Cell by cell, the message gets its row.
                return None
        return [*map(float, lines.replace(",", ".").split())]

    def spell(self, text: str, numeral: Numeral) -> str:
        if numeral.with_point == numeral.with_comma:
            mark = "."
        else:
            mark = self._marks.given or self._infer(text, numeral)
        spelled = numeral.with_point if mark == "." else numeral.with_comma
        if spelled is not None:
            return spelled
        if self._marks.given:
            raise InputError(
                f'{quote(text)} is not a number with decimal = "{mark}". '
                "Correct the cell, or change decimal beside the table's name."
            )
        raise InputError(
            f"{quote(text)} and {quote(self._example)} above it have different decimal "
            "marks. Use one mark throughout."
        )

    def _infer(self, text: str, numeral: Numeral) -> str:
        if numeral.proves is None:
            return self._marks.settle(text, self._proven)
        return self._proven if self._proven and numeral.is_quantity else numeral.proves


def _plain_lines(cells: Sequence[Cell]) -> str | None:
    """The cells one to a line, if all are bare numbers and no two differ in their mark."""
    texts = [cell for cell in cells if isinstance(cell, str)]
    lines = "\n".join(texts) + "\n"
    one_each = lines.count("\n") == len(texts) == len(cells)
    return lines if one_each and any(each.fullmatch(lines) for each in _PLAIN.values()) else None


def _ambiguous(text: str, reason: str) -> InputError:
    remedy = setting('decimal = "," or decimal = "."')
    return InputError(
        f"{quote(text)} could have decimals or a thousands separator, and {reason}. {remedy}."
    )
