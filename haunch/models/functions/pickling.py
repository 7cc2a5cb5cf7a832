"""Send a function that was given as an object, as from a notebook, and tell when it has changed."""

import dis
import io
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

import cloudpickle

from haunch.errors import InputError
from haunch.models.functions.sources import digest, is_users

_CACHED = type(lru_cache(print))


class Pickled(NamedTuple):
    data: bytes
    digest: str  # of its code, and of the values and functions that it uses
    modules: set[str]  # all that it refers to


def pickle_function(function: Callable[..., Any]) -> Pickled:
    """The user's modules go as they are in memory, with any values that were changed in them."""
    data, own = io.BytesIO(), set[str]()
    try:
        while True:
            summariser = _Summariser(summary := io.BytesIO())
            with _by_value(own):
                summariser.dump(function)
                if (found := set(filter(_is_users, summariser.modules))) <= own:
                    _Sender(data).dump(function)
                    return Pickled(data.getvalue(), digest(summary.getvalue()), summariser.modules)
            own |= found
    except Exception as error:
        raise InputError(
            f"the function cannot be sent to workers ({error}). "
            'Put it in a file, and name it as "file.py:function".'
        ) from None


def _is_users(name: str) -> bool:
    file = getattr(sys.modules.get(name), "__file__", None)
    return isinstance(file, str) and file.endswith(".py") and is_users(name, file)


@contextmanager
def _by_value(names: set[str]) -> Iterator[None]:
    modules = [sys.modules[name] for name in names - cloudpickle.list_registry_pickle_by_value()]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        yield
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)


class _Sender(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, value: Any) -> Any:
        # A cached function is pickled by its name, which a script's or a notebook's cannot be.
        if isinstance(value, _CACHED) and (
            value.__module__ == "__main__" or _is_users(value.__module__)
        ):
            return _cached, (value.__wrapped__, value.cache_parameters())
        return super().reducer_override(value)


def _cached(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    return lru_cache(**options)(function)


class _Summariser(_Sender):
    """Writes a pickle, never to be loaded, without what differs from one Python to the next."""

    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self.modules: set[str] = set()
        self._opened: set[str] = set()

    def persistent_id(self, value: object) -> object:
        if isinstance(value, ModuleType):
            self.modules.add(name := value.__name__)
            if name in self._opened or not _is_users(name):
                return name
            self._opened.add(name)
            return [name, {key: each for key, each in vars(value).items() if key[:2] != "__"}]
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

    def reducer_override(self, value: Any) -> Any:
        if isinstance(home := getattr(value, "__module__", None), str):
            self.modules.add(home)
        if type(value).__module__.startswith("numba.") and hasattr(value, "__wrapped__"):
            return str, (value.__wrapped__,)  # Numba adds a random id, and what it has compiled.
        reduced = super().reducer_override(value)
        if isinstance(value, type) and isinstance(reduced, tuple):  # cloudpickle adds one too.
            attributes = reduced[2][0] if reduced[2:] else {}
            kept = {key: each for key, each in attributes.items() if key != "__firstlineno__"}
            return reduced[0], (value.__name__, value.__bases__), kept
        if isinstance(value, FunctionType) and isinstance(reduced, tuple):  # And the file's path.
            return reduced[0], (value.__code__,), *reduced[2:]
        return reduced


def _imported(code: CodeType) -> Iterator[str]:
    module = ""
    for instruction in dis.get_instructions(code):
        if instruction.opname == "IMPORT_NAME":
            yield (module := instruction.argval)
        elif instruction.opname == "IMPORT_FROM":
            yield f"{module}.{instruction.argval}"
