"""A set of fields that nothing couples to the others, and so is solved by itself."""

import itertools
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from haunch_solver.arrays import Array, Indices
from haunch_solver.eigenvalues import Space
from haunch_solver.member.actions import AtNode, Spread
from haunch_solver.member.forms import Linear, Quadratic
from haunch_solver.member.mesh import Mesh
from haunch_solver.member.results import Fault
from haunch_solver.member.theory import RIGID_MOTIONS
from haunch_solver.reduction import eliminate, inverse_factor

_MECHANISMS = {
    "u": Fault.FREE_ALONG,
    "w": Fault.FREE_VERTICALLY,
    "v": Fault.FREE_SIDEWAYS,
    "t": Fault.FREE_TO_TWIST,
}


def fields_of(work: Linear, cases: int) -> dict[str, Any]:
    """The fields that it involves, each with the cases in which it does."""
    found: dict[str, Any] = {}
    for (name, _), factor in work.terms.items():
        present = np.any(factor, axis=1) if np.ndim(factor) else factor != 0
        found[name] = found.get(name, np.zeros(cases, np.bool_)) | present
    return found


def partition(
    fields: Sequence[str],
    links: Iterable[tuple[str, str, Any]],
    restraints: Sequence[AtNode],
    loads: Sequence[AtNode | Spread],
    cases: int,
) -> Indices:
    """For each case and field, the place of the first field that it is coupled to."""
    labels = np.tile(np.arange(len(fields))[:, None], cases)

    def join(one: str, other: str, where: Any) -> None:
        a, b = labels[fields.index(one)], labels[fields.index(other)]
        if (joined := where & (a != b)).any():
            labels[:] = np.where(joined & (labels == np.maximum(a, b)), np.minimum(a, b), labels)

    for link in links:
        join(*link)
    if "s" in fields:
        join("w", "s", True)
    for each in restraints:
        for (one, a), (other, b) in itertools.combinations(fields_of(each.work, cases).items(), 2):
            join(one, other, a & b)
    # Bending in one plane couples bending in the other to twist, which may bring in more loads.
    loaded = [each for load in loads for each in fields_of(load.work, cases).items()]
    for bent, across in (("w", "v"), ("v", "w")) * 2:
        for name, where in loaded:
            join(across, "t", where & (labels[fields.index(name)] == labels[fields.index(bent)]))
    return np.asarray(labels.T)


class Part:
    def __init__(
        self,
        fields: Sequence[str],
        mesh: Mesh,
        elastic: Quadratic,
        restraints: Sequence[AtNode],
        springs: Array,
    ) -> None:
        self.fields, self._mesh, self._elastic = fields, mesh, elastic
        self._restraints, self._springs = restraints, springs
        self.held = [
            number
            for number, each in enumerate(restraints)
            if any(name in fields for name, _ in each.work.terms)
        ]
        self._size = mesh.basis.shape[3]

    @cached_property
    def _restrained(self) -> tuple[Array, Array, Array, Indices, Array]:
        """Stiffness, rows of the restraints, their springs, their unknowns, and T in q = T y."""
        stiffness = self._elastic.matrix(self._mesh.basis, self.fields)
        rows = np.zeros((len(stiffness), len(self.held), stiffness.shape[1]))
        for place, number in enumerate(self.held):
            rows[:, place] = self._vector(self._restraints[number])
        springs = np.ascontiguousarray(self._springs[:, self.held])
        # The shear part's own level would repeat the bending part's.
        if "s" in self.fields:
            rows[:, :, self.fields.index("s") * self._size + 1] = 0.0
        rigid = np.zeros(stiffness.shape[1], np.bool_)
        rigid[[place for place, _ in self._rigid_motions()]] = True
        diagonal = np.diagonal(stiffness, axis1=1, axis2=2).copy()
        transform, pivots = eliminate(rows, springs, diagonal, rigid)
        return transform.mT @ stiffness @ transform, rows, springs, pivots, transform

    @cached_property
    def _factor(self) -> Space:
        stiffness, rows, springs, pivots, _ = self._restrained
        is_rigid = np.isinf(springs)
        if not is_rigid.all():
            stiffness = stiffness + (rows.mT * np.where(is_rigid, 0, springs)[:, None]) @ rows
        dropped = np.zeros((len(rows), stiffness.shape[1] + 1), np.bool_)
        np.put_along_axis(dropped, np.where(is_rigid, pivots, -1), True, axis=1)
        inverse, ranks, _ = inverse_factor(stiffness, np.ascontiguousarray(dropped[:, :-1]))
        return Space(inverse, ranks)

    @cached_property
    def space(self) -> Space:
        return Space(self._factor.rows @ self._restrained[4].mT, self._factor.ranks)

    def mechanism(self) -> Indices:
        pivots = self._restrained[3]
        fault = np.zeros(len(pivots), np.intp)
        for place, name in self._rigid_motions():
            fault[~(pivots == place).any(axis=1)] = _MECHANISMS[name]
        return fault

    def respond(self, loads: Sequence[AtNode | Spread]) -> tuple[Array, Array] | None:
        """The unknowns (case, 1, unknown), and the reactions of `held`; None with no load."""
        own = [each for each in loads if any(name in self.fields for name, _ in each.work.terms)]
        if not own:
            return None
        stiffness, rows, springs, pivots, transform = self._restrained
        force = np.sum([self._vector(each) for each in own], axis=0)[:, None] @ transform
        moved = force @ self._factor.rows.mT @ self._factor.rows
        is_rigid = np.isinf(springs)
        sprung = -np.where(is_rigid, 0, springs)[:, None] * (moved @ rows.mT)
        unbalanced = (moved @ stiffness - force - sprung @ rows)[:, 0]
        taken = np.where(pivots < 0, 0, np.take_along_axis(unbalanced, pivots, axis=1))
        return moved @ transform.mT, np.where(is_rigid, taken, sprung[:, 0])

    def _vector(self, action: AtNode | Spread) -> Array:
        if isinstance(action, Spread):
            return action.work.vector(self._mesh.basis, self.fields)
        joints = self._mesh.joints.basis
        basis = joints[:, np.arange(joints.shape[1]), action.node[:, 0], None]
        return action.work.vector(basis, self.fields)

    def _rigid_motions(self) -> list[tuple[int, str]]:
        return [
            (self.fields.index(name) * self._size + place, name)
            for name in _MECHANISMS
            if name in self.fields
            for place in RIGID_MOTIONS[name]
        ]
