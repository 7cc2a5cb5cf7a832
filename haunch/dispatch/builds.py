"""Tell whether two processes run the same Haunch."""

import hashlib
import sys
from functools import cache
from pathlib import Path

import haunch
import haunch_solver


@cache
def this_build() -> str:
    """A digest of the source, as installs from different commits can share a version number."""
    digest = hashlib.sha256()
    for package in (haunch, haunch_solver):
        folder = Path(package.__file__ or "").parent
        for name in sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*.py")):
            digest.update((folder / name).read_bytes().replace(b"\r\n", b"\n"))
    python = ".".join(map(str, sys.version_info[:2]))
    return f"Haunch {haunch.__version__} ({digest.hexdigest()[:8]}) on Python {python}"
