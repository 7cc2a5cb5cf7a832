"""From supports and restraints to the freedoms that they hold."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from haunch.models.declaration import Inputs
from haunch.models.member.general_form import END_KINDS, OTHER_NAMES, STIFFNESS_UNITS
from haunch.models.schemas import filled
from haunch_solver.arrays import Array
from haunch_solver.member import Members, Point, Restraint


def end_supports(inputs: Inputs, chosen: Mapping[str, str]) -> list[Any]:
    return list(filled(inputs, "supports") or chosen["ends"].split("-"))


def build_restraints(members: Members, ends: list[Any], between: list[Any]) -> list[Restraint]:
    """Unless something holds ux, the start does so at its centroid; or the end, if that is free."""
    start, end = (
        list(_held(x, support)) for x, support in zip(members.x.T[[0, -1]], ends, strict=True)
    )
    restraints = [*start, *end]
    for table in between:
        restraints += [each for x in _places(members, table) for each in _held(x, table)]
    if not any(each.freedom == "ux" for each in restraints):
        restraints.append(Restraint(members.x[:, -1 if end and not start else 0], "ux"))
    return restraints


def place_along(members: Members, table: Mapping[str, Any]) -> Any:
    return table["x"] if "x" in table else members.x[:, 0] + table["position"] * members.length


def point_in_section(table: Mapping[str, Any]) -> Point:
    at, (y, z) = table.get("at"), table.get("offset", (0.0, 0.0))
    return Point("origin", at[0] + y, at[1] + z) if isinstance(at, list) else Point(at, y, z)


def _places(members: Members, table: Mapping[str, Any]) -> list[Array]:
    if "count" in table:
        shares = np.linspace(0, 1, table["count"] + 2)[1:-1]
        return [place_along(members, {"position": each}) for each in shares]
    key = "x" if "x" in table else "position"
    values = table[key] if isinstance(table[key], list) else [table[key]]
    return [place_along(members, {key: each}) for each in values]


def _held(x: Array, support: Any) -> Iterator[Restraint]:
    if not isinstance(support, dict):
        support = dict.fromkeys(END_KINDS[support] if isinstance(support, str) else support, True)
    point = point_in_section(support)
    for key, value in support.items():
        freedom = OTHER_NAMES.get(key, key)
        if freedom in STIFFNESS_UNITS and value is not False:
            yield Restraint(x, freedom, np.inf if isinstance(value, bool | str) else value, point)
