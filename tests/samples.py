"""Seeded random portals, from ordinary to far outside practice."""

from pathlib import Path

import numpy as np


def random_portals(count, seed, extreme=False):
    random = np.random.default_rng(seed)

    def spread(ordinary, widest):
        low, high = widest if extreme else ordinary
        return np.exp(random.uniform(np.log(low), np.log(high), count))

    return {
        "taper_ratio": spread((1, 6), (0.05, 50)),
        "slenderness": spread((15, 150), (2, 1000)),
        "stiffness_ratio": spread((0.1, 10), (0.01, 1e4)),
        "span_ratio": spread((1, 4), (0.3, 10)),
        "shear": random.choice(["none", "engesser", "haringx"], count),
        "base": random.choice(["pinned", "fixed"], count),
        "eccentricity_ratio": spread((0.02, 1), (1e-4, 10)) * random.choice([-1, 1], count),
        "load_ratio": 1 - spread((0.1, 0.9), (1e-3, 1)),
        "web_depth": spread((0.15, 0.5), (0.05, 1)),
        "web_thickness": spread((0.004, 0.012), (0.003, 0.03)),
        "flange_width": spread((0.15, 0.3), (0.05, 0.5)),
        "flange_thickness": spread((0.008, 0.02), (0.004, 0.05)),
        "yield_stress": spread((235e6, 690e6), (2e8, 2e10)),
    }


def one_of(portals, index):
    return {name: values[index].item() for name, values in portals.items()}


def small_study(**changes):
    study = {
        "name": "small",
        "model": "portal",
        "parameters": {"stiffness_ratio": 1, "eccentricity_ratio": 0.2},
        "sweep": {"taper_ratio": [1, 2, 3], "slenderness": [30, 60, 90, 120]},
    }
    return study | changes


def files_in(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def function_study(function, **keys):
    """A study of one of the functions in solvers.py."""
    return {"model": f"{Path(__file__).with_name('solvers.py')}:{function}", **keys}


def calls_in(log):
    lines = log.read_text().splitlines() if log.exists() else []
    return [tuple(map(float, line.split())) for line in lines]


def random_member(seed):
    """A tapered open section of any shape, with restraints and loads of every kind."""
    random = np.random.default_rng(seed)
    outlines = [
        [[0.1, 0.2], [0, 0.2], [0, -0.15], [0.07, -0.15], [0.07, -0.12]],
        [[0.1, 0.2], [0, 0.2], [0, -0.15], [-0.12, -0.15]],
        [[0.15, 0], [0, 0], [0, 0.25]],
    ]
    outline, length = np.array(outlines[seed % 3]), random.uniform(3, 8)

    def place():
        return {"x": random.uniform(0.1, 0.9) * length, "at": random.uniform(-0.1, 0.1, 2).tolist()}

    stations = [
        {
            "x": share * length,
            "points": (
                outline * random.uniform(0.7, 1.4, 2) + random.uniform(-0.02, 0.02, 2)
            ).tolist(),
            "thickness": random.uniform(0.006, 0.012, len(outline) - 1).tolist(),
        }
        for share in (0, random.uniform(0.3, 0.7), 1)
    ]
    ends = [["fork", "fork"], ["clamped", "free"], ["clamped", "fork"], ["clamped", "clamped"]]
    return {
        "stations": stations,
        "supports": ends[seed % 4],
        "restraints": [
            {**place(), "ux": True},
            {**place(), "uy": 10 ** random.uniform(4, 7), "uz": 0.0, "twist": 1e4},
        ],
        "loads": [
            {**place(), "force": random.normal(size=3).tolist(), "moment": [0, 0.3, -0.2]},
            {"line": random.normal(size=3).tolist(), "at": place()["at"]},
            {**place(), "force": [-500, 100, -300], "constant": True},
        ],
    }
