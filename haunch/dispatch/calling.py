"""Call a solver for one case after another, so that a bad case fails alone."""

import time
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import groupby
from typing import Any

import numpy as np

from haunch.dispatch.jobs import Job
from haunch.dispatch.solver_pool import solver_process
from haunch.models.alike import select
from haunch.models.built_in import BuiltIn
from haunch.models.isolation.messages import Failure
from haunch.models.isolation.process import EndedError

_DEFAULT_LIMIT = 24 * 3600.0
_FEW = 16  # Halving a batch of this size costs more than solving its cases one by one.
_MOST_SENT = 8192
_FIRST_SECONDS = 0.1  # These cases may be far slower than those that gave the pace.
_GROWTH = 8


class Caller:
    """Works through `count` cases in order, and can stop after any of them.

    A built-in model runs in the worker itself until something goes wrong. All else runs in a
    solver process, so a worker that dies is never a case's fault.
    """

    def __init__(
        self, job: Job, values: Mapping[str, Any], count: int, *, pace: float, isolated: bool
    ) -> None:
        self._job, self._values, self._count = job, values, count
        self._isolated = isolated or job.time_limit is not None
        self._limit = job.time_limit or _DEFAULT_LIMIT
        self._pace = pace  # seconds a case, or 0 if not known
        self._most = int(_FIRST_SECONDS / pace) if pace else 1  # cases in the next batch
        self._suspects_end = 0  # A bad case lies between `done` and here.
        self._endings = 0  # how often the next case has ended its process
        self.done = 0
        self.seconds = 0.0  # spent in calls

    def advance(self, seconds: float) -> Iterator[tuple[slice, Mapping[str, Any] | Failure]]:
        """Yield cases with their outputs for about `seconds`, and at least one case."""
        first, deadline = self.done, time.monotonic() + seconds
        while self.done < self._count:
            left = deadline - time.monotonic()
            suspects = self._suspects_end - self.done
            if left <= 0 and self.done > first:
                return
            if not self._job.solver.vectorised:
                yield from self._call_each(_MOST_SENT, left)
            elif 0 < suspects <= _FEW:
                yield from self._call_each(suspects, left)
                self._most = 2 * _FEW
            elif suspects > 0:
                yield from self._call_once(suspects // 2)
            else:
                affordable = min(left, self._limit / 2) / (self._pace or 1e-9)
                yield from self._call_once(max(min(int(affordable), self._most), 1))

    def _call_once(self, size: int) -> Iterator[tuple[slice, Mapping[str, Any]]]:
        cases, values = self._next(size)
        solver, size = self._job.solver, cases.stop - cases.start
        reply: Any = None
        if isinstance(solver, BuiltIn) and not self._isolated:
            started = time.perf_counter()
            with suppress(Exception, SystemExit):
                reply = solver.solve(values, size)
            self._isolated = reply is None
        else:
            with suppress(EndedError), solver_process(self._job) as process:
                started = time.perf_counter()
                calls = solver.calls(values, size, together=True)
                ((reply,),) = process.call(calls, 0, self._limit)
        took = time.perf_counter() - started
        self.seconds += took
        if isinstance(reply, dict):
            self.done, self._pace, self._most = cases.stop, took / size, size * _GROWTH
            yield cases, reply
        else:
            self._suspects_end = cases.stop

    def _call_each(self, size: int, seconds: float) -> Iterator[tuple[slice, Any]]:
        cases, values = self._next(size)
        calls = self._job.solver.calls(values, cases.stop - cases.start, together=False)
        try:
            with solver_process(self._job) as process:
                started = time.perf_counter()
                for replies in process.call(calls, seconds, self._limit):
                    for count, reply in _merged(replies):
                        yield self._finish(count), reply
        except EndedError as ended:
            self._endings += 1
            if self._endings >= ended.attempts and self.done < cases.stop:
                yield self._finish(1), ended.failure
        self.seconds += time.perf_counter() - started

    def _finish(self, count: int) -> slice:
        self.done += count
        self._endings = 0
        return slice(self.done - count, self.done)

    def _next(self, size: int) -> tuple[slice, dict[str, Any]]:
        cases = slice(self.done, min(self.done + size, self._count))
        return cases, select(self._values, cases)


def _merged(replies: list[Any]) -> Iterator[tuple[int, Any]]:
    """Runs of one-case replies that have the same outputs, or the same failure, as one reply."""
    for key, group in groupby(replies, lambda each: each if type(each) is Failure else each.keys()):
        run = list(group)
        if isinstance(key, Failure):
            yield len(run), key
        else:
            columns = {name: np.array([each[name] for each in run]) for name in key}
            # A built-in model's replies are arrays of one case.
            yield len(run), {name: c[:, 0] if c.ndim > 1 else c for name, c in columns.items()}
