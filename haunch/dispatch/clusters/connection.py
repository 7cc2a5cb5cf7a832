"""What a run needs to know of the cluster that it is connected to."""

from collections.abc import Callable
from dataclasses import dataclass

from distributed import Client


@dataclass(frozen=True)
class Connection:
    client: Client
    capacity: int = 0  # the most worker threads that the cluster may grow to; 0 if unknown
    patience: float = 120  # seconds to wait while it has no workers
    explain_absence: Callable[[], str] = lambda: (
        "Start workers for this scheduler, or see their logs for why they ended."
    )
    # True once no worker can come any more, so that waiting out `patience` is pointless.
    has_given_up: Callable[[], bool] = lambda: False
