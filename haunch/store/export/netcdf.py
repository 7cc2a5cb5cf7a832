"""Results as NetCDF-4: the labelled grid, or a selection's rows along one dimension.

Text is kept as arrays of UTF-8 characters. HDF5's own strings cannot be compressed, and writing
them to a full disk crashes the process.
"""

import errno
import math
import os
import re
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from haunch.errors import InputError
from haunch.extras import require
from haunch.names import quote
from haunch.store.cases import Block, Cases
from haunch.store.export.contents import as_text, attributes, is_stored, stored_type, study_facts
from haunch.store.selection import Query
from haunch.study.grid import Region

if TYPE_CHECKING:
    from netCDF4 import Dataset

Dimensions = tuple[str, ...]

_CHUNK_ROWS = 4096
_CHUNK_CHARACTERS = 16
_CACHE_BYTES = 2**20  # for each variable; the library's default is tens of times more
_SPARE_BYTES = 2**21
_NAME = re.compile(r"\w[^/\x00-\x1f\x7f]{0,254}(?<! )")


def write_netcdf(query: Query, path: Path) -> int:
    require("netCDF4", "netcdf", "A NetCDF file")
    if not path.is_file():
        raise InputError(f"{path}: NetCDF cannot go to a pipe or device. Give a file's name.")
    # Not every coordinate is a column: a row folds the failure message into its reason.
    coordinates = query.cases.dataset.coords.items()
    along = [str(name) for name, each in coordinates if set(each.dims) <= set(query.columns)]
    names = list(dict.fromkeys([*query.columns, *along]))
    _check_room(path, 0)
    try:
        with _created(path) as file:
            _label(file, study_facts(query))
            write = _write_rows if query.restrictions else _write_grid
            return write(file, query, names, path)
    except (RuntimeError, PermissionError) as error:
        # HDF5 does not pass on the system's reason, and the file is known to be writable.
        if isinstance(error, RuntimeError) and not str(error).startswith("NetCDF"):
            raise
        raise OSError(errno.EIO, "the disk may be full, or a quota reached") from error


@contextmanager
def _created(path: Path) -> Iterator["Dataset"]:
    from netCDF4 import Dataset

    file = Dataset(path, "w", format="NETCDF4")
    try:
        yield file
        file.sync()
    except BaseException:
        with suppress(OSError, RuntimeError):
            os.truncate(path, 0)  # Closing needs room too.
            file.close()
        raise
    file.close()


def _check_room(path: Path, values: int) -> None:
    """Stop short of a full disk: HDF5 keeps a file that it cannot close, and may crash on exit."""
    disk = shutil.disk_usage(path)
    # Eight bytes a value, and as much again still in the cache. Some file systems report no size.
    if disk.total and disk.free < 16 * values + _SPARE_BYTES:
        raise OSError(errno.ENOSPC, "too little space is left on the disk")


def _write_grid(file: "Dataset", query: Query, names: list[str], path: Path) -> int:
    cases, grid = query.cases, query.cases.grid
    for name, length in zip(grid.names, grid.shape, strict=True):
        file.createDimension(_checked(name), length)
    bare = set(grid.names) - set(cases.dataset.coords)
    dimensions = {name: _dimensions(cases, name) for name in names if name not in bare}
    # Each block fills whole chunks, so none is compressed twice.
    chunk = dict(zip(grid.names, next(cases.blocks()).shape, strict=True))
    _define(file, cases, dimensions, chunk)
    done = 0
    for block in cases.blocks():
        _check_room(path, len(names) * math.prod(block.shape))
        # Blocks are consecutive runs of cases, so the count so far gives this one's corner.
        corner = map(int, np.unravel_index(done, grid.shape) if grid.shape else ())
        spans = {
            axis: slice(first, first + length)
            for axis, first, length in zip(grid.names, corner, block.shape, strict=True)
        }
        for name, own in dimensions.items():
            others = [axis for axis in grid.names if axis not in own]
            if all(spans[axis].start == 0 for axis in others):
                values = np.broadcast_to(_read(cases, block, name), block.shape)
                values = values.transpose([grid.names.index(axis) for axis in (*others, *own)])
                region = tuple(spans[axis] for axis in own)
                _put(file.variables[name], region, np.asarray(values[(0,) * len(others)]))
        done += math.prod(block.shape)
    return done


def _write_rows(file: "Dataset", query: Query, names: list[str], path: Path) -> int:
    cases = query.cases
    row = _unused("row", [*names, *cases.symbols])
    file.createDimension(row, None)
    _define(file, cases, dict.fromkeys(names, (row,)), {row: min(_CHUNK_ROWS, cases.grid.size)})
    done = 0
    for block, chosen in query.masks():
        _check_room(path, len(names) * math.prod(block.shape))
        span = slice(done, done + int(chosen.sum()))
        for name in names:
            _put(file.variables[name], (span,), block.pick(_read(cases, block, name), chosen))
        done = span.stop
    return done


def _dimensions(cases: Cases, name: str) -> Dimensions:
    if not is_stored(cases, name):
        return () if name in cases.grid.parameters.fixed else cases.grid.names
    own = tuple(map(str, cases.dataset[name].dims))
    if extra := [axis for axis in own if axis not in cases.grid.names]:
        raise InputError(f"{name} varies along {extra[0]}, and status does not. Drop it.")
    return own


def _define(
    file: "Dataset", cases: Cases, dimensions: Mapping[str, Dimensions], chunk: Mapping[str, int]
) -> None:
    outputs = [name for name in dimensions if name in cases.dataset.data_vars]
    coordinates = [name for name in dimensions if name not in (*outputs, *file.dimensions)]
    for name, own in dimensions.items():
        dtype, labels = stored_type(cases, name), attributes(cases, name)
        if dtype.kind not in "biufU":
            raise InputError(f"{name} holds {dtype}. Make it numbers or text, or drop it.")
        if dtype.kind == "b":
            dtype, labels["dtype"] = np.dtype(np.int8), "bool"  # as xarray marks it
        if "flag_values" in labels:
            labels["flag_values"] = np.asarray(labels["flag_values"], dtype)  # CF asks for this
        along = [each for each in coordinates if set(dimensions[each]) <= set(own)]
        if name in outputs and along:
            labels["coordinates"] = " ".join(along)
        chunk_shape = [chunk[axis] for axis in own]
        if dtype.kind == "U":
            # Unlimited, as the longest text is known only at the end.
            length = _unused(f"{name}_length", [*dimensions, *file.dimensions])
            file.createDimension(_checked(length), None)
            own, chunk_shape = (*own, length), [*chunk_shape, _CHUNK_CHARACTERS]
            dtype, labels["_Encoding"] = np.dtype("S1"), "utf-8"
        variable = file.createVariable(
            _checked(name),
            dtype,
            own,
            compression="zlib" if own else None,
            complevel=1,
            fletcher32=bool(own),
            chunksizes=chunk_shape or None,
            fill_value=labels.pop("_FillValue", np.nan if dtype.kind == "f" else None),
        )
        variable.set_auto_chartostring(False)
        variable.set_auto_maskandscale(False)
        variable.set_var_chunk_cache(size=_CACHE_BYTES)
        _label(variable, labels)


def _read(cases: Cases, block: Block, name: str) -> NDArray[Any]:
    return block.stored(name) if is_stored(cases, name) else np.asarray(block.values([name])[name])


def _put(variable: Any, region: Region, values: NDArray[Any]) -> None:
    if values.dtype.kind == "U":
        texts = [_without_nul(text).encode() for text in values.ravel().tolist()]
        values = np.array(texts, bytes).view("S1").reshape(*values.shape, -1)
        region = (*region, slice(0, values.shape[-1]))
    variable[region] = values


def _unused(name: str, taken: Iterable[str]) -> str:
    spellings = {each.casefold() for each in taken}
    while name.casefold() in spellings:
        name += "_"
    return name


def _label(target: Any, labels: Mapping[str, Any]) -> None:
    for key, value in labels.items():
        kept = value if _is_numeric(value) else _without_nul(as_text(value))
        target.setncattr(_checked(key), kept)


def _is_numeric(value: Any) -> bool:
    """Whether it is a number or a flat list of them, which an attribute holds as such."""
    parts = np.asarray(value, object)
    return parts.ndim <= 1 and all(
        np.isscalar(part) and np.asarray(part).dtype.kind in "iuf" for part in parts.flat
    )


def _without_nul(text: str) -> str:
    """Readers take one for the end of the text."""
    return text.replace("\0", "\N{SYMBOL FOR NULL}")


def _checked(name: str) -> str:
    if not _NAME.fullmatch(name):
        raise InputError(
            f"NetCDF does not allow the name {quote(name)}. Use letters, digits and underscores."
        )
    return name
