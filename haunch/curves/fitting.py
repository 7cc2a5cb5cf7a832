"""Fit a study's own design curves, or any formula, to results."""

import json
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from haunch.curves.fitted import Fit
from haunch.curves.points import Points, gather_points
from haunch.curves.search import best_coefficients
from haunch.errors import FitError, InputError, located
from haunch.names import counted, match, quote
from haunch.store.cases import Cases, Results
from haunch.study.document import plain
from haunch.study.expressions import Expression, all_of
from haunch.study.fits import FitPlan, FitTable, fit_place, plan_fit, read_fit_tables
from haunch_solver.arrays import Array, Indices


def fit(
    results: Results,
    name: str | None = None,
    *,
    target: str | None = None,
    formula: str | None = None,
    where: str | None = None,
    reduce: Mapping[str, str] | None = None,
    coefficients: Sequence[str] | None = None,
    compare: Sequence[str] | None = None,
) -> list[Fit]:
    """Fit design curves to a store or dataset by least squares. The result is always a list.

    The study's own fits are made, or only the one called `name`: `where` narrows their condition,
    and any other keyword replaces their setting. With no `name`, `target` and `formula` together
    describe one new fit instead.
    A warning says when cases had to be left out.
    """
    given = {
        "target": target,
        "formula": formula,
        "where": where,
        "reduce": reduce,
        "coefficients": coefficients,
        "compare": compare,
    }
    cases = Cases(results)
    fits = [make_fit(cases, *each) for each in choose_fits(cases, name, given).items()]
    for each in fits:
        if each.left_out:
            warnings.warn(f"{each.name}: {each.notes[0]}", stacklevel=2)
    return fits


def own_fits(cases: Cases) -> dict[str, FitTable]:
    return read_fit_tables(json.loads(cases.dataset.attrs.get("study", "{}")).get("fit", {}))


def choose_fits(cases: Cases, name: str | None, settings: Mapping[str, Any]) -> dict[str, FitTable]:
    given = {key: plain(value) for key, value in settings.items() if value is not None}
    with located(cases.source):
        if name is None and "target" in given and "formula" in given:
            return {str(given["target"]): FitTable.read(given)}
        tables = own_fits(cases)
        if not tables:
            raise InputError("the study has no fits of its own. Give both a target and a formula.")
        if name is not None:
            name = match(name, tables, f"the study has no fit {quote(name)}")
            tables = {name: tables[name]}
        if "formula" in given:
            given.setdefault("coefficients", [])
        changed = {key: FitTable.read(dict(table) | given) for key, table in tables.items()}
    if "where" not in given:
        return changed
    return {
        key: table.model_copy(update={"where": all_of([tables[key].where, table.where])})
        for key, table in changed.items()
    }


def make_fit(cases: Cases, name: str, table: FitTable) -> Fit:
    with located(f"{cases.source}: {fit_place(name)}"):
        cases = cases.along([*table.expression_names(), *table.reduce])
        plan = plan_fit(table, cases.symbols, cases.grid)
        points = gather_points(cases, plan)
        shown = (*plan.variables, *plan.target.names)
        units = {variable: cases.unit(variable) for variable in shown}

        def assess(label: str, formula: Expression, coefficients: Mapping[str, float]) -> Fit:
            errors = formula.numbers({**points.columns, **coefficients}) - points.target
            if not np.isfinite(errors).all():
                raise FitError(f"{label} has no value at some points. Leave them out with where.")
            return Fit(
                name=label,
                target=plan.target.text,
                where=plan.where.text if plan.where else None,
                reduce=dict(plan.reduce),
                coefficients=dict(coefficients),
                rms_error=float(np.sqrt(np.mean(np.square(errors)))),
                max_error=float(np.abs(errors).max()),
                _expression=formula,
                _points=points,
                _units=units,
            )

        compared = (assess(each.source, form, each.published) for each, form in plan.comparisons)
        return replace(
            assess(name, plan.formula, _solve(plan, points)), comparisons=tuple(compared)
        )


def _solve(plan: FitPlan, points: Points) -> dict[str, float]:
    names, count = plan.coefficients, len(points.target)
    if not names:
        return {}
    if count <= len(names):
        raise FitError(
            f"{counted(count, 'point')} cannot test {counted(len(names), 'coefficient')}. "
            "Select or sweep more cases, or use a simpler formula."
        )
    scale = float(np.abs(points.target).max()) or 1.0

    def residuals(coefficients: Array, chosen: Indices) -> Array:
        values = {name: column[chosen] for name, column in points.columns.items()}
        curve = plan.formula.numbers(values | dict(zip(names, coefficients, strict=True)))
        return (curve - points.target[chosen]) / scale

    hints = [
        np.array([named.published[name] for name in names])
        for named, _ in plan.comparisons
        if named.published.keys() == set(names)
    ]
    return dict(zip(names, best_coefficients(residuals, names, count, hints).tolist(), strict=True))
