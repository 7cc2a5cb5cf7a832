"""Declare a user's function as a model, from its signature and from what the study gives it."""

import copy
import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from haunch.errors import InputError
from haunch.models.declaration import Declaration
from haunch.models.functions.code import Argument, Code, Inspection
from haunch.models.functions.returned import ResultReader
from haunch.models.isolation.messages import Call, Calls
from haunch.models.isolation.process import SolverProcess, UnavailableError


@dataclass(frozen=True, kw_only=True)
class Function:
    """How to call the function for a study's cases."""

    code: Code
    vectorised: bool
    # Of the arguments that get numbers or labels. "whole": not annotated, but given integers.
    kinds: Mapping[str, str]
    literals: Mapping[str, Any]  # lists and tables, passed as they are written
    outputs: tuple[str, ...] | None  # None keeps all that it returns
    taken: frozenset[str]

    def facts(self) -> dict[str, Any]:
        """What its results depend on, apart from the parameters."""
        return {
            "sources": dict(sorted(self.code.digests.items())),
            "vectorised": self.vectorised,
            "literals": json.loads(json.dumps(self.literals, default=str)),
            "outputs": None if self.outputs is None else sorted(self.outputs),
        }

    def load(self) -> Call:
        function, reader = self.code.load(), ResultReader(self.outputs, self.taken)

        def call(arguments: dict[str, Any], size: int | None) -> dict[str, Any]:
            if self.literals:  # A case that changes a list must not change the next.
                arguments |= copy.deepcopy(self.literals)
            return reader.read(function(**arguments), size)

        return call

    def calls(self, values: Mapping[str, Any], count: int, *, together: bool) -> Calls:
        fixed: dict[str, Any] = {}
        varying: dict[str, Any] = {}
        for name, kind in self.kinds.items():
            value = np.asarray(values[name])
            # Arrays of integers overflow and have no negative powers, so they must be asked for.
            kind = kind if kind != "whole" else "float" if self.vectorised and value.ndim else "int"
            if not value.ndim:
                fixed[name] = _python_values(value.reshape(1), kind)[0]
            elif self.vectorised:
                whole = kind == "bool" or (kind == "int" and _all_whole(value))
                varying[name] = value.astype(kind) if whole else value
            else:
                varying[name] = _python_values(value, kind)
        if self.vectorised:
            return Calls.of_arrays(fixed, varying, count, together=together)
        return Calls(fixed, varying, count, None)


def _all_whole(values: Any) -> bool:
    return bool(((values == np.round(values)) & (np.abs(values) < 2**62)).all())


def _python_values(values: Any, kind: str) -> list[Any]:
    plain: list[Any] = (values.astype(bool) if kind == "bool" else values).tolist()
    if kind == "int":
        return [int(each) if each.is_integer() else each for each in plain]
    return plain


@dataclass(frozen=True, kw_only=True)
class FunctionModel(Declaration):
    function: Function
    signature: Mapping[str, Argument]
    takes_any: bool  # It has **keywords.

    @property
    def inputs(self) -> Sequence[str]:
        return tuple({**self.signature, **self.function.kinds})

    def needs(self) -> Iterator[tuple[list[str], str]]:
        for name, argument in self.signature.items():
            if argument.required and name not in self.function.literals:
                yield [name], "it has no default"


def inspect_function(code: Code) -> tuple[Code, dict[str, Argument]]:
    """Load it once, for its signature and for the modules that reading its text did not find."""
    try:
        with SolverProcess(code.inspect) as process:
            found: Inspection = process.greeting
    except UnavailableError as error:
        raise InputError(f"{code.name}: {error}") from None
    return code.with_modules(found), found.arguments
