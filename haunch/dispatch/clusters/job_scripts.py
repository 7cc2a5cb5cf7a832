"""The script of a job that runs workers, written by dask-jobqueue."""

import shlex
import sys
from importlib import import_module
from pathlib import Path
from typing import Any
from unittest.mock import patch

import dask
from dask.utils import parse_bytes

from haunch.dispatch.clusters.profiles import QueueProfile
from haunch.dispatch.clusters.queue_commands import QueueCommands
from haunch.errors import InputError
from haunch.extras import require
from haunch.names import counted, quote
from haunch.study.files import user_path

_USUAL_BYTES_A_CORE = 2 * 2**30
_LEAST_BYTES_A_CORE = 500 * 10**6
_SECONDS_TO_FIND_SCHEDULER = 120
_EXPORTS = [
    "export OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 MKL_NUM_THREADS=1",
    # A worker that pauses near its memory limit has nothing to spill, and would never resume.
    "export DASK_DISTRIBUTED__WORKER__MEMORY__PAUSE=False",
]


class JobScripts:
    def __init__(self, profile: QueueProfile, commands: QueueCommands, cores: int) -> None:
        self._profile, self._commands, self._cores = profile, commands, cores
        self._memory = _bytes_a_job(profile) * cores // profile.cores
        self._job_class = _job_class(commands.title)

    def text(self, name: str, address: str, pem: Path | None, log: Path) -> str:
        """Its workers are called `name`, or name-0, name-1 and so on if there are several."""
        profile = self._profile
        python = str(user_path(profile.python)) if profile.python else sys.executable
        options = ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        # A job whose Python lacks Haunch then ends at once, and its log says why.
        options += ["--preload", "haunch.dispatch.clusters.worker_setup"]
        host = address.partition("://")[2].rpartition(":")[0]
        if host.startswith("127.") and not profile.interface:
            options += ["--host", host]  # Unless told, a worker listens on every interface.
        if pem:
            for option in ("--tls-ca-file", "--tls-cert", "--tls-key"):
                options += [option, shlex.quote(str(pem))]
        # The user's jobqueue.yaml fills in what we leave out, but these would clash with ours.
        unset = {f"jobqueue.{profile.kind}.{key}": None for key in ("log-directory", "interface")}
        with dask.config.set(unset):
            job = self._job_class(
                address,
                name=name,
                job_name="haunch",
                queue=profile.queue,
                account=profile.account,
                walltime=profile.walltime,
                cores=self._cores,
                processes=self._cores,
                memory=self._memory,
                interface=profile.interface,
                protocol="tls" if pem else "tcp",
                death_timeout=_SECONDS_TO_FIND_SCHEDULER,
                python=f"exec {shlex.quote(python)}",
                worker_extra_args=options,
                job_script_prologue=[*profile.prologue, *_EXPORTS],
                job_extra_directives=[*self._commands.log_directives(log), *profile.directives],
            )
        return str(job.job_script())


def _job_class(title: str) -> Any:
    # On import dask-jobqueue makes Ctrl-C exit with status 0, or fails if off the main thread.
    with patch("signal.signal"):
        require("dask_jobqueue", "jobqueue", f"a {title} cluster")
    return getattr(import_module(f"dask_jobqueue.{title.lower()}"), f"{title}Job")


def _bytes_a_job(profile: QueueProfile) -> int:
    if profile.memory is None:
        return profile.cores * _USUAL_BYTES_A_CORE
    try:
        size = parse_bytes(profile.memory)
    except (ValueError, OverflowError):
        size = 0
    if size < profile.cores * _LEAST_BYTES_A_CORE:
        raise InputError(
            f"memory cannot be {quote(profile.memory)} for {counted(profile.cores, 'core')}. Give "
            f'a size such as "8 GiB", with at least {_LEAST_BYTES_A_CORE // 10**6} MB a core.'
        )
    return size
