"""Users' functions for the tests. With `log`, each notes every call in that file."""

import ctypes
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np


def _note(log, *values):
    if log:
        with Path(log).open("a") as file:
            for row in np.broadcast(*map(np.atleast_1d, values)):
                file.write(" ".join(f"{each:g}" for each in row) + "\n")


def product(x, y=1, log="", pause=0.0):
    _note(log, x, y)
    time.sleep(pause)
    return {"product": x * y, "total": x + y}


def slower_later(x, log=""):
    time.sleep(0.25 if x >= 2 else 0)
    return product(x, log=log)


def troubled(x, trouble="", at=3, log="", cured=""):
    """Takes a number or an array, and goes wrong if `at` is among them."""
    _note(log, x)
    if np.any(x == at) and not (cured and Path(cured).exists()):
        match trouble:
            case "raise":
                raise ValueError(f"no root\nat {at}")
            case "exit":
                sys.exit(4)
            case "leave":
                os._exit(0)
            case "segfault":
                ctypes.string_at(0)
            case "kill":
                os.kill(os.getpid(), signal.SIGKILL)
            case "hang":
                time.sleep(600)
            case "program":
                started = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
                Path(f"{log}.pids").write_text(f"{os.getpid()} {started.pid}")
                ctypes.PyDLL(None).sleep(600)  # holding the GIL, as compiled code may
            case "nothing":
                return None
            case "complex":
                return {"square": x * 1j}
            case "nan":
                return {"square": np.where(x == at, np.nan, x * x)}
            case "disk":
                Path("/dev/full").write_text("scratch")
    return {"square": x * x}


def uneven(x):
    print("a solver's chatter")
    return {"always": x} | ({"rare": -x} if x == 150 else {})


def kinds(count, size: float, label: str, shape, switch, nodes, mesh: int = 4, unset=None):
    nodes.append(0)
    given = (count, size, label, shape, switch, mesh)
    right = list(map(type, given)) == [int, float, str, str, bool, int] and len(nodes) == 3
    return {"right": right and label == "2D" and unset is None, "size_seen": size, "on": switch}


def anything(**given):
    return {"total": sum(given.values())}
