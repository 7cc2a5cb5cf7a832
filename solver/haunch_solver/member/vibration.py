"""Natural frequencies and their modes, under the constant loads and a preload."""

import numpy as np

from haunch_solver.member.description import column
from haunch_solver.member.modes import lowest_of
from haunch_solver.member.problem import LoadedMember
from haunch_solver.member.results import Fault, MemberSolution


def find_frequencies(member: LoadedMember, solution: MemberSolution) -> None:
    analysis, basis = member.analysis, member.mesh.basis
    factor = np.broadcast_to(column(analysis.preload), (member.problem.cases, 1))
    bears = np.ones(member.problem.cases, np.bool_)
    if analysis.preload_is_ratio:
        bears = factor[:, 0] < 1
        factor = np.where(factor == 0, 0.0, factor * solution.load_factor[:, :1])
    undefined = ~np.isfinite(factor[:, 0])
    factor = np.where(undefined[:, None], 0.0, factor)
    bears &= (factor < member.compression_limits).all(axis=1)
    found = []
    for part in member.parts:
        space = member.under_held_loads(part)
        if factor.any() and member.geometric.acts_on(part.fields):
            loaded = factor[:, :, None] * member.geometric.matrix(basis, part.fields)
            space, definite = (space or part.space).stiffened(loaded)
            bears &= definite
        mass = member.problem.kinetic.matrix(basis, part.fields)
        found.append(member.modes(part, space, mass))
    squares, solution.vibration_kind, solution.vibration_shape = lowest_of(found, analysis.modes)
    solution.circular_frequency = np.sqrt(squares)
    for each in (
        solution.circular_frequency,
        solution.vibration_kind,
        solution.vibration_shape,
    ):
        each[~bears | undefined] = np.nan
    solution.fault[~bears & ~undefined] = Fault.BUCKLED_BY_PRELOAD
