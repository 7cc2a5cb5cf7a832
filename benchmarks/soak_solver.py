"""The soak's model. It notes every call, so that repeated work can be counted."""

import math
import time
from pathlib import Path


def exact(x, y):
    return {"wave": math.sin(x) * y, "decay": math.exp(-x / 50) + y}


def solve(x, y, log, pause):
    with Path(log).open("a") as file:
        file.write(f"{x} {y}\n")
    time.sleep(pause)
    return exact(x, y)
