"""Check the keys and types of a table against a pydantic class, with one plain message."""

from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError

from haunch.errors import InputError, located
from haunch.names import listed, match, quote


def _split_text(value: object) -> object:
    return listed(value) if isinstance(value, str) else value


Names = Annotated[list[str], BeforeValidator(_split_text)]
Texts = Annotated[
    list[str], BeforeValidator(lambda each: [each] if isinstance(each, str) else each)
]


class Table(BaseModel):
    """Each field's description completes the sentence "Give ..."."""

    model_config = ConfigDict(extra="forbid", frozen=True, strict=True)

    @classmethod
    def read(cls, table: object) -> Self:
        if not isinstance(table, Mapping):
            raise InputError(
                f"expected a table, not {quote(table)}. Its keys are {', '.join(cls.model_fields)}."
            )
        refuse_repeats(table)
        fields: dict[str, Any] = {}
        for key, value in table.items():
            with located(label(key)):
                fields[match(key, cls.model_fields, "there is no such key here")] = value
        try:
            return cls.model_validate(fields)
        except ValidationError as error:
            first = error.errors()[0]
            key = str(first["loc"][0])
            cause = (
                "is missing" if first["type"] == "missing" else f"cannot be {quote(first['input'])}"
            )
            remedy = cls.model_fields[key].description
            raise InputError(f"{key} {cause}. Give {remedy}.") from None


def refuse_repeats(keys: Iterable[str]) -> None:
    seen: dict[str, str] = {}
    for key in keys:
        folded = key.strip().casefold()
        if folded in seen:
            raise InputError(
                f"{quote(seen[folded])} and {quote(key)} are the same name, "
                "as letter case does not count. Keep one of them."
            )
        seen[folded] = key


def label(key: str) -> str:
    """A key as a message names it."""
    return key if key.isidentifier() and len(key) < 80 else quote(key)
