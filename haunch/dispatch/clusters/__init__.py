"""Choose the Dask cluster that a run uses."""

import re
from contextlib import AbstractContextManager

from dask.system import CPU_COUNT

from haunch.dispatch.clusters.connection import Connection
from haunch.dispatch.clusters.job_queues import JobQueue
from haunch.dispatch.clusters.local_cluster import LocalProcesses, local_client
from haunch.dispatch.clusters.profiles import (
    MOST_WORKERS,
    LocalProfile,
    QueueProfile,
    SchedulerProfile,
    find_profile,
    read_profile,
)
from haunch.dispatch.clusters.running_scheduler import RunningScheduler
from haunch.errors import InputError, located

__all__ = ["ClusterChoice", "Connection", "local_client"]

_CONNECT_SECONDS = 10


class ClusterChoice:
    """Checked when made, so that a mistake is found before anything is started or written."""

    def __init__(self, cluster: str | None, workers: int | None) -> None:
        if workers is not None and not 1 <= workers <= MOST_WORKERS:
            raise InputError(f"--workers cannot be {workers}. Give 1 to {MOST_WORKERS:,}.")
        self._cluster = _choose(cluster or "local", workers)

    def check_reachable(self) -> None:
        """Refuse a scheduler that does not answer, or a job queue that this machine lacks."""
        self._cluster.check_reachable()

    def connect(self, tasks: int) -> AbstractContextManager[Connection]:
        """Start no more workers than `tasks` could keep busy."""
        return self._cluster.connect(max(tasks, 1))

    def describe(self) -> str:
        """What `connect` would do. Nothing is started, reached or written."""
        return self._cluster.describe()


def _choose(cluster: str, workers: int | None) -> LocalProcesses | RunningScheduler | JobQueue:
    is_address = re.search(r"://|:\d+$", cluster) is not None
    path = None if is_address else find_profile(cluster)
    with located("--cluster" if is_address else cluster):
        profile = read_profile(path) if path else SchedulerProfile(address=cluster)
        if isinstance(profile, LocalProfile):
            return LocalProcesses(workers or profile.workers or CPU_COUNT)
        if isinstance(profile, QueueProfile):
            return JobQueue(profile, workers)
        if workers is not None:
            raise InputError("a running cluster has its own workers. Leave out --workers.")
        return RunningScheduler(profile, _CONNECT_SECONDS)
