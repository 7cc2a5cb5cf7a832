"""What is found for a batch of members."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from haunch_solver.arrays import Array, Indices
from haunch_solver.member.description import Analysis

SHAPE_COMPONENTS = ("ux", "uy", "uz", "rx")


class Kind(IntEnum):
    """What takes 99 % or more of a mode's strain energy. Bending and stretching may share it."""

    FLEXURAL = 1
    TORSIONAL = 2
    COUPLED = 3
    AXIAL = 4


class Fault(IntEnum):
    NONE = 0
    STATIONS_OUT_OF_ORDER = 1
    IMPOSSIBLE_WALL = 2
    WALLS_CROSS = 3
    FLAT_SECTION = 4
    NO_SHEAR_AREA = 5
    OFF_THE_MEMBER = 6
    NEGATIVE_STIFFNESS = 7
    FREE_ALONG = 8
    FREE_SIDEWAYS = 9
    FREE_VERTICALLY = 10
    FREE_TO_TWIST = 11
    BUCKLED_BY_CONSTANT_LOADS = 12
    BUCKLED_BY_PRELOAD = 13  # The buckling results stand.


@dataclass(kw_only=True)
class MemberSolution:
    """NaN where there is no value, or none was asked for. A factor of inf means no buckling."""

    load_factor: Array  # (case, mode)
    buckling_kind: Array  # (case, mode): a Kind
    buckling_shape: Array  # (case, mode, position, component), at the shear centre
    in_plane_load_factor: Array  # the lowest with v = θ = 0
    critical_axial_force: Array  # the largest compression in the first mode
    critical_moment: Array  # and the largest resultant bending moment, about the centroid
    circular_frequency: Array  # (case, mode)
    vibration_kind: Array
    vibration_shape: Array
    # Where N reaches G As or K cancels G J, if that happens within 2 % of a mode's factor.
    pinch: Array
    error: Array  # relative, the largest of the factors, forces and frequencies
    fault: Indices  # a Fault

    @classmethod
    def empty(cls, cases: int, analysis: Analysis) -> "MemberSolution":
        by_mode = (cases, analysis.modes)
        shapes = (*by_mode, analysis.positions, len(SHAPE_COMPONENTS))
        return cls(
            load_factor=np.full(by_mode, np.nan),
            buckling_kind=np.full(by_mode, np.nan),
            buckling_shape=np.full(shapes, np.nan),
            in_plane_load_factor=np.full(cases, np.nan),
            critical_axial_force=np.full(cases, np.nan),
            critical_moment=np.full(cases, np.nan),
            circular_frequency=np.full(by_mode, np.nan),
            vibration_kind=np.full(by_mode, np.nan),
            vibration_shape=np.full(shapes, np.nan),
            pinch=np.full(cases, np.nan),
            error=np.zeros(cases),
            fault=np.zeros(cases, np.intp),
        )

    def put(self, cases: Indices, part: "MemberSolution") -> None:
        for name, values in vars(part).items():
            getattr(self, name)[cases] = values
