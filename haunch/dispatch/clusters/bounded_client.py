"""A Dask client that opens and closes in bounded time, and in silence."""

import logging
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

from distributed import Client, Security

_CLOSE_SECONDS = 2


class _BoundedClient(Client):
    def start(self, **options: Any) -> None:
        # Dask's timeout leaves out the handshake, where a frozen scheduler would hold us for ever.
        options["callback_timeout"] = options["timeout"] + 1
        try:
            Client.start(self, **options)
        except BaseException:
            self.abandon()
            raise

    def abandon(self) -> None:
        """Say goodbye if the scheduler listens, and leave in any case."""
        try:
            with suppress(OSError):
                Client.close(self, timeout=_CLOSE_SECONDS)
        finally:
            self.status = "closed"  # or Dask would try again when the object is collected
            self._loop_runner.stop()


@contextmanager
def bounded_client(address: str, security: Security | None, seconds: float) -> Iterator[Client]:
    with quiet_dask():
        client = _BoundedClient(  # type: ignore[no-untyped-call]
            address, security=security, timeout=seconds, set_as_default=False
        )
        try:
            yield client
        finally:
            client.abandon()


@contextmanager
def quiet_dask() -> Iterator[None]:
    """Dask logs pages about a lost connection, which we report in one message."""
    with ExitStack() as stack:
        for name in list(logging.root.manager.loggerDict):
            if name.partition(".")[0] in ("distributed", "tornado"):
                logger = logging.getLogger(name)
                stack.callback(logger.setLevel, logger.level)
                logger.setLevel(logging.CRITICAL + 1)
        yield
