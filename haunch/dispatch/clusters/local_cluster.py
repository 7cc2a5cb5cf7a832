"""Worker processes on this machine."""

import logging
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import dask
from distributed import Client, LocalCluster

from haunch.dispatch.clusters.connection import Connection
from haunch.errors import RunError
from haunch.names import counted

_SET_BY_DASK = ("_NUM_THREADS", "PYTHONHASHSEED", "MALLOC_TRIM_THRESHOLD_", "__DASK_PARENT_PID")

_STARTS = 3
# These only feed the dashboard, and take several per cent of a core in every process.
_NO_MONITORING = {
    "distributed.worker.profile.enabled": False,
    "distributed.admin.system-monitor.gil.enabled": False,
    "distributed.admin.system-monitor.interval": "5s",
    "distributed.admin.tick.interval": "500ms",
}
# Handing freed memory back at once makes a solver fault it in again for each batch.
_NO_TRIMMING = {"distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": None}


class LocalProcesses:
    def __init__(self, workers: int) -> None:
        self._workers = workers

    def check_reachable(self) -> None:
        """This machine always is."""

    def describe(self) -> str:
        return f"Cluster: up to {counted(self._workers, 'worker')} on this machine"

    @contextmanager
    def connect(self, tasks: int) -> Iterator[Connection]:
        workers = min(self._workers, tasks)
        with ExitStack() as stack:
            # Dask replaces a worker that is killed, unless that happens as it starts.
            for attempt in range(1, _STARTS + 1):
                try:
                    client = stack.enter_context(local_client(workers))
                    break
                except (OSError, RuntimeError) as error:
                    if attempt == _STARTS:
                        raise RunError(
                            f"the worker processes did not start ({error}). Try fewer --workers."
                        ) from error
            yield Connection(
                client,
                capacity=workers,
                explain_absence=lambda: "The worker processes ended. Try fewer --workers.",
            )


@contextmanager
def local_client(workers: int) -> Iterator[Client]:
    """Worker processes on this machine, with every socket on loopback."""
    with (
        _caller_undisturbed(),
        dask.config.set(_NO_MONITORING | _NO_TRIMMING),
        LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            processes=True,
            host="127.0.0.1",
            protocol="tcp://",
            dashboard_address=None,
            # The scheduler serves HTTP even with no dashboard; by default it takes port 8787.
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
            silence_logs=logging.CRITICAL,
            preload=["haunch.dispatch.clusters.worker_setup"],
        ) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


@contextmanager
def _caller_undisturbed() -> Iterator[None]:
    """Stop new workers from running the caller's script, and undo Dask's environment variables.

    A spawned process imports the parent's main module if it can find it, which re-runs a script
    that has no `__main__` guard. Workers need nothing from that module, so its origin is hidden.
    """
    main = vars(sys.modules["__main__"])
    origin = {key: value for key, value in main.items() if key in ("__spec__", "__file__")}
    variables = set(os.environ)
    main.pop("__file__", None)
    main["__spec__"] = None
    try:
        yield
    finally:
        main.update(origin)
        for name in set(os.environ) - variables:
            if name.endswith(_SET_BY_DASK):
                del os.environ[name]
