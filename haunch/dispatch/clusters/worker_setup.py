"""Loaded by each worker process that Haunch starts."""

import signal


def dask_setup(worker: object) -> None:
    # Ctrl-C reaches every process in the terminal. The client alone should answer it.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
