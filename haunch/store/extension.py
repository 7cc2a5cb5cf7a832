"""Copy a store's finished cases into the chunks of a larger grid."""

from collections.abc import Collection
from functools import lru_cache

import numpy as np

from haunch.models.status import Status
from haunch.store.chunks import Chunk, Chunks, Columns
from haunch.store.layout import Index
from haunch_solver.arrays import Indices


def copy_cases(
    old: Chunks, new: Chunks, origins: list[Indices], names: Collection[str], case_seconds: float
) -> None:
    """`origins` holds, for each axis, the old place of each value or -1."""

    # Cases keep their order, so neighbouring new chunks draw on the same few old ones.
    @lru_cache(maxsize=2 * new.place.threads)
    def old_columns(index: Index) -> Columns:
        chunk = old.read(index, names)
        if chunk.faults:
            return {}  # Its cases become pending.
        return {name: old.column(chunk, index, name) for name in chunk.files}

    def fill(index: Index) -> None:
        region = new.layout.region(index)
        spans = (origin[span] for origin, span in zip(origins, region, strict=True))
        places = np.array(np.meshgrid(*spans, indexing="ij")).reshape(len(region), -1)
        cases = np.flatnonzero((places >= 0).all(axis=0))
        earlier = np.ravel_multi_index(tuple(places[:, cases]), old.layout.shape)
        columns = {name: new.layout.blank(name, places.shape[1]) for name in names}
        for home, (chosen, sources) in old.layout.split(earlier).items():
            for name, column in old_columns(home).items():
                columns[name][cases[chosen]] = column[sources]
        if (columns["status"] != Status.PENDING).any():
            new.write(index, Chunk(), columns, case_seconds)

    for _ in new.place.map(fill, new.layout.indices()):
        pass
