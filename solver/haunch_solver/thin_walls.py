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
    nodes = points.shape[2]
    table = np.empty((24, cases, count))
    # For each node: y, z, ω, and their rates along x.
    node, sums, e = np.zeros((nodes, 6)), np.empty(24), np.empty(5)
    for case in range(cases):
        for place in range(count):
            first = segments[case, place]
            per_length = 1 / (x[case, first + 1] - x[case, first])
            share = (at[case, place] - x[case, first]) * per_length
            sums[:] = 0.0
            sums[22], sums[23] = -np.inf, np.inf
            for i in range(nodes):
                for k in range(2):
                    change = points[case, first + 1, i, k] - points[case, first, i, k]
                    node[i, k] = points[case, first, i, k] + share * change
                    node[i, k + 3] = change * per_length
                sums[22], sums[23] = max(sums[22], node[i, 1]), min(sums[23], node[i, 1])
            _walk(node, order)
            for row in range(order.shape[0]):
                wall, i, j = order[row, 0], order[row, 1], order[row, 2]
                t = thickness[case, first, wall]
                t += share * (thickness[case, first + 1, wall] - t)
                dy, dz = node[j, 0] - node[i, 0], node[j, 1] - node[i, 1]
                width = np.sqrt(dy * dy + dz * dz)
                ty, tz, own = dy / width, dz / width, t * t / 12 if plate_terms else 0.0
                sums[20] += width * t**3 / 3
                sums[21] += width * t * tz * tz
                for gauss in range(3):
                    s = 0.5 + (gauss - 1) * 0.3872983346207417
                    y, z = node[i, 0] + s * dy, node[i, 1] + s * dz
                    y_rate = node[i, 3] + s * (node[j, 3] - node[i, 3])
                    z_rate = node[i, 4] + s * (node[j, 4] - node[i, 4])
                    area = width * t * (4 / 9 if gauss == 1 else 5 / 18)
                    slope = ty * z_rate - tz * y_rate
                    if power != 0 and slope != 0.0:
                        secant = np.sqrt(1 + slope * slope)
                        area = area * secant if power < 0 else area / secant**3
                    e[0], e[1], e[2] = 1.0, -y, -z
                    e[3] = -node[i, 2] - s * (node[j, 2] - node[i, 2])
                    e[4] = y * z_rate - z * y_rate - node[i, 5] - s * (node[j, 5] - node[i, 5])
                    entry = 0
                    for a in range(5):
                        scaled = area * e[a]
                        sums[15 + a] += scaled * (y * y + z * z)
                        for b in range(a, 5):
                            sums[entry] += scaled * e[b]
                            entry += 1
                    bent, arm, offset = area * own, y * ty + z * tz, 2 * (z * ty - y * tz)
                    sums[5] += bent * tz * tz
                    sums[6] -= bent * tz * ty
                    sums[7] -= bent * tz * arm
                    sums[9] += bent * ty * ty
                    sums[10] += bent * ty * arm
                    sums[12] += bent * arm * arm
                    sums[16] += bent * offset * tz
                    sums[17] -= bent * offset * ty
                    sums[18] -= bent * offset * arm
            _clear_noise(sums, e, per_length)
            for entry in range(24):
                table[entry, case, place] = sums[entry]
    return table


@kernel
def _walk(node: Array, order: Indices) -> None:
    """ω and its rate. Their level is free; a mean of zero keeps u apart from θ where it can."""
    node[order[0, 1], 2] = node[order[0, 1], 5] = 0.0
    level = rate = 0.0
    for row in range(order.shape[0]):
        a, b = node[order[row, 1]], node[order[row, 2]]
        b[2] = a[2] + a[0] * b[1] - a[1] * b[0]
        b[5] = a[5] + a[3] * b[1] + a[0] * b[4] - a[4] * b[0] - a[1] * b[3]
        level += b[2]
        rate += b[5]
    for i in range(node.shape[0]):
        node[i, 2] -= level / node.shape[0]
        node[i, 5] -= rate / node.shape[0]


@kernel
def _clear_noise(sums: Array, scale: Array, per_length: float) -> None:
    """Rounding errors must not couple what symmetry keeps apart."""
    radius = np.sqrt((sums[5] + sums[9]) / sums[0])
    scale[0], scale[1], scale[2], scale[3] = 1.0, radius, radius, radius * radius
    scale[4] = radius * radius * per_length
    entry = 0
    for a in range(5):
        for b in range(a, 5):
            if a != b and abs(sums[entry]) < _NOISE * sums[0] * scale[a] * scale[b]:
                sums[entry] = 0.0
            entry += 1
