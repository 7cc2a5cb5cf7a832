"""A progress bar on standard error."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from rich import progress
from rich.console import Console


class Progress(NamedTuple):
    advance: Callable[[int], None]  # adds finished cases
    tell: Callable[[str], None]


@contextmanager
def progress_bar(name: str, done: int, total: int, *, shown: bool) -> Iterator[Progress]:
    """A log file gets only the bar's final state."""
    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TextColumn("{task.completed:,.0f}/{task.total:,.0f} cases"),
        progress.TimeElapsedColumn(),
        progress.TimeRemainingColumn(),
    )
    # Rich's notebook display needs ipywidgets; plain text does not.
    console = Console(stderr=True, force_jupyter=False, quiet=not shown)
    with progress.Progress(
        *columns, console=console, disable=not shown, redirect_stdout=False, redirect_stderr=False
    ) as bar:
        task = bar.add_task(name, total=total, completed=done)
        yield Progress(
            lambda cases: bar.advance(task, cases),
            lambda message: console.print(message, markup=False, highlight=False, soft_wrap=True),
        )
