"""Integrals over an open thin-walled section of any shape, whose walls may slope along x.

A fibre's strain is ε = u' − y v'' − z w'' − ω θ'' − ψ θ', with ψ = ω' + z y' − y z', and a wall
bends by κ = ty w'' − tz v'' + (y ty + z tz) θ''. The five strains are always in the order
(u', v'', w'', θ'', θ').
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from haunch_solver.arrays import Array, Indices
from haunch_solver.compilation import kernel

Walls = Sequence[tuple[int, int]]

_NOISE = 1e-13
_LANES = 64


def walking_order(walls: Walls, nodes: int) -> Indices:
    """Rows of (wall, from, to), each starting at a node already reached. The walls form a tree."""
    reached, rows = {walls[0][0]}, []
    for _ in walls:
        for wall, (i, j) in enumerate(walls):
            if (i in reached) != (j in reached):
                rows.append((wall, i, j) if i in reached else (wall, j, i))
                reached |= {i, j}
    if len(rows) != len(walls) or reached != set(range(nodes)):
        raise ValueError("the walls must join all points, and close no cell")
    return np.array(rows, np.intp)


class Section:
    """The integrals at some points along members. Every array has the shape (case, point)."""

    def __init__(self, table: Array) -> None:
        self.table = table
        self.torsion_constant, self.shear_area, self.top, self.bottom = table[20:]

    def product(self, i: int, j: int) -> Array:
        """The elastic energy is ½ E Σ product(i, j) strain_i strain_j, apart from G J."""
        i, j = sorted((i, j))
        entry: Array = self.table[i * (9 - i) // 2 + j]
        return entry

    @property
    def area(self) -> Array:
        return self.product(0, 0)

    @cached_property
    def centroid(self) -> tuple[Array, Array]:
        return -self.product(0, 1) / self.area, -self.product(0, 2) / self.area

    def central(self, i: int, j: int) -> Array:
        """The product when u' is free to follow, as about the centroid."""
        return self.product(i, j) - self.product(0, i) * self.product(0, j) / self.area

    @cached_property
    def inertia(self) -> tuple[Array, Array, Array]:
        """∫ y², ∫ y z and ∫ z² about the centroid."""
        return self.central(1, 1), self.central(1, 2), self.central(2, 2)

    @property
    def least_inertia(self) -> Array:
        yy, yz, zz = self.inertia
        return (yy * zz - yz**2) / ((yy + zz) / 2 + np.hypot((yy - zz) / 2, yz))

    def over_inertia(self, y: Array, z: Array) -> tuple[Array, Array]:
        yy, yz, zz = self.inertia
        determinant = yy * zz - yz**2
        return (zz * y - yz * z) / determinant, (yy * z - yz * y) / determinant

    @cached_property
    def shear_centre(self) -> tuple[Array, Array]:
        by_y, by_z = self.over_inertia(self.central(1, 3), self.central(2, 3))
        return self.tidy(by_z), self.tidy(-by_y)

    def tidy(self, distance: Array) -> Array:
        """Rounding errors must not couple what symmetry keeps apart."""
        reach = np.sqrt((self.product(1, 1) + self.product(2, 2)) / self.area)
        return np.where(np.abs(distance) < 10 * _NOISE * reach, 0.0, distance)

    def plane_warping(self, y: Array, z: Array) -> Array:
        """The least-squares plane of ω. An axial force that moves with it brings no bimoment."""
        (yc, zc), (ys, zs) = self.centroid, self.shear_centre
        return -self.product(0, 3) / self.area - zs * (y - yc) + ys * (z - zc)

    def twisting(self, i: int, j: int) -> Array:
        """The product for θ'' (3) and θ' (4) when stretching and bending are free to follow."""
        y, z = self.over_inertia(self.central(1, j), self.central(2, j))
        return self.central(i, j) - y * self.central(1, i) - z * self.central(2, i)

    @property
    def warping_constant(self) -> Array:
        constant = self.twisting(3, 3)
        yy, _, zz = self.inertia
        return np.where(constant < 10 * _NOISE * (yy + zz) ** 2 / self.area, 0.0, constant)

    @cached_property
    def polar_terms(self) -> tuple[Array, Array, Array, Array, Array]:
        """K = ∫ σ (y² + z²) dA for unit N, Mz and My (about the centroid), E θ'' and E θ'."""
        axial = self.table[15] / self.area
        rest = [self.table[15 + i] - axial * self.product(0, i) for i in range(1, 5)]
        y, z = self.over_inertia(rest[0], rest[1])
        warping, taper = (
            rest[i - 1] - y * self.central(1, i) - z * self.central(2, i) for i in (3, 4)
        )
        return axial, -y, -z, warping, taper

    @property
    def wagner(self) -> tuple[Array, Array]:
        """βy and βz in K = N r² + Mz βy + My βz, about the shear centre."""
        (ys, zs), (_, y, z, _, _) = self.shear_centre, self.polar_terms
        return self.tidy(y - 2 * ys), self.tidy(z - 2 * zs)

    @property
    def polar_radius_squared(self) -> Array:
        """That r²."""
        (yc, zc), (ys, zs) = self.centroid, self.shear_centre
        return self.polar_terms[0] + ys * (ys - 2 * yc) + zs * (zs - 2 * zc)


@kernel
def integrate_walls(
    x: Array,
    points: Array,
    thickness: Array,
    order: Indices,
    segments: Indices,
    at: Array,
    power: int,
    plate_terms: bool,
) -> Array:
    """The table of a `Section` at the places `at`, each in one of the `segments` between stations.

    dA is weighted by the wall's slope cosine to the `power` 3 (stiffness), -1 (mass) or 0.
    `points` is (case, station, node, 2) and `thickness` (case, station, wall).
    """
    cases, count = at.shape
    table = np.empty((24, cases * count))
    # For each node: y, z, ω, and their rates along x. Several places are taken side by side.
    node, t = np.empty((points.shape[2], 6, _LANES)), np.empty((len(order), _LANES))
    sums, per_length = np.empty((24, _LANES)), np.empty(_LANES)
    for start in range(0, cases * count, _LANES):
        lanes = min(_LANES, cases * count - start)
        for lane in range(_LANES):
            case, place = divmod(start + min(lane, lanes - 1), count)
            first = segments[case, place]
            per_length[lane] = 1 / (x[case, first + 1] - x[case, first])
            share = (at[case, place] - x[case, first]) * per_length[lane]
            for i in range(len(node)):
                for k in range(2):
                    change = points[case, first + 1, i, k] - points[case, first, i, k]
                    node[i, k, lane] = points[case, first, i, k] + share * change
                    node[i, k + 3, lane] = change * per_length[lane]
            for wall in range(len(t)):
                change = thickness[case, first + 1, wall] - thickness[case, first, wall]
                t[wall, lane] = thickness[case, first, wall] + share * change
        _walk(node, order)
        sums.fill(0.0)
        for wall, i, j in order:
            _add_wall(sums, node[i], node[j], t[wall], power, plate_terms)
        _clear_noise(sums, per_length)
        for lane in range(_LANES):
            sums[22, lane] = sums[23, lane] = node[0, 1, lane]
            for i in range(len(node)):
                sums[22, lane] = max(sums[22, lane], node[i, 1, lane])
                sums[23, lane] = min(sums[23, lane], node[i, 1, lane])
        for entry in range(24):
            for lane in range(lanes):
                table[entry, start + lane] = sums[entry, lane]
    return table.reshape(24, cases, count)


@kernel
def _walk(node: Array, order: Indices) -> None:
    """ω and its rate. Their level is free; a mean of zero keeps u apart from θ where it can."""
    mean = np.zeros((2, _LANES))
    for lane in range(_LANES):
        node[order[0, 1], 2, lane] = node[order[0, 1], 5, lane] = 0.0
    for _, i, j in order:
        a, b = node[i], node[j]
        for n in range(_LANES):
            b[2, n] = a[2, n] + a[0, n] * b[1, n] - a[1, n] * b[0, n]
            turn = a[3, n] * b[1, n] + a[0, n] * b[4, n] - a[4, n] * b[0, n] - a[1, n] * b[3, n]
            b[5, n] = a[5, n] + turn
            mean[0, n] += b[2, n]
            mean[1, n] += b[5, n]
    for i in range(len(node)):
        for lane in range(_LANES):
            node[i, 2, lane] -= mean[0, lane] / len(node)
            node[i, 5, lane] -= mean[1, lane] / len(node)


@kernel
def _add_wall(sums: Array, a: Array, b: Array, t: Array, power: int, plate_terms: bool) -> None:
    """The wall from node a to node b, by three Gauss points."""
    # The five strains' factors in ε, then y² + z²; the same in κ, then what that adds to K.
    fibre, plate = np.empty((6, _LANES)), np.zeros((6, _LANES))
    whole, area, point = np.empty(_LANES), np.empty(_LANES), np.empty((6, _LANES))
    for n in range(_LANES):
        dy, dz = b[0, n] - a[0, n], b[1, n] - a[1, n]
        width = np.sqrt(dy * dy + dz * dz)
        plate[1, n], plate[2, n], whole[n] = -dz / width, dy / width, width * t[n]
    for n in range(_LANES):
        sums[20, n] += whole[n] * t[n] * t[n] / 3
        sums[21, n] += whole[n] * plate[1, n] * plate[1, n]
    for along, weight in ((0.5 - 0.15**0.5, 5 / 18), (0.5, 4 / 9), (0.5 + 0.15**0.5, 5 / 18)):
        for k in range(6):
            for n in range(_LANES):
                point[k, n] = a[k, n] + along * (b[k, n] - a[k, n])
        for n in range(_LANES):
            y, z, ty, tz = point[0, n], point[1, n], plate[2, n], -plate[1, n]
            fibre[0, n], fibre[1, n], fibre[2, n], fibre[3, n] = 1.0, -y, -z, -point[2, n]
            fibre[4, n] = y * point[4, n] - z * point[3, n] - point[5, n]
            fibre[5, n] = y * y + z * z
            plate[3, n], plate[5, n] = y * ty + z * tz, 2 * (y * tz - z * ty)
            square = 1 + (ty * point[4, n] - tz * point[3, n]) ** 2
            factor = np.sqrt(square) / square**2 if power > 0 else np.sqrt(square) if power else 1.0
            area[n] = weight * whole[n] * factor
        _add_products(sums, area, fibre, 0, 5)
        if plate_terms:
            for n in range(_LANES):
                area[n] *= t[n] * t[n] / 12
            _add_products(sums, area, plate, 1, 4)


@kernel
def _add_products(sums: Array, area: Array, factors: Array, first: int, last: int) -> None:
    for i in range(first, last):
        for j in range(i, last + 1):
            total = sums[i * (9 - i) // 2 + j if j < last else 15 + i]
            one, other = factors[i], factors[j if j < last else 5]
            for n in range(_LANES):
                total[n] += area[n] * one[n] * other[n]


@kernel
def _clear_noise(sums: Array, per_length: Array) -> None:
    """Rounding errors must not couple what symmetry keeps apart."""
    scale = np.empty((5, _LANES))
    for n in range(_LANES):
        square = (sums[5, n] + sums[9, n]) / sums[0, n]
        scale[0, n], scale[1, n], scale[2, n] = 1.0, np.sqrt(square), np.sqrt(square)
        scale[3, n], scale[4, n] = square, square * per_length[n]
    for i in range(5):
        for j in range(i + 1, 5):
            entry = sums[i * (9 - i) // 2 + j]
            for n in range(_LANES):
                is_noise = abs(entry[n]) < _NOISE * sums[0, n] * scale[i, n] * scale[j, n]
                entry[n] = 0.0 if is_noise else entry[n]
