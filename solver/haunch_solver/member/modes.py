"""Gather the lowest modes of all parts, and say what each looks like."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from haunch_solver.arrays import Array
from haunch_solver.member.description import Analysis, Point, column
from haunch_solver.member.forms import Linear, Quadratic
from haunch_solver.member.mesh import Sites
from haunch_solver.member.results import SHAPE_COMPONENTS, Kind
from haunch_solver.member.theory import Consistent, T

_PURE = 0.99


class Modes(NamedTuple):
    values: Array  # (case, mode)
    kinds: Array
    shapes: Array


def lowest_of(found: Sequence[Modes], count: int) -> Modes:
    values, kinds, shapes = (np.concatenate(each, axis=1) for each in zip(*found, strict=True))
    # A part that has no answer leaves the case without one.
    order = np.argsort(np.nan_to_num(values, nan=-1, posinf=np.inf), axis=1, kind="stable")[
        :, :count
    ]
    cases = np.arange(len(values))[:, None]
    return Modes(values[cases, order], kinds[cases, order], shapes[cases, order])


class Describer:
    def __init__(self, theory: Consistent, elastic: Quadratic, analysis: Analysis) -> None:
        self._theory, self._mesh = theory, theory.mesh
        self._elastic, self._analysis = elastic, analysis

    def needs_vectors(self, fields: Sequence[str]) -> bool:
        return bool(
            self._analysis.positions or (self._analysis.kinds and _only_kind(fields) is None)
        )

    def describe(self, fields: Sequence[str], values: Array, vectors: Array | None) -> Modes:
        kinds = np.full(values.shape, float(_only_kind(fields) or np.nan))
        shapes = np.full((*values.shape, self._analysis.positions, len(SHAPE_COMPONENTS)), np.nan)
        if vectors is not None and self._analysis.kinds and _only_kind(fields) is None:
            kinds = self._kinds(fields, vectors)
        if vectors is not None and self._analysis.positions:
            shapes = self._shapes(fields, vectors)
        missing = ~np.isfinite(values)
        kinds[missing | (not self._analysis.kinds)], shapes[missing] = np.nan, np.nan
        return Modes(values, kinds, shapes)

    @cached_property
    def _twisting(self) -> Quadratic:
        return self._theory.twisting()

    @cached_property
    def _stretching(self) -> Quadratic:
        return self._theory.stretching()

    def _kinds(self, fields: Sequence[str], vectors: Array) -> Array:
        basis = self._mesh.basis
        whole = self._elastic.values(basis, fields, vectors)
        twisting = self._twisting.values(basis, fields, vectors) if "t" in fields else 0 * whole
        stretching = self._stretching.values(basis, fields, vectors) if "u" in fields else 0 * whole
        # A member that only turns or slides on its springs is judged by how it moves.
        if (is_rigid := whole < 1e-6).any():
            moved = (self._motions(self._mesh, fields, vectors, scaled=True) ** 2).sum(axis=2)
            twisting = np.where(is_rigid, moved[..., 3], twisting)
            stretching = np.where(is_rigid, moved[..., 0], stretching)
            whole = np.where(is_rigid, moved.sum(axis=2), whole)
        kinds = {
            Kind.TORSIONAL: twisting >= _PURE * whole,
            Kind.COUPLED: twisting > (1 - _PURE) * whole,
            Kind.AXIAL: stretching > whole / 2,
        }
        return np.select(list(kinds.values()), list(kinds), Kind.FLEXURAL).astype(float)

    def _shapes(self, fields: Sequence[str], vectors: Array) -> Array:
        """The largest of the displacements and of θ times the polar radius is +1."""
        mesh, members = self._mesh, self._mesh.members
        x = members.x[:, :1] + column(members.length) * np.linspace(0, 1, self._analysis.positions)
        sites = Sites.at(members, mesh.nodes, mesh.terms, x)
        shown, between = (
            self._motions(each, fields, vectors, scaled=True) for each in (sites, mesh)
        )
        shown, between = (each.reshape(*vectors.shape[:2], -1) for each in (shown, between))
        # If the positions all fall near nodes of the shape, they would only scale up noise.
        hidden = np.abs(shown).max(axis=2) < 0.1 * np.abs(between).max(axis=2)
        peaks = np.where(hidden, _first_peak(between), _first_peak(shown))
        return np.asarray(self._motions(sites, fields, vectors) / peaks[:, :, None, None] + 0.0)

    def _motions(
        self, sites: Sites, fields: Sequence[str], vectors: Array, *, scaled: bool = False
    ) -> Array:
        """Shape (case, mode, point, component)."""
        twist: Linear = np.sqrt(sites.section.polar_radius_squared) * T if scaled else T
        motions = (*self._theory.motions(self._theory.lever(sites, Point())), twist)
        return np.stack([each.values(sites.basis, fields, vectors) for each in motions], axis=3)


def _only_kind(fields: Sequence[str]) -> Kind | None:
    if len(fields) == 1 and fields[0] in "ut":
        return Kind.AXIAL if fields[0] == "u" else Kind.TORSIONAL
    return None if {"u", "t"} & set(fields) else Kind.FLEXURAL


def _first_peak(values: Array) -> Array:
    """The largest size, with the sign of the first value near it: rounding cannot flip that."""
    sizes = np.abs(values)
    largest = sizes.max(axis=2, keepdims=True)
    first = (sizes >= 0.999 * largest).argmax(axis=2, keepdims=True)
    return np.asarray((largest * np.sign(np.take_along_axis(values, first, axis=2)))[:, :, 0])
