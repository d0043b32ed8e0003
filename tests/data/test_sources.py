"""Sources other than delimited text. Every file is named data.csv: its content decides."""

import bz2
import gzip
import io
import json
import lzma
import re
import zipfile
from datetime import date

import openpyxl
import pandas as pd
import pyarrow as pa
import pyreadstat
import pytest
from pyarrow import parquet

from reportgen.data.read import read_table
from reportgen.errors import InputError
from reportgen.spec.load import load_spec
from tests.data.files import open_document, workbook, zipped
from tests.data.tables import cells, contents, kinds

FRAME = pd.DataFrame({"x": [1, 2, 3], "y": [1.5, None, 4.0], "g": ["b", "a", None]})
CLEAN = {"x": [1, 2, 3], "y": [1.5, None, 4], "g": ["b", "a", None]}
ROWS = [["x", "y", "g"], [1, 1.5, "b"], [2, None, "a"], [3, 4.0, None]]
CSV = FRAME.to_csv(index=False).encode()


def written(write):
    write(buffer := io.BytesIO())
    return buffer.getvalue()


SOURCES = {
    "gzip": lambda: gzip.compress(CSV),
    "bzip2": lambda: bz2.compress(CSV, 1),
    "xz": lambda: lzma.compress(CSV),
    "zip": lambda: zipped({"a.csv": CSV}),
    "xlsx": lambda: workbook(Notes=[["About x"]], Data=[["Survey"], [], *ROWS, ["Total", 5.5]]),
    "ods": lambda: open_document(ROWS),
    "parquet": lambda: written(FRAME.to_parquet),
    "feather": lambda: written(FRAME.to_feather),
    "json lines": lambda: FRAME.to_json(orient="records", lines=True),
    **{f"json {how}": lambda how=how: FRAME.to_json(orient=how) for how in ("records", "columns", "index", "split")},
    "json nested": lambda: json.dumps({"about": {"n": 3}, "rows": json.loads(FRAME.to_json(orient="records"))}),
}


@pytest.mark.parametrize("source", SOURCES)
def test_every_source_gives_the_same_table(read, source):
    assert contents(read(SOURCES[source]())) == CLEAN


def test_a_workbook_mixes_stored_and_typed_values(read):
    table = read(workbook(S=[["x", "y", 2020], [date(2024, 3, 5), 1.234, True], ["2024-03-06", "2,5", False]]))
    assert contents(table) == {"x": [19787, 19788], "y": [1.234, 2.5], "2020": ["TRUE", "FALSE"]}


def test_merged_cells_fill_their_rows(read):
    book = openpyxl.load_workbook(io.BytesIO(workbook(S=ROWS)))
    book.active.merge_cells("C3:C4")
    table = read(written(book.save))
    assert (cells(table, "g"), kinds(table)) == (["b", "a", "a"], {"merged_cells"})


def test_two_sheets_that_fit_need_the_spec(read, refusal):
    book = workbook(Old=ROWS, New=ROWS[:3])
    assert "The sheets Old, New all hold the model's columns. Name one in data.sheet." in refusal(book)
    assert len(read(book, sheet="new")) == len(read(book, sheet=2)) == 2
    assert "Did you mean New?" in refusal(book, sheet="Neww")


def test_parquet_keeps_categories_dates_and_long_ids(read):
    frame = pd.DataFrame(
        {"x": pd.Categorical(["hi", "lo"], ["lo", "hi"]), "y": pd.to_datetime(["2024-03-05", None]), "id": [2**60, 1]}
    )
    table = read(written(frame.to_parquet), label="id")
    assert (table.column("x").levels, cells(table, "y")) == (("lo", "hi"), [19787, None])
    assert table.labels.levels[table.labels.codes[0]] == str(2**60)


@pytest.mark.parametrize("kind", ["sav", "dta"])
def test_value_and_variable_labels(read, tmp_path, kind):
    labels = {"x": {1: "Low", 2: "High", 3: "Top"}, "y": {4: "Refused"}}
    frame = pd.DataFrame({"x": [2, 1, 2], "y": [1, 4, 2]})
    getattr(pyreadstat, f"write_{kind}")(
        frame, tmp_path / "f", column_labels=["Dose", None], variable_value_labels=labels
    )
    table = read((tmp_path / "f").read_bytes())
    assert contents(table) == {"x": ["High", "Low", "High"], "y": [1, 4, 2]}
    assert (table.column("x").levels, table.column("x").label) == (("Low", "High"), "Dose")
    assert kinds(table) == {"value_labels", "partly_labelled"}


@pytest.mark.parametrize("kind", ["xport", "por"])
def test_transport_files(read, tmp_path, kind):
    getattr(pyreadstat, f"write_{kind}")(FRAME, tmp_path / "f")
    assert contents(read((tmp_path / "f").read_bytes(), ["x", "y", "g"])) == CLEAN


def test_a_variable_whose_name_is_lost_is_left_aside(read, monkeypatch, tmp_path):
    pyreadstat.write_sav(FRAME, tmp_path / "f")
    _, about = pyreadstat.read_sav(tmp_path / "f")
    monkeypatch.setattr(pyreadstat, "read_sav", lambda *_, **__: ({"x": [1.0], None: [2.0]}, about))
    assert contents(read((tmp_path / "f").read_bytes())) == {"x": [1]}


def from_frame(frame, wanted=("x", "y")):
    return read_table(load_spec({"model": "y ~ x"}), wanted, frame)


@pytest.mark.parametrize("frame", [FRAME, FRAME.convert_dtypes(), FRAME.astype(object), pa.table(CLEAN), CLEAN])
def test_data_frames(frame):
    assert contents(from_frame(frame)) == CLEAN


def test_a_frame_keeps_empty_rows_and_its_index_is_a_column_only_when_named():
    frame = pd.DataFrame({"y": [1, None, 3]}, index=pd.Index(["p", "q", "r"], name="x"))
    assert contents(from_frame(frame)) == {"x": ["p", "q", "r"], "y": [1, None, 3]}
    table = from_frame(frame, ["y"])
    assert (table.names, table.labels.levels) == (("y",), ("p", "q", "r"))


def test_a_frame_is_fingerprinted_by_its_cells():
    hashes = [from_frame(frame).source.sha256 for frame in (FRAME, FRAME.copy(), FRAME.assign(x=[1, 2, 4]))]
    assert hashes[0] == hashes[1] != hashes[2]


def test_what_is_no_frame_is_refused():
    with pytest.raises(InputError, match="must be a DataFrame, not str"):
        from_frame("fuel.csv")


def far_cell():
    book = openpyxl.load_workbook(io.BytesIO(workbook(S=ROWS)))
    book.active["XFD1048576"] = 1
    return written(book.save)


def padded_workbook():
    parts = zipfile.ZipFile(io.BytesIO(workbook(S=ROWS)))
    return zipped({name: parts.read(name) for name in parts.namelist()} | {"xl/sharedStrings.xml": b" " * 40_000_000})


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: gzip.compress(b"1,2\n" * 250_000) * 5000, "unpacks to more than"),
        (padded_workbook, "unpacks to more than"),
        (far_cell, "1,048,576 rows by 16,384 columns"),
        (lambda: open_document(ROWS, repeats=1_000_000), "past the limit"),
        (lambda: "x,y" + ",z" * 30_000 + "\n1,2", "past the limit of 20,000"),
        (lambda: "x,y" + ",z" * 10_000 + "\n1" * 20_000, "past the limit"),
        (lambda: "[" * 100_000, "nests too deeply"),
        (lambda: '[{"x": 1, "x": 2}]', "the key x twice"),
        (lambda: '[{"x": 1},\n{x}]', "line 2: This is not valid JSON"),
        (lambda: gzip.compress(CSV)[:-9], "damaged"),
        (lambda: written(FRAME.to_parquet)[:-20], "damaged"),
        (lambda: b"\xd0\xcf\x11\xe0" + bytes(600), "The workbook cannot be read"),
        (lambda: b"$FL2@(#)" + bytes(50), "cannot be read"),
        (lambda: zipped({"a.csv": CSV, "b.csv": CSV}), "holds a.csv, b.csv"),
    ],
)
def test_limits_and_damage(refusal, make, message):
    assert message in refusal(make())


def test_parquet_keeps_numeric_categories_and_says_when_their_order_is_lost(read):
    frame = pd.DataFrame({"x": pd.Categorical([10, 4, None]), "y": pd.Categorical([4, 8, 6], [8, 6, 4], ordered=True)})
    table = read(frame.to_parquet())
    assert (table.column("x").levels, cells(table, "x")) == (("4", "10"), ["10", "4", None])
    assert (table.column("y").levels, kinds(table)) == (("4", "6", "8"), {"order_lost"})


def test_parquet_keeps_the_order_of_levels_without_arrows_own_schema(read):
    table = pa.table(pd.DataFrame({"x": pd.Categorical(["hi", "lo", "mid"], ["lo", "mid", "hi"])}))
    with parquet.ParquetWriter(buffer := io.BytesIO(), table.schema, store_schema=False) as writer:
        writer.write_table(table)
        writer.add_key_value_metadata(table.schema.metadata)
    assert read(buffer.getvalue()).column("x").levels == ("lo", "mid", "hi")


def test_parquet_keeps_a_named_index(read):
    years = pd.DataFrame({"y": [5, 7]}, index=pd.RangeIndex(2000, 2002, name="x")).to_parquet()
    assert contents(read(years)) == {"x": [2000, 2001], "y": [5, 7]}
    towns = pd.DataFrame({"y": [5, 7]}, index=pd.Index(["Ayr", "Ely"], name="x")).to_parquet()
    assert contents(read(towns)) == {"x": ["Ayr", "Ely"], "y": [5, 7]}
    assert read(towns, ["y"]).labels.levels == ("Ayr", "Ely")


@pytest.mark.parametrize("result", [b"<v />", b"<v>0</v>"])
def test_formulas_that_were_never_calculated(read, refusal, result):
    rows = [["x", "y"], [1, "=A2*2"], [2, "=A3*2"], [4, "=A4*2"], ["=SUM(A2:A4)", "=SUM(B2:B4)"]]
    book = with_results(workbook(S=rows), result)
    assert "case 1: y is '=…', a formula that was never calculated. Open the workbook" in refusal(book)
    assert cells(read(book), "x") == [1, 2, 4]


def test_a_calculated_formula_gives_its_result(read):
    assert cells(read(with_results(workbook(S=[["x", "y"], [1, "=A2*2"]]), b"<v>2</v>")), "y") == [2]


def with_results(book, result):
    parts = zipfile.ZipFile(io.BytesIO(book))
    return zipped({name: re.sub(rb"<v ?/>|<v></v>", result, parts.read(name)) for name in parts.namelist()})
