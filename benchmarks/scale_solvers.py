"""The functions that scale.py sweeps."""

import math


def arithmetic(x, y):
    """Plain Python, at 20 µs a case or more."""
    return {"sum": sum(math.sin(x * n + y) for n in range(350))}


def trivial(x, y):
    return {"product": x * y}
