"""Is the member model's error estimate honest? Random members against much finer solutions."""

import numpy as np

import haunch

CASES = 1000
OUTPUTS = ["load_factor", "in_plane_load_factor", "critical_moment", "circular_frequency"]


def random_members(load_case):
    random = np.random.default_rng(len(load_case))
    count = CASES // 4

    def spread(low, high):
        return np.exp(random.uniform(np.log(low), np.log(high), count))

    placing = {
        "axial": {"eccentricity_ratio": random.uniform(-1, 1, count)},
        "end_moments": {"moment_ratio": random.uniform(-1, 1, count)},
        "point_load": {"load_position": random.uniform(0.02, 0.98, count)},
        "uniform_load": {"load_height_ratio": random.uniform(-1, 1, count)},
    }
    ends = ["fork-fork"] + ["clamped-free", "clamped-fork"] * (load_case != "end_moments")
    return {
        "shape": random.choice(["I", "channel", "Z", "angle", "tee"], count),
        "profile": random.choice(["linear", "double", "haunched"], count),
        "ends": random.choice(ends, count),
        "shear": random.choice(["none", "engesser", "haringx"], count),
        "taper_ratio": spread(0.15, 6),
        "flange_taper_ratio": spread(0.3, 3),
        "slenderness": spread(40, 500),
        "bottom_flange_width": spread(0.06, 0.3),
        "load_ratio": random.uniform(0, 0.95, count),
        "load_case": load_case,
        **placing[load_case],
    }


def main():
    families = [
        random_members(each) for each in ("axial", "end_moments", "point_load", "uniform_load")
    ]

    def solve(tolerance):
        solved = [
            haunch.solve("member", **each, modes=2, outputs=OUTPUTS, tolerance=tolerance)
            for each in families
        ]
        values = [np.column_stack([each[name] for name in OUTPUTS]) for each in solved]
        rest = ([each[name] for each in solved] for name in ("error_estimate", "status"))
        return np.concatenate(values), *map(np.concatenate, rest)

    exact, exact_error, _ = solve(1e-9)
    for tolerance in (1e-2, 1e-4, 1e-6):
        values, estimate, status = solve(tolerance)
        with np.errstate(invalid="ignore"):
            errors = np.where(values == exact, 0, np.abs(values / exact - 1)).max(axis=1)
        judged = (status == 1) & (exact_error < tolerance / 10)
        print(
            f"{tolerance:g}: statuses {np.bincount(status).tolist()}; of {judged.sum():,} "
            f"ok cases the worst error is {(errors / tolerance)[judged].max():.2g} of it; "
            f"{(errors > estimate + exact_error)[judged].sum()} pass their estimate"
        )


if __name__ == "__main__":
    main()
