"""A scheduler in this process, with workers in the jobs of a SLURM or PBS queue."""

import ipaddress
import math
import shutil
import socket
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from distributed import Scheduler, Security, SpecCluster
from distributed.utils import get_ip_interface

from haunch.dispatch.clusters.bounded_client import bounded_client, quiet_dask
from haunch.dispatch.clusters.certificates import security_from, temporary_certificate
from haunch.dispatch.clusters.connection import Connection
from haunch.dispatch.clusters.job_pool import JobPool
from haunch.dispatch.clusters.job_scripts import JobScripts
from haunch.dispatch.clusters.profiles import QueueProfile
from haunch.dispatch.clusters.queue_commands import Pbs, Slurm
from haunch.dispatch.interrupts import deferred_interrupt
from haunch.errors import InputError, RunError
from haunch.extras import require
from haunch.names import counted, quote

_SCHEDULER_SECONDS = 30


class JobQueue:
    def __init__(self, profile: QueueProfile, workers: int | None) -> None:
        self._profile = profile
        self._commands = Slurm() if profile.kind == "slurm" else Pbs()
        most_workers = workers or profile.jobs * profile.cores
        self._cores = min(profile.cores, most_workers)
        self._most_jobs = min(profile.jobs, most_workers // self._cores)
        self._scripts = JobScripts(profile, self._commands, self._cores)
        self._protocol = "tls" if profile.tls else "tcp"
        self._log_folder = Path(profile.log_folder).absolute()
        if profile.tls:
            require("cryptography", "jobqueue", "TLS between jobs")

    def check_reachable(self) -> None:
        commands = self._commands
        for command in (commands.submitter, commands.lister, commands.canceller):
            if shutil.which(command) is None:
                raise InputError(
                    f"--cluster: this machine has no {command} command. Run on a login node of "
                    f"the {commands.title} cluster, or choose another --cluster."
                )
        self._own_address()

    def describe(self) -> str:
        folder = self._log_folder / "RUN"
        pem = folder / "tls/run.pem" if self._profile.tls else None
        address = f"{self._protocol}://{self._profile.host or 'HOST'}:PORT"
        return (
            f"Cluster: up to {counted(self._most_jobs, f'{self._commands.title} job')} of "
            f"{counted(self._cores, 'worker')}, each with a script like this\n"
            + self._scripts.text("job1", address, pem, folder / "job1.log").rstrip()
        )

    @contextmanager
    def connect(self, tasks: int) -> Iterator[Connection]:
        self.check_reachable()
        host = self._own_address()
        jobs = min(self._most_jobs, math.ceil(tasks / self._cores))
        with quiet_dask(), ExitStack() as stack:
            with deferred_interrupt():
                folder = self._make_run_folder()
                pem = None
                if self._profile.tls:
                    pem = stack.enter_context(temporary_certificate(folder))
                security = security_from(pem) if pem else None
                cluster = stack.enter_context(_scheduler(self._protocol, host, security))
                address = cluster.scheduler_address
                client = stack.enter_context(bounded_client(address, security, _SCHEDULER_SECONDS))

            def write_script(name: str) -> tuple[Path, Path]:
                script, log = folder / f"{name}.sh", folder / f"{name}.log"
                script.write_text(self._scripts.text(name, address, pem, log), "utf-8")
                return script, log

            pool = JobPool(cluster, self._commands, write_script, self._cores, jobs)
            with pool.running():
                yield Connection(
                    client,
                    capacity=jobs * self._cores,
                    patience=60 * self._profile.wait_minutes,
                    explain_absence=lambda: pool.explain_absence() + self._loopback_hint(host),
                    has_given_up=lambda: pool.has_given_up,
                )

    def _own_address(self) -> str:
        """Where the scheduler listens. Left to itself, Dask would listen on every interface."""
        host, interface = self._profile.host, self._profile.interface
        if interface and not host:
            try:
                return str(get_ip_interface(interface))
            except ValueError as error:
                raise InputError(
                    f"--cluster: the profile's interface cannot be used ({error}). Name one of "
                    "this machine's, or give host too if only the compute nodes have it."
                ) from None
        host = host or socket.gethostname()
        try:
            with socket.create_server((host, 0)) as trial:
                return str(trial.getsockname()[0])
        except (OSError, TypeError) as error:  # TypeError is for a name that cannot be encoded.
            raise InputError(
                f"--cluster: the scheduler cannot listen on {quote(host)} ({quote(error)}). In the "
                "profile, give a host or interface of this machine that the compute nodes reach."
            ) from None

    def _loopback_hint(self, host: str) -> str:
        if self._profile.host or not ipaddress.ip_address(host).is_loopback:
            return ""
        return (
            f" The scheduler listened on {host}, which no other machine can reach: "
            "give an interface or host in the profile."
        )

    def _make_run_folder(self) -> Path:
        try:
            self._log_folder.mkdir(parents=True, exist_ok=True)
            return Path(tempfile.mkdtemp("", time.strftime("%Y%m%d-%H%M%S-"), self._log_folder))
        except OSError as error:
            raise InputError(
                f"--cluster: {self._log_folder} cannot be written ({error.strerror}). "
                "Give another log_folder in the profile."
            ) from None


@contextmanager
def _scheduler(protocol: str, host: str, security: Security | None) -> Iterator[SpecCluster]:
    options = {
        "protocol": protocol,
        "host": host,
        "port": 0,
        "security": security,
        "dashboard": False,
        # It serves plain HTTP with no login, even with TLS and no dashboard.
        "dashboard_address": "127.0.0.1:0",
    }
    try:
        cluster = SpecCluster(scheduler={"cls": Scheduler, "options": options}, security=security)
    except (OSError, RuntimeError) as error:
        raise RunError(
            f"the scheduler did not start on {host} ({error}). "
            "Check the profile's host and interface, and Dask's configuration."
        ) from error
    try:
        yield cluster
    finally:
        with suppress(OSError):
            cluster.close(timeout=_SCHEDULER_SECONDS)
