"""What every kind of entry has in common, and the two kinds that list their values."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from haunch.errors import InputError, located
from haunch.models.declaration import Scalar
from haunch.names import counted, find
from haunch.study.axes import Axis, PlannedAxis, plan_axis, refuse_repeated_values, written_values
from haunch.study.parameters import Varying
from haunch.study.tables import label

Fixed = Mapping[str, float | str]


class Named(NamedTuple):
    """A varying name in its proper spelling, and the model's parameter of that name, if any."""

    name: str
    parameter: Scalar | None


class Entry(ABC):
    """Read in two stages: the names first, and the values once those are understood."""

    varying: list[Varying]

    def __init__(self, key: str) -> None:
        self.key = key
        self.place = f"[sweep.{label(key)}]"

    @abstractmethod
    def plan(self, names: Sequence[Named], fixed: Fixed) -> PlannedAxis:
        """`names` correspond to `varying`."""

    def member(self, key: str, raw: object) -> Varying:
        is_label = find(key, [self.key]) is not None
        return Varying(key, f"{self.place} {label(key)}", written_values(raw), is_label)

    def join(self, members: Sequence[Axis], description: str) -> Axis:
        """A member that has the entry's own name labels the rows; otherwise they are numbered."""
        for member, given in zip(members, self.varying, strict=True):
            if find(member.name, [self.key]):
                with located(given.place):
                    refuse_repeated_values(member)
                return replace(
                    member, members=tuple(each for each in members if each is not member)
                )
        numbers = np.arange(1, members[0].values.size + 1, dtype=np.int64)
        return Axis(self.key, numbers, None, description, tuple(members))


class Together(Entry):
    """Lists or ranges of one length, whose values are taken row by row."""

    def __init__(self, key: str, table: Mapping[str, Any]) -> None:
        super().__init__(key)
        self._raws = list(table.values())
        self.varying = [self.member(*each) for each in table.items()]

    def plan(self, names: Sequence[Named], fixed: Fixed) -> PlannedAxis:
        plans = []
        for given, (name, parameter), raw in zip(self.varying, names, self._raws, strict=True):
            with located(given.place):
                plans.append(plan_axis(name, raw, parameter, fixed))
                if plans[-1].length != plans[0].length:
                    raise InputError(
                        f"this has {counted(plans[-1].length, 'value')}, and {names[0].name} has "
                        f"{plans[0].length:,}. They move together, so give each the same number."
                    )

        def build() -> Axis:
            members = []
            for given, plan in zip(self.varying, plans, strict=True):
                with located(given.place):
                    members.append(plan.build())
            return self.join(members, "row number")

        return PlannedAxis(plans[0].length, build)


class Single(Together):
    """One list or range."""

    def __init__(self, key: str, raw: object) -> None:
        super().__init__(key, {key: raw})
        self.place = f"[sweep] {label(key)}"
        self.varying = [Varying(key, self.place, written_values(raw))]
