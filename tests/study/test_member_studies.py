"""Members in study files: lists and tables, outputs by mode, and the ready studies."""

import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import haunch

PLATES = {"web_thickness": "7 mm", "flange_width": "150 mm", "flange_thickness": "10 mm"}


def beams(depths, **changes):
    parameters = {
        "stations": [
            {"x": 0, "midline_depth": 0.3, **PLATES},
            {"x": "6 m", "midline_depth": "=depth"},
        ],
        "loads": [{"x": "=6 * place", "force": [0, 0, "-1 kN"], "at": "top"}],
        "modes": 2,
        "positions": 5,
    }
    return {
        "model": "member",
        "outputs": ["load_factor", "buckling_kind", "buckling_shape", "critical_moment"],
        "parameters": parameters | changes,
        "sweep": {"depth": depths, "place": [0, 0.3, 0.5]},
        "derived": {"moment": "1000 * load_factor * 6 * place * (1 - place)"},
    }


def test_numbers_within_lists_are_swept_stored_and_extended(run, tmp_path):
    run(beams([0.3, 0.6]), chunk_size=2)
    results = run(beams([-0.1, 0.3, 0.45, 0.6]), chunk_size=9)
    xr.testing.assert_identical(results, run(beams([-0.1, 0.3, 0.45, 0.6]), "clean.zarr"))
    assert results.buckling_shape.dims == ("depth", "place", "mode", "position", "component")
    assert results.status.values.tolist() == [[6] * 3, *[[3, 1, 1]] * 3]
    short = haunch.solve(
        "member",
        length=6,
        taper_ratio=2,
        load_case="point_load",
        load_position=0.3,
        load_level="top",
    )
    case = xr.open_zarr(tmp_path / "store.zarr").sel(depth=0.6, place=0.3, mode=1).load()
    assert 1000 * case.load_factor.item() == pytest.approx(short.load_factor.item(), rel=1e-6)
    assert case.moment.item() == pytest.approx(case.critical_moment.item(), rel=1e-12)

    (tmp_path / "store.zarr/load_factor/c/1/0/0").unlink()
    assert haunch.verify(tmp_path / "store.zarr").damaged_chunks == 1
    xr.testing.assert_identical(run(beams([-0.1, 0.3, 0.45, 0.6])), results)
    moved = [{"x": "=6 * place", "force": [0, 0, "-2 kN"], "at": "top"}]
    with pytest.raises(haunch.InputError, match=r"its loads\[0\].force\[2\] is -1000"):
        run(beams([-0.1, 0.3, 0.45, 0.6], loads=moved))


def test_queries_fits_and_exports_have_a_row_for_each_mode(run, tmp_path):
    results, store = run(beams([0.3, 0.4, 0.5, 0.6])), tmp_path / "store.zarr"
    assert haunch.status(store).cases == len(haunch.query(store, outputs="critical_moment")) == 12
    rows = haunch.query(
        store, where="place == 0.5 and mode == 2", outputs="load_factor,buckling_kind"
    )
    assert rows.load_factor.tolist() == results.load_factor.sel(place=0.5, mode=2).values.tolist()
    assert set(rows.buckling_kind) == {"coupled"}
    (fit,) = haunch.fit(
        store,
        target="load_factor",
        formula="a + b * depth",
        where="place == 0.5",
        reduce={"mode": "min"},
    )
    line = np.polyfit(results.depth, results.load_factor.sel(place=0.5, mode=1), 1)
    assert [fit.coefficients[name] for name in "ba"] == pytest.approx(line)

    for outputs in (None, "critical_moment"):
        haunch.export(store, tmp_path / "out.nc", outputs=outputs)
        copy = xr.load_dataset(tmp_path / "out.nc")
        xr.testing.assert_equal(copy, results[list(copy.data_vars)])
    assert haunch.export(store, tmp_path / "out.parquet", outputs="load_factor,buckling_kind") == 24
    assert set(pd.read_parquet(tmp_path / "out.parquet").buckling_kind) == {"none", "coupled"}


STATION = {"x": 0, "midline_depth": 0.3, **PLATES}


@pytest.mark.parametrize(
    ("short", "stations"),
    [
        ({"profile": "double"}, [{"x": 3, "midline_depth": 0.6}, {"x": 6, "midline_depth": 0.3}]),
        (
            {"profile": "haunched", "haunch_ratio": 0.25},
            [{"x": 4.5}, {"x": 6, "midline_depth": 0.6}],
        ),
        ({"flange_taper_ratio": 0.5}, [{"x": 6, "midline_depth": 0.6, "flange_width": 0.075}]),
        (
            {"profile": "double", "alignment": "top"},
            [{"x": 3, "midline_depth": 0.6, "top_level": 0.15}, {"x": 6, "midline_depth": 0.3}],
        ),
        (
            {"profile": "double", "alignment": "bottom"},
            [
                {"x": 3, "midline_depth": 0.6, "top_level": 0.45},
                STATION | {"x": 6, "top_level": 0.15},
            ],
        ),
        ({"web_depth": 0.29}, [{"x": 6, "midline_depth": 0.59}]),
    ],
)
def test_the_short_form_is_the_general_one(short, stations):
    common = {"load_case": "uniform_load", "load_level": "top", "load_ratio": 0.3}
    xr.testing.assert_allclose(
        haunch.solve("member", length=6, taper_ratio=2, **short, **common).drop_vars(
            "error_estimate"
        ),
        haunch.solve("member", stations=[STATION, *stations], **common).drop_vars("error_estimate"),
        rtol=1e-9,
    )


def test_short_form_names_serve_as_free_variables(run):
    stations = [STATION, {"x": "=slenderness * 0.04", "midline_depth": "=0.3 * taper_ratio"}]
    ends = ((0, 1), (1, -1))
    loads = [{"position": x, "force": [f, 0, 0], "at": [0, "=eccentricity"]} for x, f in ends]
    study = {"model": "member", "outputs": ["load_factor"], "sweep": {"taper_ratio": [1, 2]}}
    given = {"stations": stations, "loads": loads, "slenderness": 150, "eccentricity": "10 cm"}
    short = haunch.solve("member", length=6, taper_ratio=np.array([1, 2]), eccentricity=0.1)
    stored = run(study | {"parameters": given})
    np.testing.assert_allclose(stored.load_factor, short.load_factor, rtol=1e-9)
    direct = haunch.solve("member", **given, taper_ratio=2)
    np.testing.assert_allclose(direct.load_factor, short.load_factor[1], rtol=1e-9)


def test_slenderness_and_a_straight_centroid_line():
    places = np.array([0, 0.5, 1])
    tee = {"shape": "tee", "profile": "double", "taper_ratio": 2, "alignment": "centroid"}
    results = haunch.solve("member", slenderness=100, section_position=places, **tee)
    assert results.centroid_z.values == pytest.approx(results.centroid_z[0].item())
    assert results.member_length[0] == pytest.approx(
        100 * np.sqrt(results.inertia_z / results.area)[0].item()
    )


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"stations": [STATION]}, "stations: expected a list of 2 to 50"),
        (
            {"stations": [STATION, {"x": 6, "midline_dept": 1}]},
            r'\[1\]: .*Did you mean "midline_depth"',
        ),
        ({"stations": [STATION, {"x": "6 kN"}]}, r"stations\[1\].x: this is measured in m"),
        ({"stations": [STATION, {"x": [5, 6]}]}, 'write "=NAME"'),
        ({"stations": [STATION, {"x": "=lenth"}]}, 'name "lenth" is not known'),
        ({"stations": [{"x": 0, "midline_depth": 1}, {"x": 6}]}, "web_thickness is missing"),
        ({"stations": [STATION, {"x": 6}], "taper_ratio": 2}, "taper_ratio: this would be ignored"),
        ({"stations": [STATION, {"x": 6}], "walls": [[0, 1], [1, 2], [2, 0]]}, "close no cell"),
        ({"length": 6, "load_case": "end_moments", "eccentricity": 1}, "needs the load_case axial"),
        ({"length": 6, "load_case": "momnt", "moment_ratio": 1}, "not one of the choices"),
        (
            {"length": 6, "loads": [{"force": [0, 0, 1]}]},
            r"loads\[0\]: it needs one of x or position",
        ),
        ({"length": 6, "loads": [{"x": 1, "line": [0, 1]}]}, "x has no meaning for line"),
        ({"length": 6, "loads": [], "load_case": "axial"}, "says the same"),
        ({"length": 6, "supports": ["fork", "pinned"]}, r"supports\[1\]: .*fork, clamped, free"),
        ({"length": 6, "restraints": [{"x": 3}]}, "holds nothing"),
        ({"length": 6, "restraints": [{"x": 3, "uy": "true"}]}, "true, false or a stiffness"),
        ({"length": 6, "restraints": [{"x": 3, "uy": True}], "restraints[0].x": 1}, "=NAME"),
        ({"length": 6, "walls": [[0, 1]]}, "walls: this would be ignored"),
        ({"length": 6, "modes": 1.5}, "whole number"),
        ({"length": 6, "modes": np.array([1, 2])}, "cannot vary"),
        ({}, "needs slenderness or length"),
    ],
)
def test_mistakes(parameters, message):
    with pytest.raises(haunch.InputError, match=message):
        haunch.solve("member", **parameters)


def test_the_tapered_member_study(run):
    results = run("tapered-member")
    assert (results.status == 1).all()
    outputs = results[["critical_axial_force", "in_plane_load_factor"]]
    for axis in results.status.dims:
        assert (outputs.max(axis) / outputs.min(axis)).to_dataarray().max() > 1.05, axis
    assert haunch.fit(results)[0].rms_error < 0.02


def test_the_moment_gradient_study_gives_the_handbook_factors_for_a_prismatic_beam(run):
    results = run("moment-gradient")
    assert (results.status == 1).all()
    factors = results.moment_factor.sel(taper_ratio=1, length=6, load_height_ratio=0)
    assert factors.values == pytest.approx([1.36, 1.13], abs=0.005)
    assert all(fit.rms_error < 0.01 for fit in haunch.fit(results))


def test_the_frequency_study(run):
    results = run("member-frequencies")
    assert (results.status == 1).all()
    assert (results.frequency.sel(mode=1).diff("load_ratio") < 0).all()
    radius = np.sqrt(0.01 * 0.18**3 / 6 / (2 * 0.18 * 0.01 + 0.6 * 0.008))
    prismatic = 1.875104**2 / (2 * np.pi) * radius * np.sqrt(206e9 / 7850)
    assert haunch.fit(results)[0].coefficients["a"] == pytest.approx(prismatic, rel=0.01)


def test_the_commands(command, client):
    assert "by mode" in command("models", "member").stdout
    printed = json.loads(command("solve", "member", "length=6", "modes=2", "--json").stdout)
    assert printed["buckling_kind"] == ["flexural", "torsional"]
    pulled = command("solve", "member", "length=6", "loads=[{x=6, force=[1,0,0]}]").stdout
    assert "Infinity" in pulled
    command("new", "beam", "--model", "member")
    braced = ["--set", "restraints=[{position=0.5, lateral=true}]"]
    ran = command("run", "beam.toml", *braced, "--cluster", client.scheduler.address)
    assert "Status: 24 ok" in ran.stderr
