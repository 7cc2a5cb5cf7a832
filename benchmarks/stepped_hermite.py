"""The baseline for members: a chain of prismatic Hermite elements, in NumPy and SciPy.

It solves for lateral-torsional buckling of a doubly symmetric I between forks, with v, v', θ and θ'
at each node. All elements are built at once, and the statics are in closed form.
"""

from functools import cache

import numpy as np
import scipy.linalg
import scipy.sparse
import scipy.sparse.linalg

_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(4)
_POINTS, _WEIGHTS = (_POINTS + 1) / 2, _WEIGHTS / 2
_CUBICS = np.array([[1, 0, -3, 2], [0, 1, -2, 1], [0, 0, 3, -2], [0, 0, -1, 1]]).T
_VALUE, _SLOPE, _CURVATURE = (
    np.polynomial.polynomial.polyval(_POINTS, np.polynomial.polynomial.polyder(_CUBICS, order)).T
    for order in range(3)
)
_BENDING, _SLOPING = ((each.T * _WEIGHTS) @ each for each in (_CURVATURE, _SLOPE))
_COUPLING = np.einsum("q,qi,qj->qij", _WEIGHTS, _CURVATURE, _VALUE).reshape(4, 16)
_BAND = 7


@cache
def _layout(elements):
    """Where each entry of each element's matrix goes, once the held unknowns are left out."""
    own = 4 * np.arange(elements)[:, None] + np.array([0, 1, 4, 5, 2, 3, 6, 7])
    is_free = np.ones(4 * elements + 4, bool)
    is_free[[0, 2, -4, -2]] = False
    number = np.where(is_free, np.cumsum(is_free) - 1, -1)
    rows, columns = np.broadcast_arrays(number[own][:, :, None], number[own][:, None, :])
    upper = (rows >= 0) & (rows <= columns)
    size = int(is_free.sum())
    kept, in_band = (rows >= 0) & (columns >= 0), (_BAND + rows - columns) * size + columns
    return size, upper, in_band[upper], (kept, rows[kept], columns[kept])


def _banded(matrices):
    size, upper, places, _ = _layout(len(matrices))
    return np.bincount(places, matrices[upper], (_BAND + 1) * size).reshape(_BAND + 1, size)


def load_factor(case, elements, largest_eigenvalue):
    """`case` has the names of the member model's short form. `elements` is even."""
    length, depth = case["length"], case["midline_depth"]
    web, flange = case["web_thickness"], case["flange_thickness"]
    youngs, shear = 206e9, 206e9 / 2.6
    h, middles = length / elements, (np.arange(elements) + 0.5) / elements
    width = case["flange_width"] * (1 + (case["flange_taper_ratio"] - 1) * middles)
    weak = flange * width**3 / 6
    polar = (weak + width * flange * depth**2 / 2 + web * depth**3 / 12) / (
        2 * width * flange + depth * web
    )
    torsion = (2 * width * flange**3 + depth * web**3) / 3

    # Slopes are unknowns times h, so that one matrix serves every element.
    stiffness, geometric = np.zeros((2, elements, 8, 8))
    bending = (youngs * weak / h**3)[:, None, None] * _BENDING
    stiffness[:, :4, :4] = bending
    stiffness[:, 4:, 4:] = bending * depth**2 / 4 + (shear * torsion / h)[:, None, None] * _SLOPING
    share = (np.arange(elements)[:, None] + _POINTS) / elements
    if case["load_case"] == "point_load":
        hogging = -np.minimum(share, 1 - share) * length / 2
        geometric[elements // 2, 4, 4] = -case["load_height_ratio"] * depth
    else:
        hogging = np.full(share.shape, -case["eccentricity_ratio"] * depth)
        geometric[:, :4, :4] = -_SLOPING / h
        geometric[:, 4:, 4:] = -(polar / h)[:, None, None] * _SLOPING
    geometric[:, :4, 4:] = (hogging @ _COUPLING).reshape(elements, 4, 4) / h
    geometric[:, 4:, :4] = geometric[:, :4, 4:].mT
    return 1 / largest_eigenvalue(-geometric, stiffness)


def by_scipy(geometric, stiffness):
    """The largest μ of G q = μ K q: by dense eigh up to 30 elements, and beyond by sparse eigsh."""
    size, _, _, (kept, rows, columns) = _layout(len(stiffness))
    if size <= 120:
        places = rows * size + columns
        dense = (np.bincount(places, each[kept], size**2) for each in (geometric, stiffness))
        matrices, top = [each.reshape(size, size) for each in dense], [size - 1, size - 1]
        return scipy.linalg.eigh(
            *matrices, eigvals_only=True, subset_by_index=top, check_finite=False
        )[0]
    geometric, stiffness = (
        scipy.sparse.csc_array((each[kept], (rows, columns)), (size, size))
        for each in (geometric, stiffness)
    )
    return _lanczos(geometric, M=stiffness)


def by_bands(geometric, stiffness):
    """The same, tuned for this one problem: Lanczos on a banded Cholesky factor, through BLAS."""
    geometric, stiffness = _banded(geometric), _banded(stiffness)
    factor = scipy.linalg.cholesky_banded(stiffness, check_finite=False)
    solve, multiply = scipy.linalg.blas.dtbsv, scipy.linalg.blas.dsbmv
    geometric, factor = np.asfortranarray(geometric), np.asfortranarray(factor)

    def apply(vector):
        moved = multiply(_BAND, 1.0, geometric, solve(_BAND, factor, vector))
        return solve(_BAND, factor, moved, trans=1)

    return _lanczos(scipy.sparse.linalg.LinearOperator((factor.shape[1],) * 2, apply, dtype=float))


def _lanczos(operator, **mass):
    options = {"which": "LA", "v0": np.ones(operator.shape[0]), "ncv": 8, "tol": 1e-5}
    return scipy.sparse.linalg.eigsh(operator, 1, return_eigenvectors=False, **options, **mass)[0]
