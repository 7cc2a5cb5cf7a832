"""The largest value of a quantity that is smooth within each element."""

from functools import cache

import numpy as np
from numpy.polynomial import legendre

from haunch_solver.arrays import Array
from haunch_solver.basis import gauss_rule
from haunch_solver.member.mesh import Mesh

_SAMPLES = 33


def largest_size(mesh: Mesh, components: list[Array]) -> Array:
    """The greatest length of a vector, given at the mesh's points, also between them."""
    components = [each for each in components if each.any()] or components[:1]
    cases, count = len(mesh.x), mesh.rule.points.size - 2
    values = np.stack(components, axis=1).reshape(cases, -1, count + 2)
    shape = (cases, len(components), mesh.count, -1)
    squares = ((values @ _sampler(count)).reshape(shape) ** 2).sum(axis=1)
    # A parabola through three samples finds the place; its value is then taken from the series.
    best = np.clip(squares.argmax(axis=2, keepdims=True), 1, _SAMPLES - 2)
    before, here, after = (np.take_along_axis(squares, best + k, axis=2) for k in (-1, 0, 1))
    bend = 2 * here - before - after
    shift = np.where(bend > 1e-12 * here, (after - before) / (2 * bend), 0)
    place = np.clip((best + shift) * 2 / (_SAMPLES - 1) - 1, -1, 1)[:, None, :, 0]
    series = np.moveaxis((values @ mesh.rule.series).reshape(shape), 3, 0)
    between = (legendre.legval(place, series, tensor=False) ** 2).sum(axis=1)
    sampled = (values.reshape(shape) ** 2).sum(axis=1).max(axis=2)
    return np.asarray(np.sqrt(np.maximum(between, sampled).max(axis=1)))


@cache
def _sampler(count: int) -> Array:
    places = np.linspace(-1, 1, _SAMPLES)
    return np.asarray(gauss_rule(count).series @ legendre.legvander(places, count - 1).T)
