"""What the formats share: a query's rows, its columns' labels, and the facts of its study."""

import json
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from haunch.store.cases import Cases
from haunch.store.selection import Query

Row = tuple[Any, ...]

_BATCH_ROWS = 4096  # Python's values take several times the memory of an array's.


def row_batches(query: Query) -> Iterator[list[Row]]:
    """Rows of plain Python values, with None for a missing number."""
    for frame in query.frames():
        for first in range(0, len(frame), _BATCH_ROWS):
            batch = frame.iloc[first : first + _BATCH_ROWS]
            columns = [batch[name].tolist() for name in query.columns]
            for place, name in enumerate(query.columns):
                if batch[name].hasnans:
                    columns[place] = [None if cell != cell else cell for cell in columns[place]]
            yield list(zip(*columns, strict=True))


def is_infinite(cell: object) -> bool:
    return isinstance(cell, float) and math.isinf(cell)


def heading(cases: Cases, name: str) -> str:
    return f"{name} [{cases.unit(name)}]" if cases.unit(name) else name


def is_stored(cases: Cases, name: str) -> bool:
    """False for a parameter, which is worked out from the attributes."""
    return name in cases.dataset.variables or name in cases.grid.names


def stored_type(cases: Cases, name: str) -> np.dtype[Any]:
    """With flags as their codes, and all text as one type."""
    if not is_stored(cases, name):
        return np.dtype(str if cases.symbols[name] else float)
    dtype = cases.dataset[name].dtype
    return np.dtype(str) if dtype.kind in "OTU" else dtype.newbyteorder("=")


def attributes(cases: Cases, name: str) -> dict[str, Any]:
    if is_stored(cases, name):
        return dict(cases.dataset[name].attrs)
    return {"units": cases.unit(name)} if cases.unit(name) else {}


def study_facts(query: Query) -> dict[str, Any]:
    """The dataset's attributes, amended so that a part cannot pass for the whole."""
    facts = {str(key): value for key, value in query.cases.dataset.attrs.items()}
    if "outputs" in facts and "haunch_format" in facts:
        kept = [name for name in json.loads(facts["outputs"]) if name in query.columns]
        facts["outputs"] = json.dumps(kept)
    if query.restrictions:
        earlier = [str(facts["selection"])] if "selection" in facts else []
        facts["selection"] = "; ".join([*earlier, *query.restrictions])
    return facts


def as_text(value: object) -> str:
    """Text as it is, and any other attribute as JSON."""
    return value if isinstance(value, str) else json.dumps(value, default=_plain)


def _plain(value: object) -> object:
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else str(value)
