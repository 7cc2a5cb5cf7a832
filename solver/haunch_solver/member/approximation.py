"""Solve members once, with polynomials of one degree."""

from collections.abc import Sequence

import numpy as np

from haunch_solver.arrays import Array, Indices, Mask
from haunch_solver.eigenvalues import Space, lowest_modes
from haunch_solver.member.actions import Actions, AtNode, Spread
from haunch_solver.member.description import Analysis, Members, column, take
from haunch_solver.member.forms import Quadratic, pick
from haunch_solver.member.mesh import Mesh
from haunch_solver.member.modes import Describer, Modes, lowest_of
from haunch_solver.member.parts import Part, fields_of, partition
from haunch_solver.member.peaks import largest_size
from haunch_solver.member.results import Fault, Kind, MemberSolution
from haunch_solver.member.ripples import Ripples
from haunch_solver.member.soltani import Soltani
from haunch_solver.member.theory import T1, T2, Consistent, Forces

_NEAR = 0.98
_IN_PLANE = ("u", "w", "s")


def approximate(members: Members, nodes: Array, terms: int, analysis: Analysis) -> MemberSolution:
    """Its `error` allows only for modes that this degree cannot show: inf if one must exist."""
    problem = _Problem(members, nodes, terms, analysis)
    patterns = problem.patterns()
    if (patterns == patterns[0]).all():
        return problem.solve()
    solution = MemberSolution.empty(len(nodes), analysis)
    for pattern in np.unique(patterns):
        cases = np.flatnonzero(patterns == pattern)
        part = _Problem(take(members, cases), nodes[cases], terms, take(analysis, cases))
        solution.put(cases, part.solve())
    return solution


class _Problem:
    """Setting it up is cheap, and tells whether its cases can be solved together."""

    # These follow from the forces, which `solve` finds first.
    _geometric: Quadratic
    _held_geometric: Quadratic
    _limits: tuple[Array, Array]
    _ripples: Ripples

    def __init__(self, members: Members, nodes: Array, terms: int, analysis: Analysis) -> None:
        self._analysis, self._cases = analysis, len(nodes)
        self._mesh = Mesh(members, nodes, terms)
        self._theory = theory = (Soltani if analysis.theory == "soltani" else Consistent)(
            self._mesh, analysis
        )
        self._actions = Actions(theory)
        self._restraints = self._actions.restraints()
        self._growing, self._held = (self._actions.loads(constant=each) for each in (False, True))
        self._elastic = theory.elastic()
        self._kinetic = theory.kinetic() if analysis.vibration else Quadratic(self._mesh.weights)
        self._describer = Describer(theory, self._elastic, analysis)
        links = [*self._elastic.links(), *self._kinetic.links(), *theory.further_links()]
        loads = [*self._growing, *self._held]
        self._labels = partition(theory.fields, links, self._restraints, loads, self._cases)
        self._stable = np.ones(self._cases, np.bool_)
        self._held_spaces: dict[Part, Space] = {}
        self._springs = np.zeros((self._cases, len(members.restraints)))
        for place, each in enumerate(members.restraints):
            self._springs[:, place] = each.stiffness

    def patterns(self) -> Indices:
        """A number for each way in which the cases are solved. No case then depends on another."""
        marks = [np.not_equal(self._analysis.preload, 0)]
        for each in (*self._growing, *self._held, *self._restraints):
            marks += fields_of(each.work, self._cases).values()
        patterns = self._labels @ (8 ** np.arange(self._labels.shape[1]))
        for mark in marks:
            if mark.any() and not mark.all():
                patterns = np.unique(2 * patterns + mark, return_inverse=True)[1]
        return np.asarray(patterns)

    def solve(self) -> MemberSolution:
        analysis, theory = self._analysis, self._theory
        solution = MemberSolution.empty(self._cases, analysis)
        labels = dict(zip(theory.fields, self._labels[0].tolist(), strict=True))
        parts = [
            self._part([name for name in labels if labels[name] == label])
            for label in sorted(set(labels.values()))
        ]
        growing, held = self._forces(parts, self._growing), self._forces(parts, self._held)
        self._geometric, self._held_geometric = theory.geometric(growing), theory.geometric(held)
        self._limits = self._shear_limits(growing, held)
        for part in parts:
            self._under_held_loads(part)  # They may buckle a part that nothing else looks at.

        needs_factor = analysis.vibration and analysis.preload_is_ratio and np.any(analysis.preload)
        if analysis.buckling or analysis.in_plane or needs_factor:
            self._ripples = Ripples(theory, growing, held)
            self._buckle(parts, solution)
            solution.error = self._ripples.doubt(solution.load_factor[:, -1])
            if analysis.critical_forces:
                self._critical_forces(growing, held, solution)
            solution.error[np.isinf(solution.load_factor[:, 0]) & self._must_buckle(growing)] = (
                np.inf
            )
        if analysis.vibration:
            self._vibrate(parts, solution)
        solution.fault[~self._stable] = Fault.BUCKLED_BY_CONSTANT_LOADS
        for part in parts:
            solution.fault = np.where((found := part.mechanism()) > 0, found, solution.fault)
        return solution

    def _part(self, fields: Sequence[str]) -> Part:
        return Part(fields, self._mesh, self._elastic, self._restraints, self._springs)

    def _forces(self, parts: Sequence[Part], loads: Sequence[AtNode | Spread]) -> Forces:
        actions, basis = list(loads), self._mesh.basis
        twist = [np.zeros(self._mesh.x.shape)] * 2
        for part in parts:
            if response := part.respond(loads):
                moved, reactions = response
                for number, size in zip(part.held, reactions.T, strict=True):
                    actions.append(self._restraints[number].times(size[:, None]))
                if moved is not None and "t" in part.fields:
                    twist = [each.values(basis, part.fields, moved)[:, 0] for each in (T2, T1)]
        return self._actions.forces(actions, (twist[0], twist[1]))

    def _shear_limits(self, growing: Forces, held: Forces) -> tuple[Array, Array]:
        """The factor at which N reaches G As: in compression at each point; in tension at any.

        Engesser's member buckles at the first, in a wave too short for any polynomial. Past the
        second, Haringx's energy has roots that mean nothing.
        """
        never = np.full((self._cases, 1), np.inf)
        if self._analysis.shear == "none":
            return never, never
        sign = -1 if self._analysis.shear == "engesser" else 1
        spare = self._theory.shear_rigidity - sign * held.axial
        self._stable &= (spare > 0).all(axis=1) | (sign > 0)
        factors = np.where(sign * growing.axial > 0, spare / np.abs(growing.axial), np.inf)
        return (factors, never) if sign < 0 else (never, factors.min(axis=1, keepdims=True))

    def _modes(self, part: Part, loaded: Space | None, matrix: Array) -> Modes:
        """`loaded` stands for the part's own space if loads have changed its stiffness."""
        count, with_shapes = self._analysis.modes, self._describer.needs_vectors(part.fields)
        if loaded is None and not with_shapes:
            return self._describer.describe(part.fields, part.lowest_values(matrix, count), None)
        values, vectors = lowest_modes(loaded or part.space, matrix, count, with_shapes=with_shapes)
        return self._describer.describe(part.fields, values, vectors)

    def _under_held_loads(self, part: Part) -> Space | None:
        if part not in self._held_spaces and self._held_geometric.acts_on(part.fields):
            matrix = self._held_geometric.matrix(self._mesh.basis, part.fields)
            self._held_spaces[part], definite = part.space.stiffened(matrix)
            self._stable &= definite
        return self._held_spaces.get(part)

    def _buckling_modes(self, part: Part) -> Modes:
        count = self._analysis.modes
        if not self._geometric.acts_on(part.fields):
            values = np.full((self._cases, count), np.inf)
            return self._describer.describe(part.fields, values, None)
        matrix = self._geometric.matrix(self._mesh.basis, part.fields)
        modes = self._modes(part, self._under_held_loads(part), np.negative(matrix, matrix))
        if "s" in part.fields:
            compression, tension = self._limits
            void = modes.values >= tension * (1 - 1e-9)
            modes.values[void], modes.kinds[void], modes.shapes[void] = np.inf, np.nan, np.nan
            self._cap(modes, compression, Kind.FLEXURAL)
        if "t" in part.fields:
            self._cap(modes, self._ripples.limits, Kind.TORSIONAL)
        return modes

    def _cap(self, modes: Modes, limits: Array, kind: Kind) -> None:
        """At the least of the `limits` there are any number of modes, too short to have a shape."""
        limit = limits.min(axis=1, keepdims=True)
        capped = modes.values > limit
        modes.values[:] = np.minimum(modes.values, limit)
        modes.kinds[capped & self._analysis.kinds], modes.shapes[capped] = kind, np.nan

    def _buckle(self, parts: Sequence[Part], solution: MemberSolution) -> None:
        found = [self._buckling_modes(part) for part in parts]
        modes = lowest_of(found, self._analysis.modes)
        solution.load_factor, solution.buckling_kind, solution.buckling_shape = modes
        if self._analysis.in_plane:
            part, modes = next(
                each for each in zip(parts, found, strict=True) if "w" in each[0].fields
            )
            if not set(part.fields) <= set(_IN_PLANE):
                modes = self._buckling_modes(self._part([f for f in part.fields if f in _IN_PLANE]))
            solution.in_plane_load_factor = modes.values[:, 0]
        highest = solution.load_factor[:, -1]
        in_plane = np.fmax(highest, solution.in_plane_load_factor)
        for limits, factor in ((self._limits[0], in_plane), (self._ripples.limits, highest)):
            if (is_near := factor > _NEAR * limits.min(axis=1)).any():
                place = pick(self._mesh.x, limits.argmin(axis=1, keepdims=True))[:, 0]
                solution.pinch = np.where(is_near, place, solution.pinch)

    def _critical_forces(self, growing: Forces, held: Forces, solution: MemberSolution) -> None:
        factor = np.where(np.isinf(solution.load_factor), np.nan, solution.load_factor)[:, :1]
        axial = held.axial + factor * growing.axial
        y, z = self._theory.centroid_from_axis(self._mesh.section)
        moments = [
            held.moment_y + factor * growing.moment_y - z * axial,
            held.moment_z + factor * growing.moment_z - y * axial,
        ]
        moment = largest_size(self._mesh, moments)
        noise = 1e-11 * np.abs(axial).max(axis=1) * self._mesh.members.length
        solution.critical_moment = np.where(moment < noise, 0.0, moment)
        solution.critical_axial_force = np.maximum(-axial, 0.0).max(axis=1)

    def _must_buckle(self, forces: Forces) -> Mask:
        """Whether short waves would lose energy somewhere. Then some factor must buckle it."""
        axial, polar = forces.axial, self._theory.polar(forces)
        moments = forces.moment_y**2 + forces.moment_z**2
        scale = moments.max(axis=1, keepdims=True)
        found = ((axial < 0) | (axial * polar < moments - 1e-6 * scale)).any(axis=1)
        return np.asarray(found & np.isinf(self._limits[1][:, 0]))

    def _vibrate(self, parts: Sequence[Part], solution: MemberSolution) -> None:
        analysis, basis = self._analysis, self._mesh.basis
        factor = np.broadcast_to(column(analysis.preload), (self._cases, 1))
        bears = np.ones(self._cases, np.bool_)
        if analysis.preload_is_ratio:
            bears = factor[:, 0] < 1
            factor = np.where(factor == 0, 0.0, factor * solution.load_factor[:, :1])
        undefined = ~np.isfinite(factor[:, 0])
        factor = np.where(undefined[:, None], 0.0, factor)
        bears &= (factor < self._limits[0]).all(axis=1)
        found = []
        for part in parts:
            space = self._under_held_loads(part)
            if factor.any() and self._geometric.acts_on(part.fields):
                loaded = factor[:, :, None] * self._geometric.matrix(basis, part.fields)
                space, definite = (space or part.space).stiffened(loaded)
                bears &= definite
            mass = self._kinetic.matrix(basis, part.fields)
            found.append(self._modes(part, space, mass))
        squares, solution.vibration_kind, solution.vibration_shape = lowest_of(
            found, analysis.modes
        )
        solution.circular_frequency = np.sqrt(squares)
        for each in (
            solution.circular_frequency,
            solution.vibration_kind,
            solution.vibration_shape,
        ):
            each[~bears | undefined] = np.nan
        solution.fault[~bears & ~undefined] = Fault.BUCKLED_BY_PRELOAD
