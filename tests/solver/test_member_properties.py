"""What must not change a member's eigenvalues, and what must never be given as one."""

import copy

import numpy as np
import pytest
import xarray as xr

import haunch
from samples import random_member

OUTPUTS = ["load_factor", "circular_frequency", "critical_moment", "buckling_kind"]


def answers(member, **changes):
    results = haunch.solve("member", **member | {"modes": 2, "outputs": OUTPUTS} | changes)
    assert results.status == 1
    return np.concatenate([results[name].values.ravel() for name in OUTPUTS])


def turned(member, angle, shift):
    member = copy.deepcopy(member)
    turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    for station in member["stations"]:
        station["points"] = station["points"] @ turn + shift
    for each in (*member["restraints"], *member["loads"]):
        each["at"] = each["at"] @ turn + shift
        for key in each.keys() & {"force", "moment", "line"}:
            each[key] = [each[key][0], *(each[key][1:] @ turn)]
    return member


@pytest.mark.parametrize("theory", ["consistent", "soltani"])
@pytest.mark.parametrize("seed", range(4))
def test_moving_and_turning_the_axes(seed, theory):
    member = random_member(seed) | {"theory": theory}
    spring = member["restraints"][1]
    spring["uz"] = spring["uy"]  # so that it is the same in every direction
    assert answers(turned(member, 0.7 + seed, [3, -40])) == pytest.approx(answers(member), rel=2e-6)


@pytest.mark.parametrize("shear", ["none", "haringx"])
@pytest.mark.parametrize("seed", range(4, 8))
def test_reversing_the_member(seed, shear):
    member = random_member(seed) | {"shear": shear}
    mirrored, length = copy.deepcopy(member), member["stations"][-1]["x"]
    for key in ("stations", "supports"):
        mirrored[key].reverse()
    for each in (*mirrored["stations"], *mirrored["restraints"], *mirrored["loads"]):
        if "x" in each:
            each["x"] = length - each["x"]
        for key, signs in {"force": [-1, 1, 1], "line": [-1, 1, 1], "moment": [1, -1, -1]}.items():
            if key in each:
                each[key] = np.multiply(each[key], signs)
    assert answers(mirrored) == pytest.approx(answers(member), rel=2e-6)


def test_a_station_or_a_load_that_changes_nothing():
    member = random_member(1)
    first, second, last = member["stations"]
    near = {key: np.add(first[key], 1e-6 * np.subtract(second[key], first[key])) for key in first}
    nothing = {"x": second["x"] + 1e-7, "force": [0, 0, 0]}
    finer = {"stations": [first, near, second, second, last], "loads": [*member["loads"], nothing]}
    assert answers(member | finer) == pytest.approx(answers(member), rel=2e-6)


@pytest.mark.parametrize("size", [1e-9, 1e12])
def test_the_size_of_the_reference_load(size):
    def factor(size):
        loads = [{"position": 0.4, "force": [-size, 0, -size], "at": "top"}]
        results = haunch.solve(
            "member", length=6, taper_ratio=2, loads=loads, outputs="load_factor"
        )
        assert results.status == 1
        return results.load_factor.item() * size

    assert factor(size) == pytest.approx(factor(1), rel=1e-12)


def test_a_case_has_the_same_bits_in_any_batch():
    varying = {
        "taper_ratio": np.array([1, 3, 0.5, 2, 1.5, 2]),
        "eccentricity_ratio": np.array([0, 0.5, 0, 0.2, 0, 0.3]),
        "lateral_eccentricity": np.array([0, 0, 0.02, 0, 0, 0]),
        "bottom_flange_width": np.array([0.15, 0.15, 0.15, 0.1, 0.2, 0.15]),
        "shear": np.array(["none", "none", "none", "haringx", "none", "none"]),
    }
    together = haunch.solve("member", length=6, modes=2, **varying)
    for case in range(6):
        alone = haunch.solve(
            "member", length=6, modes=2, **{k: v[case] for k, v in varying.items()}
        )
        xr.testing.assert_equal(together.isel(case=case).drop_vars(varying), alone)


@pytest.mark.parametrize("seed", range(8, 14))
def test_the_error_estimate_is_honest(seed):
    member = random_member(seed) | {"modes": 2, "outputs": OUTPUTS[:3]}
    fine = haunch.solve("member", **member, tolerance=1e-9)
    for tolerance in (1e-2, 1e-4, 1e-6):
        coarse = haunch.solve("member", **member, tolerance=tolerance)
        error = max(float(abs(coarse[name] / fine[name] - 1).max()) for name in OUTPUTS[:3])
        assert error <= coarse.error_estimate + fine.error_estimate <= 1.01 * tolerance


def explained(**parameters):
    results = haunch.solve("member", **{"length": 6} | parameters)
    row = haunch.query(results).iloc[0]
    return results, row.status, row.reason


PULL = {"position": 1, "force": [1, 0, 0]}


@pytest.mark.parametrize(
    "parameters",
    [
        {"loads": [PULL]},
        {"loads": [PULL], "shear": "haringx", "taper_ratio": 3, "modes": 3},
        {"loads": [PULL], "shape": "channel", "taper_ratio": 0.5},
        {"loads": [{"position": 0, "force": [0, 0, -1], "at": "top"}]},
        {"loads": [{"end_moments": [1, 1]}], "ends": "clamped-clamped", "taper_ratio": 2},
        {"load_case": "none", "outputs": "load_factor"},
    ],
)
def test_loads_that_cannot_buckle_it(parameters):
    results, status, _ = explained(**parameters)
    assert (status, np.isposinf(results.load_factor).all()) == ("stable", True)


def test_a_short_compressed_stretch_is_not_missed():
    loads = [{"line": [1, 0, 0]}, {"position": 1, "force": [-0.3, 0, 0]}]
    results, status, _ = explained(loads=loads, outputs="load_factor")
    assert (status, np.isfinite(results.load_factor).all()) == ("ok", True)


FLAT = [{"x": 0, "points": [[0, 0], [0, 0.2]], "thickness": 0.01}, {"x": 3}]
ZED = {"x": 0, "shape": "Z", "midline_depth": 0.4, "flange_width": 0.15}
ZED |= {"web_thickness": 0.008, "flange_thickness": 0.008}


def polyline(*points):
    return [{"x": 0, "points": points, "thickness": 0.01}, {"x": 9}]


@pytest.mark.parametrize(
    ("parameters", "reason"),
    [
        ({"supports": ["fork", "free"]}, "mechanism"),
        ({"supports": ["fork", ["uz"]]}, "sideways"),
        ({"supports": ["fork", ["uy"]]}, "vertically"),
        ({"supports": [["uy", "uz"], {"uy": True, "uz": True, "rx": 0}]}, "turn about its axis"),
        ({"web_thickness": 0.2}, "section is impossible"),
        ({"midline_depth": 0.005}, "section is impossible"),
        ({"restraints": [{"x": 7, "lateral": True}]}, "off the member"),
        ({"restraints": [{"x": 3, "lateral": -5}]}, "negative stiffness"),
        ({"stations": [FLAT[0] | {"thickness": -0.01}, FLAT[1]]}, "no real thickness"),
        ({"stations": [FLAT[0] | {"thickness": 10}, FLAT[1]]}, "no real thickness"),
        ({"stations": [FLAT[0], {"x": 3, "points": [[0, 0.2], [0, 0]]}]}, "no width"),
        ({"stations": [FLAT[0], {"x": -3}]}, "must rise"),
        ({"stations": FLAT, "plate_terms": False}, "one flat plate"),
        ({"stations": polyline([0, 0], [1, 1], [1, 0], [0, 1])}, "walls cross"),
        ({"stations": polyline([-1, 1], [1, 1], [0, 1], [0, -1])}, "overlap"),
        ({"stations": polyline([0, 0], [1, 0], [1, 1], [0, 1], [0, 0])}, "close a cell"),
        ({"stations": [ZED, {"x": 2}, {"x": 2, "midline_depth": 0.2}, {"x": 4}]}, "in a step"),
        ({"load_case": "end_moments", "ends": "clamped-clamped"}, "take up"),
        ({"load_case": "end_moments", "ends": "clamped-fork", "moment_ratio": 0}, "take up"),
        ({"lateral_eccentricity": 0.1, "ends": "clamped-clamped"}, "take up"),
        ({"supports": [["ux", "uy", "uz", "rx"]] * 2}, "take up"),
    ],
)
def test_a_mechanism_or_an_impossible_section(parameters, reason):
    size = {} if "stations" in parameters else {"length": 6}
    results = haunch.solve("member", **size, **parameters)
    row = haunch.query(results).iloc[0]
    assert (row.status, reason in row.reason) == ("invalid", True), row.reason
    assert results.drop_vars(["status", "reason"]).to_dataarray().isnull().all()


def test_loads_past_buckling():
    results, status, reason = explained(load_case="end_moments", constant_compression=1e7)
    assert (status, "constant loads" in reason) == ("unstable", True)
    assert results.load_factor.isnull().all()
    for preload in ({"load_ratio": 1}, {"preload": 1e7}):
        results, status, _ = explained(**preload)
        assert (status, results.frequency.isnull().all()) == ("unstable", True)
        assert results.load_factor == haunch.solve("member", length=6).load_factor


@pytest.mark.parametrize("tolerance", [1e-4, 1e-6])
def test_rounding_makes_no_mode_in_a_tee_without_warping_stiffness(tolerance):
    """The value is from Hermite elements. It lies 0.05 % below that at which K cancels G J."""
    tee = {"shape": "tee", "length": 2.769, "midline_depth": 0.325, "taper_ratio": 1.33}
    options = {"plate_terms": False, "ends": "clamped-fork", "tolerance": tolerance}
    results, status, _ = explained(**tee, **options)
    assert (status, results.load_factor.item()) == ("ok", pytest.approx(186_307.4, rel=tolerance))


def test_modes_that_rounding_may_hide_are_not_called_ok():
    ends = ["fork", {"uy": 1e-9, "uz": True, "rx": True}]
    assert explained(supports=ends, modes=3, outputs="load_factor")[1] == "inexact"
