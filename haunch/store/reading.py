"""Open a store as an xarray dataset."""

import asyncio
import json
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import xarray as xr
from zarr.core.sync import sync  # the only way onto the event loop that Zarr reads on

from haunch.errors import InputError
from haunch.store.guard import GuardedStore, damage_error
from haunch.store.location import StorePath, explain_access
from haunch.store.stored import Stored

_LARGEST_LOADED = 256 * 2**20  # bytes
_SETTLE_SECONDS = 10


@contextmanager
def damage_reported(store: object) -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError, RuntimeError, KeyError) as error:
        sync(_other_reads_ended())
        if isinstance(error, InputError):
            raise
        if isinstance(error, OSError):
            raise InputError(explain_access(store, "read", error)) from None
        cause = " ".join(str(error).split()).partition(". ")[0][:120]
        raise damage_error(store, cause) from None


async def _other_reads_ended() -> None:
    """One chunk's failure leaves the others being read, and each would complain at exit."""
    deadline = time.monotonic() + _SETTLE_SECONDS
    while (reads := asyncio.all_tasks() - {asyncio.current_task()}) and time.monotonic() < deadline:
        await asyncio.wait(reads, timeout=1)


def open_results(store: StorePath) -> xr.Dataset:
    """The results in a store: in memory up to 256 MiB, and backed by Dask arrays beyond that."""
    dataset = open_lazily(store)
    if dataset.nbytes > _LARGEST_LOADED:
        return open_lazily(store, chunks={})
    with damage_reported(store):
        return dataset.load()


def open_lazily(store: StorePath, chunks: dict[str, Any] | None = None) -> xr.Dataset:
    """Only the axes are read; indexing then reads just the chunks that it touches."""
    stored = Stored.find(store)
    with damage_reported(stored.place):
        for fault in stored.misleading_faults():
            raise damage_error(stored.place, fault)
        dataset: xr.Dataset = xr.open_zarr(GuardedStore(stored), chunks=chunks, zarr_format=3)
        # Zarr lists arrays in no particular order.
        stated = [name for name in json.loads(dataset.attrs["outputs"]) if name in dataset]
        return dataset[[*stated, *sorted(set(map(str, dataset.data_vars)) - set(stated))]]
