"""Run a study into a store, or finish one that was started."""

from collections.abc import Mapping
from contextlib import nullcontext
from os import PathLike
from pathlib import Path
from typing import Any

import xarray as xr
from distributed import Client

from haunch.dispatch.chunks import ChunkTask, chunk_shape, solve_chunk
from haunch.dispatch.clusters import ClusterChoice
from haunch.dispatch.progress import progress_bar
from haunch.dispatch.scheduling import stream_results
from haunch.errors import InputError, RunError
from haunch.store.location import StorePath, default_store, local_path
from haunch.store.reading import open_results
from haunch.store.resume import Remaining, can_resume, claimed, remaining_work
from haunch.store.writing import create_store, destination, record_study
from haunch.study.grid import regions
from haunch.study.study import Study


def run(
    study: Study | str | PathLike[str] | Mapping[str, Any],
    store: StorePath | None = None,
    *,
    client: Client | None = None,
    cluster: str | None = None,
    workers: int | None = None,
    overwrite: bool = False,
    chunk_size: int | None = None,
    progress: bool = True,
) -> xr.Dataset:
    """Solve every case of `study` that `store` does not hold yet, and return the results.

    `study` is a `Study`, a file, a ready study's name, or the tables of a file as a dict. The
    default store is results/NAME.zarr; one that holds another study is replaced only with
    `overwrite`. Work goes to `client`, or else to `cluster` (a profile or a scheduler's address),
    or else to `workers` local processes, by default one a core.
    """
    if not isinstance(study, Study):
        study = Study.from_dict(study) if isinstance(study, Mapping) else Study.load(study)
    if client is not None and (cluster is not None or workers is not None):
        raise InputError("a client has its own cluster. Leave out cluster and workers.")
    path = store_path(study, store)
    fill_store(
        study,
        path,
        client or ClusterChoice(cluster, workers),
        overwrite=overwrite,
        chunk_size=chunk_size,
        progress=progress,
    )
    return open_results(path)


def store_path(study: Study, store: StorePath | None) -> Path:
    return default_store(study.name) if store is None else local_path(store)


def fill_store(
    study: Study,
    path: Path,
    cluster: Client | ClusterChoice,
    *,
    overwrite: bool,
    chunk_size: int | None,
    progress: bool,
) -> int:
    """Return how many cases had to be solved."""
    chunk = chunk_shape(study, chunk_size)
    try:
        # What can be refused is refused before even the claim is written.
        can_resume(path, study, overwrite=overwrite)
        if isinstance(cluster, ClusterChoice):
            cluster.check_reachable()
        with claimed(path):
            resuming = can_resume(path, study, overwrite=overwrite)
            if resuming:
                record_study(path, study)
                work = remaining_work(path)
            else:
                work = Remaining(list(regions(study.grid.shape, chunk)), 0)
            if work.chunks:
                with (
                    cluster.connect(len(work.chunks))
                    if isinstance(cluster, ClusterChoice)
                    else nullcontext(cluster)
                ) as client:
                    if not resuming:
                        create_store(path, study, chunk)
                    _solve_chunks(study, path, work, getattr(client, "client", client), progress)  # type: ignore[arg-type]  # fmt: skip
    except OSError as error:
        raise InputError(
            f"{path}: the store cannot be written ({error.strerror or error}). "
            "Check the path, its permissions and the free space, or choose another --store."
        ) from None
    return study.cases - work.finished_cases


def _solve_chunks(study: Study, path: Path, work: Remaining, client: Client, shown: bool) -> None:
    store = destination(path)
    tasks = (ChunkTask.of(study, store, region) for region in work.chunks)
    with progress_bar(study.name, work.finished_cases, study.cases, shown=shown) as advance:
        try:
            for solved in stream_results(client, solve_chunk, tasks):
                advance(solved)
        except Exception as error:
            cause = " ".join(str(error).split())[:300]
            raise RunError(
                f"{path}: the run stopped ({type(error).__name__}: {cause}). Finished chunks are "
                "kept. Check that the workers run this version of Haunch and can write to the "
                "store, then run again to resume."
            ) from error
