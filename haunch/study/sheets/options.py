"""What users can say about a table that its file leaves open."""

from typing import Literal

from pydantic import Field, field_validator

from haunch.study.tables import Table

_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " "}


class SheetOptions(Table):
    sheet: str | None = Field(None, description="the name of a sheet, in quotes")
    encoding: str | None = Field(None, description='a text encoding such as "cp1252" or "utf-8"')
    delimiter: str | None = Field(None, description='one sign such as ";", or "tab" or "space"')
    decimal: Literal[".", ","] | None = Field(None, description='"." or ","')
    header_row: int | None = Field(None, ge=1, description="the header's row, counted from 1")

    @field_validator("encoding")
    @classmethod
    def _check_encoding(cls, name: str | None) -> str | None:
        if name is not None:
            try:
                "a".encode(name)
            except LookupError:
                raise ValueError(name) from None
        return name

    @field_validator("delimiter")
    @classmethod
    def _read_delimiter(cls, given: str | None) -> str | None:
        if given is None:
            return None
        sign = _DELIMITER_NAMES.get(given.casefold(), given)
        if len(sign) != 1 or sign.isalnum() or sign in '"\r\n\0.+-':
            raise ValueError(given)
        return sign


def setting(assignment: str) -> str:
    """The remedy of giving an option."""
    return f"Set {assignment} beside the table's name"
