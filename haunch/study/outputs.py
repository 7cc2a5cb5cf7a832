"""The outputs that a study keeps: the model's own, and those derived by expression."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from haunch.errors import InputError, located
from haunch.models.declaration import ERROR_ESTIMATE, Declaration, Output
from haunch.names import find, is_plain_name, match, quote
from haunch.study.expressions import Expression, Symbols, read_expression
from haunch.study.limits import MAX_RULES
from haunch.study.parameters import NAME_RULE, RESERVED
from haunch.study.tables import Table, label
from haunch.study.units import check_si_unit
from haunch_solver.arrays import Array

ALWAYS_KEPT = (ERROR_ESTIMATE.name, "status", "reason")


class _DerivedTable(Table):
    expression: str = Field(description='an expression as text, such as "critical_load / height"')
    unit: str = Field("", description='its SI unit, such as "N/m"')
    description: str = Field("", description="text")


class Derived(NamedTuple):
    output: Output
    expression: Expression

    def evaluate(self, values: Mapping[str, ArrayLike], outputs: Collection[str]) -> Array:
        """A comparison would turn a missing output into 0, so the result is missing with it."""
        result = self.expression.numbers(values)
        if "id='isnan'" not in self.expression.normal_form():
            for name in set(self.expression.names).intersection(outputs):
                result = np.where(np.isnan(values[name]), np.nan, result)
        return result


def choose_outputs(
    model: Declaration, names: Sequence[str] | None, derived: Collection[str] = ()
) -> tuple[Output, ...]:
    if names is None:
        return model.outputs
    known = {output.name: output for output in model.outputs}
    chosen = [
        match(name, known, f'model "{model.name}" has no output {quote(name)}')
        for name in names
        if not find(name, (*ALWAYS_KEPT, *derived))
    ]
    if not chosen and not derived:
        raise InputError("no output is named. List some, or leave this out to get them all.")
    return tuple(known[name] for name in dict.fromkeys(chosen))


def read_derived(tables: Mapping[str, Any]) -> list[Derived]:
    """Parsed only: `bind_derived` checks them, once the study's names are known."""
    if len(tables) > MAX_RULES:
        raise InputError(f"[derived]: there are more than the limit of {MAX_RULES}. Use fewer.")
    derived = []
    for name, raw in tables.items():
        with located(_place(name)):
            table = _DerivedTable.read(raw if isinstance(raw, dict) else {"expression": raw})
            expression = read_expression(table.expression)
            output = Output(name, table.description or expression.text, check_si_unit(table.unit))
            derived.append(Derived(output, expression))
    return derived


def bind_derived(
    derived: Sequence[Derived], model: Declaration, symbols: Symbols, axes: Collection[str]
) -> tuple[Derived, ...]:
    """Each may use parameters, the model's outputs and the derived outputs before it."""
    known = {**symbols, **dict.fromkeys(output.name for output in model.outputs)}
    bound = []
    for output, expression in derived:
        with located(_place(output.name)):
            if find(output.name, (*known, *axes, *model.inputs, *RESERVED)):
                raise InputError("this name is taken, or is reserved. Choose another.")
            if not is_plain_name(output.name):
                raise InputError(NAME_RULE)
            bound.append(Derived(output, expression.bind(known)))
        known[output.name] = None
    return tuple(bound)


def _place(name: str) -> str:
    return f"[derived] {label(name)}"
