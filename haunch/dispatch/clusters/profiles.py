"""Cluster profiles: their keys, and how they are found and read."""

import os
from pathlib import Path
from typing import Annotated

from pydantic import Field

from haunch.errors import InputError
from haunch.names import find, match, quote
from haunch.shipped import shipped_files
from haunch.study.files import read_toml, user_path
from haunch.study.tables import Table

MOST_WORKERS = 1024

# These go into a job script, where a space or a new line would change its meaning.
_Word = Annotated[str, Field(pattern=r"^[\w.,:@/+-]+$")]
_Line = Annotated[str, Field(pattern=r"^[^\x00-\x1f]+$")]
_Directive = Annotated[str, Field(pattern=r"^-[^\x00-\x1f]+$")]

_Count = Annotated[int, Field(ge=1, le=MOST_WORKERS)]
_COUNT = f"a whole number from 1 to {MOST_WORKERS:,}"
_Minutes = Annotated[float, Field(gt=0, le=43_200)]
_MINUTES = "a number of minutes above 0, up to 43200 (30 days)"
_PATH = "a path in quotes"
_PATH_KEYS = ("scheduler_file", "ca_file", "certificate", "key", "log_folder")


class LocalProfile(Table):
    kind: str
    workers: _Count | None = Field(None, description=_COUNT)


class SchedulerProfile(Table):
    kind: str = "scheduler"
    address: str | None = Field(default=None, description='an address such as "tls://head:8786"')
    scheduler_file: _Line | None = Field(default=None, description=_PATH)
    ca_file: _Line | None = Field(default=None, description=_PATH)
    certificate: _Line | None = Field(default=None, description=_PATH)
    key: _Line | None = Field(default=None, description=_PATH)
    wait_minutes: _Minutes = Field(default=2, description=_MINUTES)


class QueueProfile(Table):
    kind: str
    queue: _Word | None = Field(None, description="a queue's name in quotes, with no spaces")
    account: _Word | None = Field(None, description="an account's name in quotes, with no spaces")
    cores: _Count = Field(1, description=_COUNT)
    memory: str | None = Field(None, description='a size in quotes, such as "8 GiB"')
    walltime: str = Field(
        "00:30:00",
        pattern=r"^[0-9]{1,4}:[0-5][0-9]:[0-5][0-9]$",
        description='hours, minutes and seconds in quotes, such as "01:30:00"',
    )
    jobs: _Count = Field(16, description=_COUNT)
    wait_minutes: _Minutes = Field(60, description=_MINUTES)
    interface: _Word | None = Field(None, description='a network interface, such as "ib0"')
    host: _Word | None = Field(None, description="this machine's name or IPv4 address, in quotes")
    tls: bool = Field(True, description="true or false")
    prologue: list[str] = Field([], description='a list of shell lines: ["module load python"]')
    directives: list[_Directive] = Field([], description='a list of options: ["--qos=short"]')
    python: _Line | None = Field(None, description="the path of the workers' Python, in quotes")
    log_folder: _Line = Field("results/job-logs", description=_PATH)


Profile = LocalProfile | SchedulerProfile | QueueProfile

_KINDS: dict[str, type[Profile]] = {
    "local": LocalProfile,
    "scheduler": SchedulerProfile,
    "slurm": QueueProfile,
    "pbs": QueueProfile,
}


def find_profile(name: str) -> Path:
    path = user_path(name)
    if os.path.isfile(path):  # noqa: PTH113 - Path.is_file raises for a name that is too long.
        return path
    shipped = shipped_files("cluster")
    return shipped[match(name, shipped, f"--cluster: there is no profile {quote(name)}")]


def read_profile(path: Path) -> Profile:
    """The paths that the file gives are taken from its own folder."""
    table = read_toml(path)
    written = next((value for key, value in table.items() if find(key, ["kind"])), None)
    if written is None:
        raise InputError(f"kind is missing. Give one of: {', '.join(_KINDS)}.")
    kind = match(str(written), _KINDS, f"kind: there is no kind of cluster {quote(written)}")
    profile = _KINDS[kind].read(table)
    paths = {
        key: str(path.absolute().parent / user_path(getattr(profile, key)))
        for key in profile.model_fields_set.intersection(_PATH_KEYS)
    }
    return profile.model_copy(update={"kind": kind, **paths})
