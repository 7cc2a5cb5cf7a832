"""Solve members once, with polynomials of one degree."""

import numpy as np

from haunch_solver.arrays import Array
from haunch_solver.member.buckling import find_buckling, find_critical_forces
from haunch_solver.member.description import Analysis, Members, take
from haunch_solver.member.problem import LoadedMember, Problem
from haunch_solver.member.results import Fault, MemberSolution
from haunch_solver.member.vibration import find_frequencies


def approximate(members: Members, nodes: Array, terms: int, analysis: Analysis) -> MemberSolution:
    """Its `error` allows only for modes that this degree cannot show: inf if one must exist."""
    problem = Problem(members, nodes, terms, analysis)
    patterns = problem.patterns()
    if (patterns == patterns[0]).all():
        return _solve(problem)
    solution = MemberSolution.empty(len(nodes), analysis)
    for pattern in np.unique(patterns):
        cases = np.flatnonzero(patterns == pattern)
        part = Problem(take(members, cases), nodes[cases], terms, take(analysis, cases))
        solution.put(cases, _solve(part))
    return solution


def _solve(problem: Problem) -> MemberSolution:
    analysis, member = problem.analysis, LoadedMember(problem)
    solution = MemberSolution.empty(problem.cases, analysis)
    needs_factor = analysis.vibration and analysis.preload_is_ratio and np.any(analysis.preload)
    if analysis.buckling or analysis.in_plane or needs_factor:
        find_buckling(member, solution)
        if analysis.critical_forces:
            find_critical_forces(member, solution)
    if analysis.vibration:
        find_frequencies(member, solution)
    solution.fault[~member.stable] = Fault.BUCKLED_BY_CONSTANT_LOADS
    for part in member.parts:
        solution.fault = np.where((found := part.mechanism()) > 0, found, solution.fault)
    return solution
