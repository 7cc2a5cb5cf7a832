"""Rows as Parquet, one row group a block."""

import json
from pathlib import Path
from typing import Any

from haunch.extras import require
from haunch.store.cases import Cases
from haunch.store.export.contents import as_text, attributes, stored_type, study_facts
from haunch.store.selection import Query


def write_parquet(query: Query, path: Path) -> int:
    """A missing value is null."""
    require("pyarrow", "parquet", "A Parquet file")
    import pyarrow as pa
    import pyarrow.parquet as pq

    # Declared beforehand: a block's values may all be missing, and there may be no block.
    fields = [_field(query.cases, name) for name in query.columns]
    # Only Arrow's readers see a field's metadata, so the file's own repeats the units.
    units = {name: query.cases.unit(name) for name in query.columns}
    facts = {key: as_text(value) for key, value in study_facts(query).items()}
    schema = pa.schema(fields, metadata=facts | {"units": json.dumps(units)})
    count = 0
    with path.open("wb") as file, pq.ParquetWriter(file, schema, write_page_checksum=True) as out:
        for frame in query.frames():
            out.write_table(pa.Table.from_pandas(frame, schema, preserve_index=False, nthreads=1))
            count += len(frame)
    return count


def _field(cases: Cases, name: str) -> Any:
    import pyarrow as pa

    labels = attributes(cases, name)
    spelt_out = "flag_meanings" in labels or "explanations" in labels
    return pa.field(
        name,
        pa.string() if spelt_out else pa.from_numpy_dtype(stored_type(cases, name)),
        metadata={key: as_text(labels[key]) for key in ("units", "long_name") if key in labels},
    )
