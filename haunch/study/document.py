"""The tables of a study file as they are written, before their meaning is checked."""

import json
from collections.abc import Mapping
from os import PathLike
from typing import Any

import numpy as np
from pydantic import Field

from haunch.errors import InputError
from haunch.names import quote
from haunch.study.limits import MAX_AXIS_VALUES
from haunch.study.tables import Names, Table, Texts

_DEEPEST_NESTING = 20


class Document(Table):
    name: str | None = Field(None, description='text, such as "my-study"')
    description: str = Field("", description="text")
    model: str = Field(description='the name of a model, such as model = "portal"')
    outputs: Names | None = Field(None, description='a list of names, such as ["mu", "beta"]')
    vectorised: bool = Field(False, description="true or false")
    units: dict[str, str] = Field({}, description='a table such as { load = "N" }')
    time_limit: Any = Field(None, description='seconds, or text such as "10 min"')
    constraints: Texts = Field([], description='a list of conditions, such as ["height < span"]')
    parameters: dict[str, Any] = Field({}, description="a table headed [parameters]")
    sweep: dict[str, Any] = Field({}, description="a table headed [sweep]")
    derived: dict[str, Any] = Field({}, description="a table headed [derived]")
    fit: dict[str, Any] = Field({}, description="one table a fit, headed [fit.NAME]")

    def to_json(self) -> str:
        return json.dumps(self.model_dump(exclude_defaults=True), default=str)


def plain(value: Any, depth: int = 0) -> Any:
    """Python's and NumPy's containers and scalars as the ones that TOML would give."""
    if depth > _DEEPEST_NESTING:
        raise InputError("lists or tables are nested too deeply. Flatten them.")
    if isinstance(value, str | float | int | np.generic):
        return value.item() if isinstance(value, np.generic) else value
    if isinstance(value, Mapping):
        return {str(key): plain(each, depth + 1) for key, each in value.items()}
    if isinstance(value, PathLike):
        return str(value)
    refuse_attached_unit(value)
    if hasattr(value, "__array__"):
        value = np.asanyarray(value)
        if not value.ndim:
            return value.item()
    if isinstance(value, list | tuple | range | np.ndarray):
        # One value past the limit is enough for the axis to be refused by name.
        return [plain(each, depth + 1) for each in value[: MAX_AXIS_VALUES + 1]]
    return value


def refuse_attached_unit(value: object) -> None:
    """NumPy would strip it in silence. Pint and xarray call it `units`, Astropy `unit`."""
    for attribute in ("units", "unit"):
        unit = str(getattr(value, attribute, "1"))
        if unit != "1":
            raise InputError(
                f"a value carries the unit {quote(unit)}. "
                'Give plain SI numbers, or text such as "200 mm".'
            )
