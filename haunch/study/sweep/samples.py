"""Seeded samples that fill a space evenly, where a full grid would be too large."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from pydantic import Field

from haunch.errors import InputError, located
from haunch.models.declaration import Choice
from haunch.names import find, match, quote
from haunch.study.axes import Axis, PlannedAxis, Span, build_axis, plan_axis, written_values
from haunch.study.limits import MAX_SAMPLES
from haunch.study.sweep.entries import Entry, Fixed, Named
from haunch.study.tables import Table
from haunch.study.units import looks_numeric
from haunch_solver.arrays import Array

_METHODS = ("sobol", "latin_hypercube")


class _Settings(Table):
    sample: str = Field(description='"sobol" or "latin_hypercube"')
    num: int = Field(ge=1, le=MAX_SAMPLES, description=f"1 to {MAX_SAMPLES:,} samples")
    seed: int = Field(0, ge=0, description="a whole number from 0")


class _Among(Table):
    among: list[Any] = Field(description="a list of values")


class Samples(Entry):
    def __init__(self, key: str, table: Mapping[str, Any]) -> None:
        super().__init__(key)
        settings = {name: raw for name, raw in table.items() if find(name, _Settings.model_fields)}
        self._sampled = {name: raw for name, raw in table.items() if name not in settings}
        with located(self.place):
            self._settings = _Settings.read(settings)
            method = self._settings.sample.strip().replace("-", "_").replace(" ", "_")
            method = "latin_hypercube" if find(method, ["lhs"]) else method
            self._method = match(method, _METHODS, f"there is no way to sample {quote(method)}")
            if not self._sampled:
                raise InputError(
                    "nothing is sampled. Add a line like slenderness = { start = 20, stop = 90 }."
                )
        self.varying = [self.member(*each) for each in self._sampled.items()]

    def plan(self, names: Sequence[Named], fixed: Fixed) -> PlannedAxis:
        spreads = []
        for given, named, raw in zip(self.varying, names, self._sampled.values(), strict=True):
            with located(given.place):
                spreads.append(_spread(named, raw, fixed))

        def build() -> Axis:
            columns = zip(spreads, self._draw().T, strict=True)
            return self.join([spread(column) for spread, column in columns], "sample number")

        return PlannedAxis(self._settings.num, build)

    def _draw(self) -> Array:
        """Points in the unit cube, shape (sample, name)."""
        from scipy.stats import qmc

        count, random = self._settings.num, np.random.default_rng(self._settings.seed)
        if self._method == "latin_hypercube":
            return qmc.LatinHypercube(len(self._sampled), rng=random).random(count)
        # More samples begin with the same ones, so a study can be extended.
        engine = qmc.Sobol(len(self._sampled), rng=random)
        return engine.random_base2((count - 1).bit_length())[:count]


def _spread(named: Named, raw: object, fixed: Fixed) -> Callable[[Array], Axis]:
    """The map from shares between 0 and 1 to values."""
    name, parameter = named
    if isinstance(raw, dict) and find("among", raw):
        raw = _Among.read(raw).among
    elif isinstance(raw, dict) and not isinstance(parameter, Choice):
        start, stop, spacing = Span.read(raw).ends(parameter, fixed)
        low, high, written = float(start), float(stop), written_values(raw)

        def between(shares: Array) -> Axis:
            linear = spacing == "linear"
            values = low + (high - low) * shares if linear else low * (high / low) ** shares
            return build_axis(name, values.tolist(), parameter, written)

        return between
    elif not isinstance(parameter, Choice) and not (
        isinstance(raw, list) and all(map(_is_label, raw))
    ):
        raise InputError(
            "write the ends of a range as { start = 1, stop = 3 }, "
            "or numbers to choose from as { among = [1, 2, 3] }."
        )
    options = plan_axis(name, raw, parameter, fixed).build()

    def among(shares: Array) -> Axis:
        chosen = options.values[(shares * options.values.size).astype(np.intp)]
        return Axis(name, chosen, options.unit, options.description)

    return among


def _is_label(raw: object) -> bool:
    return isinstance(raw, bool) or (isinstance(raw, str) and not looks_numeric(raw))
