"""More than full grids: rows, samples, tables, constraints and derived outputs."""

import numpy as np
import openpyxl
import pytest
import xarray as xr
from scipy.stats import qmc

import haunch
from samples import calls_in, function_study, small_study

FRAME = {"stiffness_ratio": 1, "slenderness": 50}
SPACE = {
    "taper_ratio": {"start": 1, "stop": 5},
    "height": {"start": "2 m", "stop": "20 m", "spacing": "log"},
    "shear": ["none", "haringx"],
    "stiffness_ratio": {"among": [1, 2, 4, 8]},
}


def solved_directly(results, names, **fixed):
    return haunch.solve("portal", **{name: results[name] for name in names}, **fixed)


def values(study):
    return {name: each.values for name, each in study.grid.quantities.items()}


def test_axes_that_move_together(run, tmp_path):
    section = {
        "section": ["light", "medium", "heavy"],
        "web_depth": ["200 mm", "300 mm", "300 mm"],
        "flange_width": {"start": 0.1, "stop": 0.3, "num": 3},
    }
    results = run(small_study(parameters=FRAME, sweep={"section": section, "taper_ratio": [1, 2]}))
    assert results.sizes == {"section": 3, "taper_ratio": 2}
    assert results.web_depth.attrs["units"] == "m"
    direct = haunch.solve("portal", web_depth=0.3, flange_width=0.2, taper_ratio=2, **FRAME)
    assert results.critical_load.sel(section="medium", taper_ratio=2) == direct.critical_load
    rows = haunch.query(tmp_path / "store.zarr", where="web_depth == 0.3 and taper_ratio == 1")
    assert rows[["section", "flange_width"]].values.tolist() == [["medium", 0.2], ["heavy", 0.3]]


def test_sobol_samples_are_scipys_and_can_be_fitted(run, tmp_path):
    sweep = {"case": {"sample": "sobol", "num": 64, "seed": 7, **SPACE}}
    results = run(small_study(parameters={}, sweep=sweep))
    shares = qmc.Sobol(4, rng=np.random.default_rng(7)).random(64)
    np.testing.assert_allclose(results.taper_ratio, 1 + 4 * shares[:, 0], rtol=1e-11)
    np.testing.assert_allclose(results.height, 2 * 10 ** shares[:, 1], rtol=1e-11)
    assert results.stiffness_ratio.to_series().value_counts().tolist() == [16] * 4
    assert results.case.values.tolist() == list(range(1, 65))
    np.testing.assert_array_equal(results.mu, solved_directly(results, SPACE).mu)
    formula = "a * taper_ratio**b * sqrt(1 + c / stiffness_ratio)"
    (fit,) = haunch.fit(tmp_path / "store.zarr", target="mu0", formula=formula)
    assert (fit.points, fit.notes) == (64, ())
    fit.plot(tmp_path / "fit.png")


def test_a_latin_hypercube_has_one_sample_in_each_stratum():
    def draw(seed):
        sweep = {"sample": "Latin hypercube", "num": 10, "seed": seed, **SPACE}
        return values(haunch.Study(model="portal", sweep={"case": sweep}))["taper_ratio"]

    assert sorted(((draw(1) - 1) / 0.4).astype(int)) == list(range(10))
    assert draw(1).tolist() == draw(1).tolist() != draw(2).tolist()


def test_more_sobol_samples_or_rows_extend_a_store(run, tmp_path):
    log = tmp_path / "log"

    def study(num, y):
        samples = {"sample": "sobol", "num": num, "x": {"start": 0, "stop": 1}}
        sweep = {"case": samples, "row": {"y": y}}
        return function_study("product", parameters={"log": log}, sweep=sweep)

    run(study(4, [1, 1, 3]))
    results = run(study(6, [1, 2, 1, 3]))
    assert len(calls_in(log)) == 6 * 4
    np.testing.assert_array_equal(results["product"], results.x * results.y)


TABLE = """Test series B, München;;;;;

Specimen;Web depth [mm];taper_ratio;h;Test load (kN);Notes
B1;200;1,5;4,25;812,5;ok
;;;;;
B2;250;2;6;;buckled early
"""
TABLE_KEYS = {"columns": {"height": "h"}, "keep": ["Test load"], "ignore": ["notes"]}


@pytest.mark.parametrize("file", ["tests.csv", "tests.xlsx"])
def test_cases_from_a_table(run, tmp_path, file):
    (tmp_path / "tests.csv").write_text(TABLE, "cp1252")
    book = openpyxl.Workbook()
    book.active.append(TABLE.splitlines()[2].split(";"))
    book.active.append(["B1", 200, 1.5, 4.25, 812.5, "ok"])
    book.active.append(["B2", 250, 2, 6])
    book.save(tmp_path / "tests.xlsx")
    study = haunch.Study(
        model="portal",
        parameters={"stiffness_ratio": 1},
        sweep={"specimen": {"table": file, **TABLE_KEYS}},
        derived={"share": "Test_load / critical_load"},
        folder=tmp_path,
    )
    results = run(study)
    first = haunch.solve("portal", web_depth=0.2, taper_ratio=1.5, height=4.25, stiffness_ratio=1)
    assert results.share.sel(Specimen="B1") == 812_500 / first.critical_load
    assert results.share.sel(Specimen="B2").isnull()
    assert results.Test_load.attrs["units"] == "N"
    xr.testing.assert_identical(run(study), results)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("taper_ratio,web_dept\n1,0.2", r'column "web_dept".*Did you mean "web_depth".*ignore'),
        ("taper_ratio,web_depth\n1,0.2\n2,", 'column "web_depth": row 3: the cell is empty'),
        ("taper_ratio,web_depth [kN]\n1,2", "measured in m"),
        ("taper_ratio\n1\n-2", "row 3: -2 is out of range"),
        ("taper_ratio,shear\n1,engeser", 'row 2.*Did you mean "engesser"'),
        ("taper_ratio,slenderness\n1,2", r"already given, as \[parameters\] slenderness"),
        ("taper_ratio;web_depth\n1;1,234", "decimal"),
        ("case,taper_ratio\nA,1\nA,2", '"A" appears twice'),
    ],
)
def test_a_table_that_cannot_be_trusted_is_refused(tmp_path, text, message):
    (tmp_path / "t.csv").write_text(text)
    with pytest.raises(haunch.InputError, match=rf"\[sweep.case\] t.csv: .*{message}"):
        haunch.Study(
            model="portal", parameters=FRAME, sweep={"case": {"table": "t.csv"}}, folder=tmp_path
        )


def test_constraints_exclude_cases_unsolved(run, tmp_path):
    log = tmp_path / "log"
    study = function_study(
        "product",
        parameters={"log": log, "most": 9},
        constraints=["x <= y", "x + y < most"],
        sweep={"x": list(range(10)), "y": list(range(10))},
    )
    results = run(study)
    allowed = (results.x <= results.y) & (results.x + results.y < 9)
    xr.testing.assert_equal(results.status, xr.where(allowed, 1, 8).rename("status"))
    xr.testing.assert_equal(results.total, (results.x + results.y).where(allowed).rename("total"))
    assert len(calls_in(log)) == 25
    assert haunch.status(results).reasons == {
        "fails the constraint x <= y": 45,
        "fails the constraint x + y < most": 30,
    }
    assert haunch.fit(results, target="total", formula="a * x + b * y")[0].left_out == 0
    with pytest.raises(haunch.InputError, match="its constraints are"):
        run(study | {"constraints": ["x < y", "x + y < most"]})
    with pytest.raises(haunch.InputError, match=r"its most is 9\.0"):
        run(study | {"parameters": {"log": log, "most": 8}})


def test_derived_outputs(run):
    derived = {
        "rigidity": {"expression": "critical_load * mu**2", "unit": "N", "description": "Euler's"},
        "doubled": "=2 * rigidity * scale",
        "stocky": "beta > 1.05",
        "constant": "slenderness",
    }
    sweep = {"stiffness_ratio": [1e-6, 1], "slenderness": [20, 100], "scale": [1, 3]}
    study = small_study(parameters={"taper_ratio": 2}, sweep=sweep, derived=derived, outputs=["mu"])
    results = run(study)
    assert list(results.data_vars)[:5] == ["mu", *derived]
    assert results.rigidity.attrs == {"units": "N", "long_name": "Euler's"}
    good, invalid = results.sel(stiffness_ratio=1), results.sel(stiffness_ratio=1e-6)
    area = 2 * 0.2 * 0.01 + 0.18 * 0.005
    euler = np.pi**2 * 206e9 * area / good.slenderness**2
    np.testing.assert_allclose(good.doubled, 2 * euler * good.scale, rtol=1e-12)
    assert good.stocky.sel(scale=1).values.tolist() == [1, 0]
    assert invalid[list(derived)].to_dataarray().isnull().all()
    with pytest.raises(haunch.InputError, match="its stocky is"):
        run(study | {"derived": derived | {"stocky": "beta > 1.1"}})


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"sweep": {"row": {"taper_ratio": [1, 2], "web_depth": [1]}}}, "1 value, and taper_ratio"),
        ({"sweep": {"row": {"taper_ratio": [1], "web_depth": 0.2}}}, "expected a list or a range"),
        ({"sweep": {"height": {"taper_ratio": [1, 2]}}}, "this name is taken"),
        ({"sweep": {"case": {"taper_ratio": [1]}, "Case": {"web_depth": [1]}}}, "name is taken"),
        ({"sweep": {"case": {"sample": "sobl", "num": 4, **SPACE}}}, 'Did you mean "sobol"'),
        ({"sweep": {"case": {"num": 4, "taper_ratio": SPACE["taper_ratio"]}}}, "sample is missing"),
        ({"sweep": {"case": {"sample": "sobol", "num": 4, "taper_ratio": [1, 5]}}}, "among"),
        ({"sweep": {"case": {"sample": "sobol", "num": 4}}}, "nothing is sampled"),
        ({"sweep": {"case": {"sample": "sobol", "num": 10**9}}}, "1 to 1,048,576"),
        ({"sweep": {"case": {"table": "nowhere.csv"}}}, "nowhere.csv: cannot be read"),
        ({"constraints": ["beta > 1"]}, "tested before solving"),
        ({"constraints": ["slenderness"]}, "not a condition"),
        ({"derived": {"mu": "1"}}, "taken"),
        ({"derived": {"a": "b", "b": "1"}}, 'name "b" is not known'),
        ({"derived": {"../a": "1"}}, "ASCII letters"),
        ({"derived": {"a": {"expression": "mu", "unit": "mm"}}}, 'Give "m"'),
    ],
)
def test_mistakes(keys, message):
    keys = {"model": "portal", "parameters": FRAME, "sweep": {"taper_ratio": [1]}} | keys
    with pytest.raises(haunch.InputError, match=message):
        haunch.Study(**keys)


def test_set_reaches_into_an_axis():
    tables = {"model": "portal", "sweep": {"case": {"sample": "sobol", "num": 4, **SPACE}}}
    assert haunch.Study.from_dict(tables, {"case.num": 16}).sizes == {"case": 16}


def test_kept_labels_that_look_like_numbers_stay_as_written(tmp_path):
    (tmp_path / "t.csv").write_text("id,taper_ratio\n007,1\n1E3,2")
    sweep = {"case": {"table": "t.csv", "keep": ["id"]}}
    study = haunch.Study(model="portal", parameters=FRAME, sweep=sweep, folder=tmp_path)
    assert values(study)["id"].tolist() == ["007", "1E3"]
