"""The largest eigenvalues of many small problems G q = μ K q, several cases to each instruction.

The method is LAPACK's (Cholesky, Householder, then bisection on Sturm counts, which can skip no
eigenvalue), but for matrices of some twenty rows LAPACK spends most of its time between loops.
No lane depends on another, so a case gets the same bits in any batch.
"""

import numpy as np

from haunch_solver.arrays import Array, Mask
from haunch_solver.compilation import kernel

LARGEST_SIZE = 48

_LANES = 32
_HALVINGS = 60


@kernel
def largest_eigenvalues(stiffness: Array, other: Array, dropped: Mask, count: int) -> Array:
    """Shape (case, count + 1): the `count` largest μ, then a bound on the size of all.

    NaN where K, without the `dropped` unknowns, is not safely positive definite.
    """
    cases, size, _ = stiffness.shape
    found = np.empty((cases, count + 1))
    k, a = np.empty((size, size, _LANES)), np.empty((size, size, _LANES))
    v, w = np.empty((size, _LANES)), np.empty((size, _LANES))
    values, kept = np.empty((count + 1, _LANES)), np.empty(size, np.intp)
    for first in range(0, cases, _LANES):
        n = first - first  # Given a plain 0, Numba would compile all that follows twice.
        for case in range(first, min(first + _LANES, cases)):
            own = size
            for i in range(size):
                own -= dropped[case, i]
            n = max(n, own)
        for lane in range(_LANES):
            case, own = min(first + lane, cases - 1), 0
            for i in range(size):
                if not dropped[case, i]:
                    kept[own] = i
                    own += 1
            for i in range(n):  # A smaller problem is padded with eigenvalues of zero.
                for j in range(i + 1):
                    if i < own:
                        k[i, j, lane] = stiffness[case, kept[i], kept[j]]
                        a[i, j, lane] = other[case, kept[i], kept[j]]
                    else:
                        k[i, j, lane], a[i, j, lane] = 1.0 * (i == j), 0.0
        _reduce(k, a, n, v, w)
        _tridiagonalise(a, n, v, w)
        _bisect(a, n, values)
        for lane in range(min(_LANES, cases - first)):
            for mode in range(count + 1):
                found[first + lane, mode] = values[mode, lane]
    return found


@kernel
def _reduce(k: Array, a: Array, n: int, v: Array, w: Array) -> None:
    """Turn the lower triangle of A into that of L⁻¹ A L⁻ᵀ, where K = L Lᵀ."""
    scale, diagonal = np.empty(_LANES), np.empty((n, _LANES))
    for i in range(n):
        for lane in range(_LANES):
            diagonal[i, lane] = k[i, i, lane]
    # First K = L D Lᵀ, each step applied to A as well; the columns done need the later steps too.
    for p in range(n):
        for lane in range(_LANES):
            pivot = k[p, p, lane]
            scale[lane] = 1 / pivot if pivot > 1e-12 * diagonal[p, lane] else np.nan
            diagonal[p, lane] = np.sqrt(scale[lane])
        for i in range(p + 1, n):
            for lane in range(_LANES):
                v[i, lane] = k[i, p, lane] * scale[lane]
                w[i, lane] = a[i, p, lane] - v[i, lane] * a[p, p, lane] / 2
        for i in range(p + 1, n):
            row, stiff, vi, wi = a[i], k[i], v[i], w[i]
            for j in range(p + 1):
                for lane in range(_LANES):
                    row[j, lane] -= vi[lane] * a[p, j, lane]
            for j in range(p + 1, i + 1):
                for lane in range(_LANES):
                    row[j, lane] -= vi[lane] * w[j, lane] + wi[lane] * v[j, lane]
                for lane in range(_LANES):
                    stiff[j, lane] -= vi[lane] * k[j, p, lane]
    for i in range(n):
        for j in range(i + 1):
            for lane in range(_LANES):
                a[i, j, lane] *= diagonal[i, lane] * diagonal[j, lane]


@kernel
def _tridiagonalise(a: Array, n: int, v: Array, w: Array) -> None:
    """Afterwards only the diagonal and the entries just below it have a meaning."""
    factor, total = np.empty(_LANES), np.empty(_LANES)
    for p in range(n - 1):  # The last only turns a sign, as it does in a padded problem.
        total[:] = 0.0
        for i in range(p + 1, n):
            for lane in range(_LANES):
                v[i, lane], w[i, lane] = a[i, p, lane], 0.0
                total[lane] += v[i, lane] * v[i, lane]
        for lane in range(_LANES):
            length = np.copysign(np.sqrt(total[lane]), v[p + 1, lane])
            a[p + 1, p, lane] = -length
            v[p + 1, lane] += length
            factor[lane] = 1 / (length * v[p + 1, lane]) if total[lane] > 1e-290 else 0.0
        for i in range(p + 1, n):
            row, vi = a[i], v[i]
            for lane in range(_LANES):
                total[lane] = row[i, lane] * vi[lane]
            for j in range(p + 1, i):
                for lane in range(_LANES):
                    total[lane] += row[j, lane] * v[j, lane]
                    w[j, lane] += row[j, lane] * vi[lane]
            for lane in range(_LANES):
                w[i, lane] += total[lane]
        total[:] = 0.0
        for i in range(p + 1, n):
            for lane in range(_LANES):
                w[i, lane] *= factor[lane]
                total[lane] += w[i, lane] * v[i, lane]
        for i in range(p + 1, n):
            for lane in range(_LANES):
                w[i, lane] -= total[lane] * factor[lane] / 2 * v[i, lane]
        for i in range(p + 1, n):
            row, vi, wi = a[i], v[i], w[i]
            for j in range(p + 1, i + 1):
                for lane in range(_LANES):
                    row[j, lane] -= vi[lane] * w[j, lane] + wi[lane] * v[j, lane]


@kernel
def _bisect(a: Array, n: int, values: Array) -> None:
    """Between zero and the Frobenius norm. An eigenvalue that is not positive comes out near 0."""
    count = values.shape[0] - 1
    diagonal, squares = np.empty((n, _LANES)), np.zeros((n, _LANES))
    low, width = np.empty(_LANES), np.empty(_LANES)
    pivot, above = np.empty(_LANES), np.empty(_LANES)
    values[count] = 0.0
    for i in range(n):
        for lane in range(_LANES):
            diagonal[i, lane] = a[i, i, lane]
            if i:
                squares[i, lane] = a[i, i - 1, lane] ** 2 + 1e-300  # so that 0 / 0 cannot arise
            values[count, lane] += diagonal[i, lane] ** 2 + 2 * squares[i, lane]
    for lane in range(_LANES):
        values[count, lane] = np.sqrt(values[count, lane])
    for mode in range(count):
        for lane in range(_LANES):
            low[lane], width[lane] = 0.0, values[count, lane]
        for _ in range(_HALVINGS):
            for lane in range(_LANES):
                width[lane] /= 2
                pivot[lane], above[lane] = 1.0, 0.0
            for i in range(n):
                for lane in range(_LANES):
                    shifted = diagonal[i, lane] - (low[lane] + width[lane])
                    pivot[lane] = shifted - squares[i, lane] / pivot[lane]
                    above[lane] += 1.0 if pivot[lane] >= 0 else 0.0
            for lane in range(_LANES):
                low[lane] += width[lane] if above[lane] > mode else 0.0
        for lane in range(_LANES):
            values[mode, lane] = low[lane] + width[lane] / 2
