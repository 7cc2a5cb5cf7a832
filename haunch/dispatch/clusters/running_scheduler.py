"""A scheduler that someone else started, reached by its address."""

import json
import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from distributed.comm.core import CommClosedError

from haunch.dispatch.clusters.bounded_client import bounded_client
from haunch.dispatch.clusters.certificates import client_security
from haunch.dispatch.clusters.connection import Connection
from haunch.dispatch.clusters.profiles import SchedulerProfile
from haunch.errors import InputError
from haunch.names import quote

_ADDRESS = re.compile(r"(?:(tcp|tls)://)?([\w.-]+|\[[\w:.%]+\]):([0-9]{1,5})/?", re.IGNORECASE)


class RunningScheduler:
    def __init__(self, profile: SchedulerProfile, connect_seconds: float) -> None:
        has_certificates = any((profile.ca_file, profile.certificate, profile.key))
        self._address = _full_address(_written_address(profile), has_certificates)
        encrypted = self._address.startswith("tls://")
        if has_certificates and not encrypted:
            raise InputError(
                f"{self._address} is not encrypted, but certificates are given. "
                "Use a tls:// address, or leave them out."
            )
        self._security = client_security(profile) if encrypted else None
        self._connect_seconds = connect_seconds
        self._patience = 60 * profile.wait_minutes

    def check_reachable(self) -> None:
        with self.connect(1):
            pass

    def describe(self) -> str:
        return f"Cluster: the Dask scheduler at {self._address}"

    @contextmanager
    def connect(self, tasks: int) -> Iterator[Connection]:
        with ExitStack() as stack:
            try:
                client = stack.enter_context(
                    bounded_client(self._address, self._security, self._connect_seconds)
                )
            except Exception as error:  # Another kind of server can make Dask raise anything.
                raise InputError(f"--cluster: {self._explain(error)}") from None
            yield Connection(client, patience=self._patience, explain_absence=self._explain_absence)

    def _explain_absence(self) -> str:
        certificates = " and its certificates" if self._security else ""
        return (
            f'Start some with "dask worker {self._address}"{certificates}, '
            "or see their logs for why they ended."
        )

    def _explain(self, error: Exception) -> str:
        if self._security and isinstance(error, CommClosedError):
            return (
                f"no TLS connection could be made with {self._address}, as one side refused the "
                "other. Check that the scheduler uses TLS, that the CA file is its own, and that "
                "your certificate is signed by that CA and has not expired."
            )
        if isinstance(error, CommClosedError):
            cause = "the connection was closed"
        elif isinstance(error, OSError):
            cause = f"no answer in {self._connect_seconds:g} s"
        else:
            cause = f"{type(error).__name__}: {quote(error)}"
        other = "tcp:// if it does not use TLS" if self._security else "tls:// if it uses TLS"
        return (
            f"no Dask scheduler could be reached at {quote(self._address)} ({cause}). "
            f"Check the address, and that the scheduler runs; write {other}."
        )


def _written_address(profile: SchedulerProfile) -> str:
    if profile.scheduler_file is None:
        if profile.address is None:
            raise InputError("address is missing. Give address or scheduler_file.")
        return profile.address
    if profile.address is not None:
        raise InputError("address and scheduler_file both name a scheduler. Keep one of them.")
    # Read here, as Dask would wait for ever for a file that is missing.
    try:
        return str(json.loads(Path(profile.scheduler_file).read_bytes())["address"])
    except (OSError, ValueError, KeyError, TypeError) as error:
        cause = error.strerror if isinstance(error, OSError) else "it holds no address"
        raise InputError(
            f"scheduler_file: {profile.scheduler_file} cannot be used ({cause}). "
            'Give the file of a running "dask scheduler --scheduler-file".'
        ) from None


def _full_address(written: str, has_certificates: bool) -> str:
    parts = _ADDRESS.fullmatch(written.strip())
    if parts is None or not 0 < int(parts[3]) < 2**16:
        raise InputError(
            f"{quote(written)} is not a scheduler's address. "
            "Write tcp://HOST:PORT or tls://HOST:PORT."
        )
    scheme = parts[1] or ("tls" if has_certificates else "tcp")
    return f"{scheme.lower()}://{parts[2]}:{parts[3]}"
