"""Keep as many jobs in a queue as the scheduler has work for.

Dask's own adaptive scaling never asks the queue about a job. One that ends before its workers
connect would count as on its way for ever, and never be replaced.
"""

import itertools
import logging
import math
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import cast

from distributed import Scheduler, SpecCluster

from haunch.dispatch.clusters.queue_commands import CommandError, QueueCommands
from haunch.dispatch.interrupts import deferred_interrupt
from haunch.errors import InputError
from haunch.names import counted

_LOOK_SECONDS = 0.5
_SCHEDULER_SECONDS = 30
_SURPLUS_SECONDS = 10
# Long enough for a worker process to be restarted; a queue takes minutes to notice a dead node.
_SILENCE_SECONDS = 60
_LONGEST_QUEUE_POLL_SECONDS = 30
_LONGEST_RETRY_SECONDS = 300
_MOST_FAILURES = 3
_UNFINISHED = ("waiting", "queued", "no-worker", "processing")


@dataclass
class _Job:
    id: str
    name: str
    log: Path
    failures_before: int
    state: str = "submitted"
    seen_at: float | None = None  # when it last had a worker connected
    workers: tuple[str, ...] = ()
    busy: bool = False
    has_worked: bool = False


class JobPool:
    """`write_script` takes a job's name, and returns the paths of its script and its log."""

    def __init__(
        self,
        cluster: SpecCluster,
        commands: QueueCommands,
        write_script: Callable[[str], tuple[Path, Path]],
        cores: int,
        most_jobs: int,
    ) -> None:
        self._cluster, self._commands, self._write_script = cluster, commands, write_script
        self._scheduler = cast(Scheduler, cluster.scheduler)
        self._cores, self._most_jobs = cores, most_jobs
        self._names = (f"job{number}" for number in itertools.count(1))
        self._jobs: list[_Job] = []
        self._uncancelled: set[str] = set()
        self._failures = 0  # rounds in a row of jobs that ended before doing any work
        self._rejections = 0
        self._last_failure = ""
        self._submitted_at = self._asked_at = self._all_needed_at = self._retry_at = (
            time.monotonic()
        )
        self._closing = threading.Event()
        self.has_given_up = False

    @contextmanager
    def running(self) -> Iterator[None]:
        thread = threading.Thread(target=self._keep_adapting, name="haunch jobs", daemon=True)
        try:
            with deferred_interrupt():
                self._submit_first()
                thread.start()
            yield
        finally:
            with deferred_interrupt():
                self._closing.set()
                try:
                    if thread.is_alive():
                        thread.join()  # Each of its calls has a time limit.
                finally:
                    self._cancel_all()

    def explain_absence(self) -> str:
        jobs = list(self._jobs)
        if self.has_given_up or not jobs:
            return f"No {self._commands.title} job is left. {self._last_failure}".strip()
        states = Counter(job.state for job in jobs)
        waiting = ", ".join(f"{counted(count, 'job')} {state}" for state, count in states.items())
        return (
            f"{self._commands.title} has {waiting}. If the queue is busy, raise wait_minutes in "
            f"the profile or ask for less; else see the logs in {jobs[0].log.parent}. "
            f"{self._last_failure}"
        ).strip()

    def _submit_first(self) -> None:
        try:
            self._submit()
        except CommandError as error:
            raise InputError(
                f"--cluster: {self._commands.title} did not take the job ({error}). Check the "
                "profile's queue, account and resources; --dry-run shows the job script."
            ) from None

    def _keep_adapting(self) -> None:
        while not self.has_given_up and not self._closing.wait(_LOOK_SECONDS):
            try:
                self._adapt()
            except TimeoutError:
                continue  # The scheduler is busy.
            except Exception as error:
                self._last_failure = f"Jobs could no longer be managed ({error!r})."
                self.has_given_up = True

    def _adapt(self) -> None:
        tasks = self._cluster.sync(self._look, callback_timeout=_SCHEDULER_SECONDS)
        for job in self._jobs:
            if job.busy and not job.has_worked:
                job.has_worked = True
                self._forget_failures()
        self._drop_ended()
        wanted = min(max(math.ceil(tasks / self._cores), 1), self._most_jobs)
        if len(self._jobs) <= wanted:
            self._all_needed_at = time.monotonic()
            self._grow(wanted)
        elif time.monotonic() - self._all_needed_at > _SURPLUS_SECONDS:
            self._shrink(wanted)

    async def _look(self) -> int:
        """Note each job's workers, and count unfinished tasks. Runs on the scheduler's thread."""
        scheduler = self._scheduler
        by_job: dict[str, list[str]] = {}
        for address, worker in scheduler.workers.items():
            by_job.setdefault(str(worker.name).partition("-")[0], []).append(address)
        for job in self._jobs:
            job.workers = tuple(by_job.get(job.name, ()))
            job.busy = any(scheduler.workers[each].processing for each in job.workers)
            if job.workers:
                job.seen_at = time.monotonic()
        return sum(task.state in _UNFINISHED for task in scheduler.tasks.values())

    def _drop_ended(self) -> None:
        now = time.monotonic()
        absent = [job for job in self._jobs if not job.workers]
        # A queue is shared, so the longer our jobs have waited the less often it is asked.
        waited = min((now - (job.seen_at or self._submitted_at) for job in absent), default=0)
        if not absent or now - self._asked_at < min(1 + waited / 4, _LONGEST_QUEUE_POLL_SECONDS):
            return
        self._asked_at = now
        with suppress(CommandError):  # A queue that does not answer has told us nothing.
            states = self._commands.states([job.id for job in absent])
            for job in absent:
                job.state = states.get(job.id, "ended")
        ended = []
        for job in absent:
            if job.state == "ended" or (job.seen_at and now - job.seen_at > _SILENCE_SECONDS):
                ended.append(job)
                if job.has_worked:
                    self._forget_failures()
                else:
                    # Jobs that were lost together count once, as one mishap may take them all.
                    self._failures += job.failures_before >= self._failures
                    self._back_off(self._failures, _explain_early_end(job))
        self._cancel(ended)  # even those that have ended, lest the queue run them again

    def _grow(self, wanted: int) -> None:
        if self._failures >= _MOST_FAILURES and not self._jobs:
            self.has_given_up = True
            return
        if self._failures >= _MOST_FAILURES and not any(job.workers for job in self._jobs):
            return
        while len(self._jobs) < wanted and time.monotonic() >= self._retry_at:
            if self._closing.is_set():
                return
            try:
                self._submit()
            except (CommandError, OSError) as error:
                # It took the first job, so this may be a limit on jobs or a passing fault.
                self._rejections += 1
                self._back_off(self._rejections, f"A job could not be submitted ({error}).")

    def _shrink(self, wanted: int) -> None:
        idle = [job for job in reversed(self._jobs) if not job.busy]
        for job in sorted(idle, key=lambda job: bool(job.workers))[: len(self._jobs) - wanted]:
            if job.workers:
                # Retiring hands their results to other workers, and counts against no task.
                retired = self._cluster.sync(
                    self._scheduler.retire_workers,
                    list(job.workers),
                    close_workers=True,
                    callback_timeout=_SCHEDULER_SECONDS,
                )
                if len(retired) < len(job.workers):
                    continue
            self._cancel([job])
            if self._closing.is_set():
                return

    def _submit(self) -> None:
        name = next(self._names)
        script, log = self._write_script(name)
        self._jobs.append(_Job(self._commands.submit(script), name, log, self._failures))
        self._submitted_at = time.monotonic()

    def _cancel(self, jobs: list[_Job]) -> None:
        self._uncancelled.update(job.id for job in jobs)
        self._jobs = [job for job in self._jobs if job.id not in self._uncancelled]
        if self._uncancelled:
            with suppress(CommandError):  # They stay noted, for the next try.
                self._commands.cancel(sorted(self._uncancelled))
                self._uncancelled.clear()

    def _cancel_all(self) -> None:
        self._cancel(self._jobs)
        if self._uncancelled:
            logging.getLogger(__name__).warning(
                "Some jobs could not be cancelled. Run: %s %s",
                self._commands.canceller,
                " ".join(sorted(self._uncancelled)),
            )

    def _back_off(self, times: int, explanation: str) -> None:
        self._last_failure = explanation
        delay = min(2 ** (times - 1), _LONGEST_RETRY_SECONDS)
        self._retry_at = time.monotonic() + delay

    def _forget_failures(self) -> None:
        self._failures = self._rejections = 0
        self._last_failure, self._retry_at = "", time.monotonic()


def _explain_early_end(job: _Job) -> str:
    try:
        lines = job.log.read_text("utf-8", errors="replace").strip().splitlines()
    except OSError:
        return (
            f"Job {job.id} ended before doing any work, and wrote no {job.log}. "
            "Give a log_folder in the profile that the compute nodes share."
        )
    # Dask's farewells follow the error that caused them.
    telling = [line for line in lines if " - INFO - " not in line]
    said = f' ("{telling[-1].strip()[:200]}")' if telling else ""
    return (
        f"Job {job.id} ended before doing any work{said}. "
        f"See {job.log}, and check the profile's python, prologue and interface."
    )
