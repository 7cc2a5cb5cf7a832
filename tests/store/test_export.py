import csv
import json
import os
import re
import shutil
import sys
import threading
from contextlib import contextmanager

import netCDF4
import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet as pq
import pytest
import xarray as xr
from openpyxl.utils.escape import unescape

import haunch
from haunch.store import cases
from haunch.store.export import contents, xlsx
from samples import files_in

READERS = {
    "csv": lambda path: pyarrow.csv.read_csv(path).to_pandas(),
    "json": lambda path: pd.DataFrame(json.loads(path.read_text(), parse_constant=pytest.fail)),
    "nc": lambda path: xr.load_dataset(path).to_dataframe().reset_index(),
    "parquet": pd.read_parquet,
    "xlsx": lambda path: pd.read_excel(path).rename(columns=lambda name: name.split(" [")[0]),
}
FORMULAS = ["=1+1", "+x", "-2", "@a", "\t=1", "\r=1"]
TEXTS = [*FORMULAS, "#N/A", "001", "1e5", " a ", "a\r=1", 'a,"b"\r\nc', "<&>", "门😀", "\x1b[0m"]
TEXTS += ["_x0041_", "_x0041\x01", "\uffff"]
NUMBERS = [
    0.1 + 0.2,
    -1 / 3,
    5e-324,
    sys.float_info.max,
    np.inf,
    -np.inf,
    np.nan,
    9.969209968386869e36,
]

every_format = pytest.mark.parametrize("ending", READERS)


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    monkeypatch.setattr(cases, "_BLOCK_CASES", 70)
    monkeypatch.setattr(contents, "_BATCH_ROWS", 25)


@pytest.fixture(scope="module")
def results(small_store):
    return haunch.open_results(small_store)


@pytest.fixture
def exported(tmp_path):
    def exported(results, ending, **options):
        haunch.export(results, path := tmp_path / f"out.{ending}", **options)
        return path

    return exported


@pytest.fixture
def listed_cases():
    """Row numbers on `case`, coordinates along it, and a message for every case."""
    shape, dims = (50, 3), ("case", "row")
    status = np.where(np.arange(150).reshape(shape) == 100, 2, 1).astype(np.uint8)
    flags = {"flag_values": [0, 1, 2], "flag_meanings": "pending ok failed"}
    return xr.Dataset(
        {
            "y": (dims, np.arange(150).reshape(shape) / 7, {"units": ""}),
            "status": (dims, status, flags),
        },
        coords={
            "case": np.arange(1, 51),
            "row": ["a", "=b", "门"],
            "span": ("case", np.linspace(1, 2, 50), {"units": "m"}),
            "mark": ("case", np.array([f"{n:03}" for n in range(50)], np.dtypes.StringDType())),
            "failure_message": (dims, np.where(status == 2, "no\nroot", "").astype(object)),
        },
    )


def labelled(texts):
    return xr.Dataset({"y": ("label", -np.ones(len(texts)))}, {"label": np.array(texts, object)})


@every_format
def test_a_selection_has_the_rows_of_the_query(results, tmp_path, ending):
    options = {"where": "shear != 'none'", "outputs": "sway,span_ratio,base", "limit": 101}
    path = tmp_path / f"out.{ending}"
    assert haunch.export(results, path, **options) == 101
    expected, found = haunch.query(results, **options), READERS[ending](path)
    assert expected.sway.hasnans
    for name in expected.columns.drop(["reason", "status"] if ending == "nc" else "reason"):
        np.testing.assert_array_equal(found[name].to_numpy(), expected[name].to_numpy())


@every_format
def test_every_digit_and_infinities_are_kept(exported, ending):
    dataset = xr.Dataset({"y": ("case", NUMBERS, {"units": ""})}, {"case": np.arange(8) + 2**40})
    path = exported(dataset, ending)
    if ending == "xlsx":  # pandas makes integers of large numbers
        numbers, values = zip(*list(openpyxl.load_workbook(path)["cases"].values)[1:], strict=True)
        assert values[4:7] == ("inf", "-inf", None)
    else:
        numbers, values = (READERS[ending](path)[name].tolist() for name in ("case", "y"))
    np.testing.assert_array_equal([float(each or "nan") for each in values], NUMBERS)
    assert list(numbers) == dataset.case.values.tolist()


@every_format
@pytest.mark.parametrize("options", [{"where": "mu < 0"}, {"limit": 0}])
def test_no_rows(results, tmp_path, ending, options):
    path = tmp_path / f"out.{ending}"
    assert haunch.export(results, path, **options) == 0
    found = READERS[ending](path)
    assert found.empty
    assert ending == "json" or {"shear", "mu", "status"} <= set(found)


@every_format
def test_a_study_with_no_axes(results, exported, ending):
    one = results.isel(dict.fromkeys(results.dims, 1))
    for dataset in (one, one.reset_coords(drop=True)):
        assert READERS[ending](exported(dataset, ending, limit=5)).mu.tolist() == [one.mu.item()]


def test_netcdf_is_the_store(small_store, results, exported):
    copy = xr.load_dataset(exported(small_store, "nc"))
    xr.testing.assert_identical(copy, results)
    assert copy.status.dtype == copy.status.flag_values.dtype == np.uint8
    assert haunch.status(copy) == haunch.status(results)
    pd.testing.assert_frame_equal(haunch.query(copy), haunch.query(results))
    assert haunch.fit(copy)[0].coefficients == haunch.fit(results)[0].coefficients


def test_netcdf_keeps_any_layout(results, listed_cases, exported):
    one = results.isel(dict.fromkeys(results.dims, 1))
    mixed = results.assign(mu=results.mu.T, top=results.beta.max("shear"), big=results.mu > 2)
    blanked = results.where(results.status == 1)
    for dataset in (listed_cases, listed_cases.drop_vars("case"), one, mixed, blanked):
        copy = xr.load_dataset(exported(dataset, "nc"))
        xr.testing.assert_identical(copy, dataset)
        assert all(copy[name].dtype == dataset[name].dtype for name in dataset.data_vars)


def test_netcdf_of_some_outputs_is_still_a_grid(results, exported):
    copy = xr.load_dataset(exported(results, "nc", outputs="beta,span_ratio,base"))
    assert list(copy) == ["beta", "status", "reason"]
    assert json.loads(copy.outputs) == ["beta"]
    assert (copy.span_ratio == copy.slenderness / 40).all()
    assert copy.base.item() == "pinned"
    xr.testing.assert_identical(copy.beta.reset_coords(drop=True), results.beta)


def test_a_netcdf_selection_can_be_queried_and_fitted(results, exported):
    where = "shear == 'engesser' and stiffness_ratio <= 0.1"
    rows = xr.load_dataset(exported(results, "nc", where=where))
    assert (dict(rows.sizes), set(rows.coords)) == ({"row": 60}, set(results.dims))
    assert (rows.selection, rows.sway.units) == (f"where {where}", "m")
    expected = haunch.query(results, where=where)
    pd.testing.assert_frame_equal(haunch.query(rows)[expected.columns], expected)
    assert haunch.status(rows).counts["invalid"] == 30
    fit = {"target": "beta", "formula": "1 + a / slenderness**2"}
    (found,) = haunch.fit(rows, where="status == 1", **fit)
    (direct,) = haunch.fit(results, where=f"{where} and status == 1", **fit)
    assert found.coefficients == pytest.approx(direct.coefficients)
    again = xr.load_dataset(exported(rows, "nc", limit=1000))
    assert again.selection == f"where {where}; limit 1000"


def test_a_netcdf_selection_keeps_coordinates_and_messages(listed_cases, exported):
    rows = xr.load_dataset(exported(listed_cases, "nc", where="status == 'failed'"))
    assert dict(rows.sizes) == {"row_": 1}
    found = [rows[name].item() for name in ("case", "row", "mark", "failure_message", "status")]
    assert found == [34, "=b", "033", "no\nroot", 2]
    assert rows.case.dtype == np.int64


@pytest.mark.parametrize("place", [0, 100, 199])
@pytest.mark.parametrize("limit", [None, 200])
def test_netcdf_text_may_be_longest_in_any_block(exported, place, limit):
    notes = ["long é" * 9 if n == place else "" for n in range(200)]
    dataset = xr.Dataset({"y": ("case", np.ones(200))}, {"note": ("case", notes)})
    assert xr.load_dataset(exported(dataset, "nc", limit=limit)).note.values.tolist() == notes


def test_netcdf_text_and_attributes(exported):
    dataset = labelled([*TEXTS, "a\0b"]).assign_attrs(none=None, table={"a": [1]}, sizes=[1, 2])
    with netCDF4.Dataset(exported(dataset, "nc")) as file:
        assert file["label"][:].tolist() == [*TEXTS, "a␀b"]
        assert (file.none, file.table, file.sizes.tolist()) == ("null", '{"a": [1]}', [1, 2])
    with pytest.raises(haunch.InputError, match='does not allow the name "M/Mp"'):
        exported(dataset.rename(y="M/Mp"), "nc")


def test_parquet_has_one_schema_with_units_and_the_study(results, exported):
    empty = pq.read_schema(exported(results, "parquet", limit=0))
    file = pq.ParquetFile(exported(results, "parquet"))
    assert file.num_row_groups > 1
    table, facts = file.read(), file.metadata.metadata
    assert table.schema.equals(empty)
    pd.testing.assert_frame_equal(table.to_pandas(), haunch.query(results), check_dtype=False)
    assert table["mu"].null_count == 90
    assert table.schema.field("sway").metadata[b"units"] == b"m"
    assert json.loads(facts[b"units"])["sway"] == "m"
    assert facts[b"study"].decode() == results.study


def test_parquet_keeps_types_and_text(listed_cases, exported):
    table = pq.read_table(exported(listed_cases, "parquet"))
    types = [table[name].type for name in ("case", "span", "mark", "status")]
    assert types == [pa.int64(), pa.float64(), pa.string(), pa.string()]
    assert pq.read_table(exported(labelled(TEXTS), "parquet"))["label"].to_pylist() == TEXTS


def test_xlsx_has_a_frozen_header_and_the_study(results, exported):
    long = results.assign_attrs(study="😀" * 20_000 + "end")
    book = openpyxl.load_workbook(exported(long, "xlsx", outputs="sway", limit=3))
    assert book["cases"].freeze_panes == "A2"
    assert next(book["cases"].values)[-3:] == ("sway [m]", "status", "reason")
    facts = {name: values for name, *values in book["study"].values}
    assert "".join(facts["study"]) == long.study
    assert (facts["name"][0], facts["selection"][0]) == ("small", "limit 3")
    assert facts["parameter span_ratio"][0] == "=slenderness / 40"
    assert facts["column sway [m]"][0] == results.sway.long_name
    assert "f" not in {cell.data_type for row in book["study"] for cell in row}


def test_xlsx_text_stays_text(exported):
    dataset = labelled([*TEXTS, "a\0b"]).rename(label="=label")
    cells = openpyxl.load_workbook(exported(dataset, "xlsx"))["cases"]["A"]
    assert [unescape(cell.value) for cell in cells] == ["=label", *TEXTS, "a\0b"]
    assert {cell.data_type for cell in cells} == {"s"}
    assert all(cell.quotePrefix for cell in cells[1:])


def test_xlsx_refuses_what_does_not_fit(results, exported, tmp_path, monkeypatch):
    with pytest.raises(haunch.InputError, match=r"1,048,576 rows .* 1,048,575\. Select less"):
        exported(xr.Dataset({"y": ("case", np.zeros(2**20))}), "xlsx")
    with pytest.raises(haunch.InputError, match="longer than a cell"):
        exported(labelled(["😀" * 16_384]), "xlsx")
    monkeypatch.setattr(xlsx, "_MOST_ROWS", 90)
    with pytest.raises(haunch.InputError, match="270 rows"):
        exported(results, "xlsx", where="status == 'ok'")
    assert not files_in(tmp_path)
    assert len(pd.read_excel(exported(results, "xlsx", where="status != 'ok'"))) == 90
    monkeypatch.setattr(xlsx, "_MOST_SHEET_BYTES", 10_000)
    with pytest.raises(haunch.InputError, match="unpacked"):
        exported(results, "xlsx", limit=90)


def test_csv_guards_text_and_never_numbers(exported):
    path = exported(labelled(TEXTS).rename(label="@label"), "csv")
    with path.open(encoding="utf-8", newline="") as file:
        header, *rows = csv.reader(file)
    assert header == ["'@label", "y"]
    assert rows == [[f"'{text}" if text in FORMULAS else text, "-1.0"] for text in TEXTS]
    assert READERS["json"](exported(labelled(TEXTS), "json")).label.tolist() == TEXTS


@contextmanager
def room_for(size):
    """As on a full disk, writes fail once a file has this many bytes."""
    resource = pytest.importorskip("resource")
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


@every_format
@pytest.mark.parametrize("room", [0, 8000])
def test_a_full_disk_leaves_the_old_file(results, tmp_path, ending, room):
    (path := tmp_path / f"out.{ending}").write_text("old")
    with pytest.raises(haunch.InputError, match="cannot be written"), room_for(room):
        haunch.export(results, path)
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "old")


@pytest.mark.parametrize("limit", [None, 300])
def test_netcdf_stops_short_of_a_full_disk(results, exported, tmp_path, monkeypatch, limit):
    usage, free = shutil.disk_usage(tmp_path), iter([10**9, 10**9, 10**9, 1000])
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage._replace(free=next(free)))
    with pytest.raises(haunch.InputError, match="too little space"):
        exported(results, "nc", limit=limit)
    assert not files_in(tmp_path)


@every_format
def test_a_damaged_store_leaves_no_file(small_store, tmp_path, ending):
    store = shutil.copytree(small_store, tmp_path / "copy.zarr")
    (store / "mu/c/2/2/0/0/0").write_bytes(b"unreadable")
    with pytest.raises(haunch.InputError, match="damaged"):
        haunch.export(store, tmp_path / f"out.{ending}", outputs="mu")
    assert list(tmp_path.iterdir()) == [store]


def test_places_that_are_refused(small_store, tmp_path):
    store = shutil.copytree(small_store, tmp_path / "copy.zarr")
    (tmp_path / "link.json").symlink_to(store / "zarr.json")
    before = files_in(tmp_path)
    for name, problem in {
        "copy.zarr/zarr.json": "inside the store",
        "copy.zarr/mu/c/0/0/0/0/0": "inside the store",
        "link.json": "inside the store",
        "copy.zarr": "it is a folder",
        "absent/out.nc": "No such file",
        "x" * 300: "too long",
    }.items():
        with pytest.raises(haunch.InputError, match=problem):
            haunch.export(store, tmp_path / name, format="netcdf", limit=1)
    assert files_in(tmp_path) == before


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_takes_text_but_not_netcdf(results, tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with pytest.raises(haunch.InputError, match="pipe"):
        haunch.export(results, pipe, format="netcdf")
    options = {"format": "csv", "limit": 2}
    threading.Thread(target=haunch.export, args=(results, pipe), kwargs=options).start()
    assert len(pipe.read_text().splitlines()) == 3


@pytest.mark.parametrize(
    ("module", "extra"), [("netCDF4", "netcdf"), ("pyarrow", "parquet"), ("openpyxl", "xlsx")]
)
def test_a_missing_library_names_its_extra(results, tmp_path, monkeypatch, module, extra):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(haunch.InputError, match=re.escape(f'".[{extra}]"')):
        haunch.export(results, tmp_path / "out", format=extra)
    assert not files_in(tmp_path)


def test_the_command(command, small_store, tmp_path):
    selection = ["--where", "shear == 'none'", "--outputs", "mu", "--limit", 7]
    assert "7 rows" in command("query", small_store, *selection, "--output", "rows.NC").stderr
    assert xr.load_dataset(tmp_path / "rows.NC").shear.values.tolist() == ["none"] * 7
    done = command("query", small_store, "--format", "xlsx", expect=2)
    assert (done.stdout, "Add --output" in done.stderr) == ("", True)
