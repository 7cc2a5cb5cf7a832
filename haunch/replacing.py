"""Write a file so that it is either complete or as it was before."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from haunch.errors import InputError


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yields a scratch file that takes the place of `path` only once it is complete."""
    try:
        if path.is_dir():
            raise InputError(f"{path}: cannot be written (it is a folder). Give a file's name.")
        if path.exists() and not path.is_file():  # such as a pipe, which cannot be swapped
            yield path
        else:
            with _swapped_in(Path(os.path.realpath(path))) as scratch:
                yield scratch
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written ({error.strerror or error}). Choose another place."
        ) from None


@contextmanager
def _swapped_in(final: Path) -> Iterator[Path]:
    scratch = final.with_name(f".{uuid.uuid4().hex[:8]}.partial{final.suffix}")
    scratch.touch(exist_ok=False)  # Libraries misreport why a file cannot be made.
    try:
        yield scratch
        with scratch.open("r+b") as file:
            os.fsync(file.fileno())  # Some file systems report a full disk only now.
        scratch.replace(final)
    except BaseException:
        with suppress(OSError):
            scratch.unlink()
        raise
