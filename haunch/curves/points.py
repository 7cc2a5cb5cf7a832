"""The points that a fit is made to: cases selected, checked and reduced."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from haunch.errors import FitError
from haunch.models.status import Status
from haunch.names import counted
from haunch.store.cases import Block, Cases
from haunch.study.expressions import Expression
from haunch.study.fits import SHORT_NAME, FitPlan
from haunch_solver.arrays import Array, Mask

# No axis or variable can have these names, as none starts with an underscore.
_TARGET, _GOOD = "_target", "_good"


@dataclass(frozen=True)
class Points:
    columns: dict[str, NDArray[Any]]  # the variables of the formula and its comparisons
    target: Array
    left_out: int  # cases
    notes: tuple[str, ...]


def gather_points(cases: Cases, plan: FitPlan) -> Points:
    kept_axes = [name for name in cases.grid.names if name not in plan.reduce]
    frames = [
        frame for block in cases.blocks() if (frame := _select(cases, block, plan)) is not None
    ]
    if not frames:
        raise FitError("no case meets the where condition. Loosen it.")
    table = pd.concat(frames, ignore_index=True)
    selected, bad = len(table), int((~table[_GOOD]).sum())
    if plan.reduce:
        # One missing case would bias its whole minimum or mean, so the point goes with it.
        table[_GOOD] = table.groupby(_keys(table, kept_axes))[_GOOD].transform("all")
    table = table[table[_GOOD]]
    left_out = selected - len(table)
    if table.empty:
        raise FitError(
            f"{bad:,} of the {counted(selected, 'selected case')} are not ok or have no value, "
            'which leaves no point to fit. See "haunch status" for the reasons.'
        )

    notes = []
    if left_out:
        shared = f", and {left_out - bad:,} reduced together with them" if left_out > bad else ""
        notes.append(f"Left out: {counted(bad, 'case')} not ok or without a value{shared}.")
    notes += _cautions(cases, plan, table, kept_axes)
    table = _reduce(table, plan, kept_axes)
    columns = {name: np.array(table[name].tolist()) for name in plan.variables}
    return Points(columns, table[_TARGET].to_numpy(np.float64), left_out, tuple(notes))


def _cautions(
    cases: Cases, plan: FitPlan, table: pd.DataFrame, kept_axes: list[str]
) -> Iterator[str]:
    """What is allowed, but is often not what was meant."""
    fixed = cases.grid.parameters.fixed
    for name in plan.variables:
        if name in fixed and SHORT_NAME.fullmatch(name):
            yield f"{name} is the study's parameter, {fixed[name]}, and is not fitted."
    used = cases.grid.parameters.sources(plan.variables)
    for name in used.intersection(cases.coordinates):
        used.update(map(str, cases.dataset[name].dims))
    pooled = [name for name in kept_axes if name not in used and table[name].nunique() > 1]
    if pooled:
        yield f"The points also vary along {', '.join(pooled)}, which the formula does not name."
    if plan.reduce:
        sizes = table.groupby(_keys(table, kept_axes)).size()
        if sizes.min() < sizes.max():
            yield (
                "A condition or constraint cuts some reductions short: points stand for "
                f"{sizes.min():,} to {sizes.max():,} cases."
            )


def _select(cases: Cases, block: Block, plan: FitPlan) -> pd.DataFrame | None:
    chosen, untested = _apply_condition(cases, block, plan.where)
    if chosen.any() and "status" in cases.outputs:  # A constraint is a condition like `where`.
        chosen &= block.codes("status") != Status.EXCLUDED
    if not chosen.any():
        return None
    names = dict.fromkeys((*cases.grid.names, *plan.variables))
    values = block.values((*names, *plan.target.names))
    frame = pd.DataFrame({name: block.pick(values[name], chosen) for name in names})
    frame = frame.assign(**{_TARGET: block.pick(plan.target.numbers(values), chosen)})
    good = np.isfinite(frame.select_dtypes("number")).all(axis=1) & ~untested[chosen]
    if "status" in cases.outputs:
        good &= block.pick(block.codes("status"), chosen) == Status.OK
    return frame.assign(**{_GOOD: good})


def _apply_condition(cases: Cases, block: Block, where: Expression | None) -> tuple[Mask, Mask]:
    """The cases that meet `where` or might, and those that only might, for want of a value."""
    chosen, untested = np.ones(block.shape, np.bool_), np.zeros(block.shape, np.bool_)
    for clause in where.clauses() if where else ():
        unknown = np.zeros(block.shape, np.bool_)
        for name in clause.names:
            if name in cases.outputs and cases.symbols[name] is None:
                unknown |= np.isnan(block.stored(name))
        chosen &= block.select(clause) | unknown
        untested |= unknown
    return chosen, untested


def _keys(table: pd.DataFrame, axes: list[str]) -> list[pd.Series]:
    return [table[name] for name in axes] or [pd.Series(0, table.index)]


def _reduce(table: pd.DataFrame, plan: FitPlan, kept_axes: list[str]) -> pd.DataFrame:
    """Reduce the target over one axis after another, in the order in which they are written."""
    carried = [name for name in plan.variables if name not in kept_axes]
    later = list(plan.reduce)
    for axis, how in plan.reduce.items():
        later.remove(axis)
        groups = table.groupby(_keys(table, [*kept_axes, *later]), sort=False)
        for name in carried:
            if (groups[name].nunique() > 1).any():
                raise FitError(
                    f"{name} changes along {axis}, which is reduced away. "
                    "Remove one from the formula, or the other from reduce."
                )
        target = groups[_TARGET]
        reduced = (target.min() + target.max()) / 2 if how == "midrange" else target.agg(how)
        table = groups.head(1).assign(**{_TARGET: reduced.to_numpy()})
    return table
