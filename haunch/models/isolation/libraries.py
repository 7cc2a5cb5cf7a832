"""Tell a user's own code from that of libraries."""

import sysconfig
from functools import lru_cache
from pathlib import PurePath

_ROOTS = [sysconfig.get_path(each) for each in ("stdlib", "purelib", "platlib")]


@lru_cache(maxsize=1024)
def is_installed(file: str) -> bool:
    path = PurePath(file)
    in_packages = not {"site-packages", "dist-packages"}.isdisjoint(path.parts)
    return in_packages or any(path.is_relative_to(root) for root in _ROOTS)
