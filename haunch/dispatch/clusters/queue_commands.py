"""Submit, list and cancel jobs with a queueing system's own commands, each in bounded time."""

import os
import re
import subprocess
from abc import ABC, abstractmethod
from collections.abc import Collection
from pathlib import Path

_COMMAND_SECONDS = 60


class CommandError(Exception):
    """One line on what a queue's command said."""


class QueueCommands(ABC):
    title: str
    submitter: str
    lister: str
    canceller: str
    # Strict, because a number in a site's banner must never be taken for a job and cancelled.
    _submitted: str
    _already_ended: str

    def submit(self, script: Path) -> str:
        """Return the job's id."""
        printed = _call(self.submitter, str(script))
        found = re.search(self._submitted, printed, re.MULTILINE)
        if found is None:
            raise CommandError(f"{self.submitter} gave no job id: {_one_line(printed)}")
        return found[1]

    def cancel(self, ids: Collection[str]) -> None:
        _call(self.canceller, *ids, harmless=self._already_ended)

    @abstractmethod
    def states(self, ids: Collection[str]) -> dict[str, str]:
        """The state, in the queue's words, of each of these jobs that has not ended."""

    @abstractmethod
    def log_directives(self, log: Path) -> list[str]:
        """Send both of a job's output streams to `log`."""


class Slurm(QueueCommands):
    title, submitter, lister, canceller = "SLURM", "sbatch", "squeue", "scancel"
    _submitted = r"^(?:Submitted batch job )?(\d+)(?:;\S+| on cluster \S+)?$"
    _already_ended = "Invalid job id|already completing or completed"

    def states(self, ids: Collection[str]) -> dict[str, str]:
        # By user, since asking for a job that the queue has forgotten is an error.
        printed = _call(self.lister, "--me", "--all", "--noheader", "--format=%i %T (%r)")
        rows = (line.strip().partition(" ") for line in printed.splitlines())
        return {
            job: state.removesuffix(" (None)")
            for job, _, state in rows
            if job in ids and not state.startswith("COMPLETING")
        }

    def log_directives(self, log: Path) -> list[str]:
        return [f'-o "{str(log).replace("%", "%%")}"']


class Pbs(QueueCommands):
    title, submitter, lister, canceller = "PBS", "qsub", "qstat", "qdel"
    _submitted = r"^(\d+(?:\.\S+)?)$"
    _already_ended = "Unknown Job|has finished|invalid for state of job"

    def states(self, ids: Collection[str]) -> dict[str, str]:
        printed = _call(self.lister, *ids, harmless=self._already_ended)
        # The table cuts ids short. Its last two columns are the state and the queue.
        letters = dict(re.findall(r"^(\d+)\b.* ([A-Z]) +\S+ *$", printed, re.MULTILINE))
        states = {job: letters.get(job.partition(".")[0], "F") for job in ids}
        return {job: f"in state {state}" for job, state in states.items() if state not in "CEF"}

    def log_directives(self, log: Path) -> list[str]:
        return [f'-o "{log}"' if " " in str(log) else f"-o {log}", "-j oe"]


def _call(*command: str, harmless: str | None = None) -> str:
    """Return what `command` printed. It may fail if each line of its complaint is `harmless`."""
    # These variables are filters, which would hide our jobs or spare them.
    filters = ("SQUEUE_", "SCANCEL_")
    try:
        done = subprocess.run(
            command,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=_COMMAND_SECONDS,
            env={name: value for name, value in os.environ.items() if not name.startswith(filters)},
            start_new_session=True,  # Ctrl-C must not cost us the id of a job just submitted.
        )
    except subprocess.TimeoutExpired:
        raise CommandError(f"{command[0]} did not answer in {_COMMAND_SECONDS} s") from None
    except OSError as error:
        raise CommandError(f"{command[0]} could not be run: {error.strerror}") from None
    complaints = done.stderr.strip().splitlines()
    excused = harmless and complaints and all(re.search(harmless, each) for each in complaints)
    if done.returncode and not excused:
        said = _one_line(done.stderr or done.stdout)
        raise CommandError(said or f"{command[0]} ended with status {done.returncode}")
    return done.stdout


def _one_line(text: str) -> str:
    return " ".join(text.split())[-300:]
