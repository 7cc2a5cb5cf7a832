"""A solver of your own: it takes a case's parameters by keyword, and returns a dict of numbers."""

import numpy as np
from scipy.linalg import eigh_tridiagonal


def buckle(diameter, taper_ratio, length, youngs_modulus=206e9, intervals=400):
    """A pinned strut of solid round section, by central differences on EI w'' + P w = 0."""
    position = np.arange(1, intervals) / intervals
    inertia = np.pi / 64 * (diameter * (1 + (taper_ratio - 1) * position)) ** 4
    stiffness = youngs_modulus * inertia * (intervals / length) ** 2
    loads, shapes = eigh_tridiagonal(
        2 * stiffness, -np.sqrt(stiffness[1:] * stiffness[:-1]), select="i", select_range=(0, 0)
    )
    deflection = shapes[:, 0] / np.sqrt(stiffness)
    return {"critical_load": loads[0], "crest": position[np.abs(deflection).argmax()] * length}
