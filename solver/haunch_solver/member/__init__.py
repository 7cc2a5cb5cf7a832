"""Buckling and vibration of tapered thin-walled members of open section."""

from haunch_solver.member.description import (
    Analysis,
    LineLoad,
    Members,
    Point,
    PointLoad,
    Restraint,
)
from haunch_solver.member.results import Fault, Kind, MemberSolution
from haunch_solver.member.solving import solve_members

__all__ = [
    "Analysis",
    "Fault",
    "Kind",
    "LineLoad",
    "MemberSolution",
    "Members",
    "Point",
    "PointLoad",
    "Restraint",
    "solve_members",
]
