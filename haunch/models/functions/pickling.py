"""Send a function that was given as an object, as from a notebook, and tell when it has changed."""

import dis
import io
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import CodeType, ModuleType
from typing import Any, NamedTuple

import cloudpickle

from haunch.errors import InputError
from haunch.models.functions.sources import digest


class Pickled(NamedTuple):
    data: bytes
    digest: str  # of its code, and of the values and functions that it uses
    modules: set[str]  # all that it refers to


def pickle_function(function: Callable[..., Any]) -> Pickled:
    summary = io.BytesIO()
    summariser = _Summariser(summary)
    try:
        with _by_value(getattr(getattr(function, "func", function), "__module__", None)):
            data = cloudpickle.dumps(function)
            summariser.dump(function)
    except Exception as error:
        raise InputError(
            f"the function cannot be sent to workers ({error}). "
            'Put it in a file, and name it as "file.py:function".'
        ) from None
    return Pickled(data, digest(summary.getvalue()), summariser.modules)


@contextmanager
def _by_value(name: str | None) -> Iterator[None]:
    """Send the function as it is in memory, with any of its module's values that were changed."""
    module = sys.modules.get(name or "")
    ours = module is not None and name not in cloudpickle.list_registry_pickle_by_value()
    if ours:
        cloudpickle.register_pickle_by_value(module)
    try:
        yield
    finally:
        if ours:
            cloudpickle.unregister_pickle_by_value(module)


class _Summariser(cloudpickle.Pickler):  # type: ignore[misc]
    """Writes a pickle, never to be loaded, without what differs from one Python to the next."""

    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self.modules: set[str] = set()

    def persistent_id(self, value: object) -> object:
        if isinstance(value, ModuleType):
            self.modules.add(value.__name__)
            return value.__name__
        if isinstance(value, set | frozenset):
            return sorted(map(repr, value))
        if isinstance(value, CodeType):  # without its file and lines
            self.modules.update(_imported(value))
            arguments = (value.co_argcount, value.co_kwonlyargcount, value.co_varnames)
            return [
                value.co_code,
                value.co_exceptiontable,
                value.co_consts,
                value.co_names,
                arguments,
            ]
        return None

    def reducer_override(self, value: object) -> object:
        if isinstance(home := getattr(value, "__module__", None), str):
            self.modules.add(home)
        if hasattr(value, "py_func") and not isinstance(value, type):  # Numba adds a random id.
            return str, (value.py_func,)
        reduced = super().reducer_override(value)
        if isinstance(value, type) and isinstance(reduced, tuple):  # So does cloudpickle.
            return reduced[0], (value.__name__, value.__bases__), *reduced[2:]
        return reduced


def _imported(code: CodeType) -> Iterator[str]:
    module = ""
    for instruction in dis.get_instructions(code):
        if instruction.opname == "IMPORT_NAME":
            yield (module := instruction.argval)
        elif instruction.opname == "IMPORT_FROM":
            yield f"{module}.{instruction.argval}"
