"""Check what a user's function returned, before any of it is stored."""

from collections.abc import Collection, Mapping
from numbers import Real
from typing import Any

import numpy as np

from haunch.models.declaration import ERROR_ESTIMATE
from haunch.models.isolation.messages import BadResultError
from haunch.names import is_plain_name, quote, suggest

MAX_OUTPUTS = 500


class ResultReader:
    """`wanted` is None to keep every output. `taken` holds the names in use, in lower case."""

    def __init__(self, wanted: tuple[str, ...] | None, taken: Collection[str]) -> None:
        self._wanted = wanted
        self._taken = taken
        self._kept: dict[tuple[Any, ...], tuple[str, ...]] = {}

    def read(self, returned: Any, size: int | None) -> dict[str, Any]:
        """Floats, or with a `size`, arrays of that length."""
        if type(returned) is not dict:
            returned = returned._asdict() if hasattr(returned, "_asdict") else returned
            if not isinstance(returned, Mapping):
                raise BadResultError(
                    f"it is {type(returned).__name__}. Return a dict, as in {{'load': load}}."
                )
        names = tuple(returned)
        if (kept := self._kept.get(names)) is None:
            kept = self._kept[names] = self._choose(names)
        return {
            name: value if type(value := returned[name]) is float else _numbers(name, value, size)
            for name in kept
        }

    def _choose(self, names: tuple[Any, ...]) -> tuple[str, ...]:
        if self._wanted is not None:
            for name in self._wanted:
                if name not in names:
                    raise BadResultError(f"it has no {name}. {suggest(name, map(str, names))}")
            return (*self._wanted, *(each for each in names if each == ERROR_ESTIMATE.name))
        if len(names) > MAX_OUTPUTS:
            raise BadResultError(f"it has more than {MAX_OUTPUTS} outputs. List those to keep.")
        taken = set(self._taken)
        for name in names:
            if not (isinstance(name, str) and is_plain_name(name)):
                raise BadResultError(
                    f"{quote(name)} cannot name an output. Use ASCII letters, digits and _."
                )
            if name.casefold() in taken and name != ERROR_ESTIMATE.name:
                raise BadResultError(
                    f"the name {name} is taken, whatever its letter case. "
                    "Rename it, or list the others in the study's outputs."
                )
            taken.add(name.casefold())
        return tuple(map(str, names))


def _numbers(name: str, value: Any, size: int | None) -> Any:
    if value is None or isinstance(value, Real):
        return np.nan if value is None else float(value)
    if any(str(getattr(value, each, "1")) not in ("1", "") for each in ("units", "unit")):
        raise BadResultError(f"{name} carries a unit. Return plain SI numbers.")
    array = np.asanyarray(value)
    if array.dtype.kind not in "fiub":
        kind = "complex" if array.dtype.kind == "c" else type(value).__name__
        raise BadResultError(f"{name} is {kind}, not a real number. Leave it out of the outputs.")
    array = np.array(np.ma.filled(array.astype(np.float64), np.nan))
    if array.size == 1 and (size in (None, 1) or not array.ndim):
        return array.item()
    if array.shape != (size,):
        raise BadResultError(
            f"{name} has the shape {array.shape}. Return one number a case for each output."
        )
    return array
