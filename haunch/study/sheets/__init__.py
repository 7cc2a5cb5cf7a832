"""Tables in text files and workbooks, as people save them."""

from haunch.study.sheets.columns import Column
from haunch.study.sheets.options import SheetOptions
from haunch.study.sheets.sheet import Sheet, read_sheet

__all__ = ["Column", "Sheet", "SheetOptions", "read_sheet"]
