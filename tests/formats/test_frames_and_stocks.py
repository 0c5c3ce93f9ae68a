"""Data frames in place of files, and tables of many stocks."""

import io
import pickle
import subprocess
import sys

import numpy as np
import openpyxl
import pytest

from aspicpy.formats import load, read, split_stocks
from aspicpy.model.errors import InputError

pd = pytest.importorskip("pandas")

YEARS = list(range(2001, 2011))
CATCH = [809, 1360, 2500.5, 1800, 2400, 3100, 2000, 950, 700, 640]
CPUE = [3.49, 3.1, np.nan, 2.9, 1.5, 0.98, 1.12, 1.4, 1.6, 1.75]
PLAIN = pd.DataFrame({"Year": YEARS, "Catch": CATCH, "CPUE": CPUE})
LONG = pd.concat([PLAIN.assign(stock="cod", Catch=PLAIN.Catch * 2), PLAIN.assign(stock="hake")], ignore_index=True)


def assert_clean(assessment, scale=1):
    assert assessment.years.tolist() == YEARS
    assert (assessment.total_catch / scale).tolist() == CATCH
    np.testing.assert_array_equal(assessment.series[-1].index, CPUE)


def two_levels():
    frame = PLAIN.set_index("Year")
    return frame.set_axis(pd.MultiIndex.from_tuples([("Catch", "t"), ("CPUE", "kg/h")]), axis=1)


FRAMES = {
    "plain": lambda: PLAIN,
    "years in the index": lambda: PLAIN.set_index("Year"),
    "and in a column too": lambda: PLAIN.set_index("Year", drop=False),
    "in an index with no name": lambda: PLAIN.set_index("Year").rename_axis(None),
    "row numbers that look like years": lambda: PLAIN.set_axis(range(1900, 1910)),
    "annual periods": lambda: PLAIN.drop(columns="Year").set_axis(pd.period_range("2001", periods=10, freq="Y")),
    "dates": lambda: PLAIN.assign(Year=pd.date_range("2001", periods=10, freq="YE", tz="UTC")),
    "dates in the index": lambda: PLAIN.drop(columns="Year").set_axis(pd.date_range("2001", periods=10, freq="YS")),
    "nullable": lambda: PLAIN.convert_dtypes(),
    "categories": lambda: PLAIN.astype("category"),
    "text": lambda: PLAIN.astype("string"),
    "NaT in a spare column": lambda: PLAIN.assign(entered=pd.NaT),
    "across": lambda: PLAIN.set_index("Year").T,
    "names on two levels": two_levels,
    "under a title": lambda: pd.read_csv(io.StringIO("Hake,,\n" + PLAIN.to_csv(index=False))),
    "no header": lambda: pd.read_csv(io.StringIO(PLAIN.to_csv(index=False)), header=None),
    "saved with its row numbers": lambda: pd.read_csv(io.StringIO(PLAIN.to_csv())),
    "a row of totals": lambda: pd.concat([PLAIN, pd.DataFrame({"Year": ["Total"], "Catch": [sum(CATCH)]})]),
}


@pytest.mark.parametrize("name", FRAMES)
def test_a_frame_is_read_as_its_file_would_be(name):
    assessment = read(FRAMES[name]())
    assert_clean(assessment)
    assert assessment.source.files == ()


def test_frames_among_the_keys(tmp_path):
    PLAIN[["Year", "CPUE"]].to_csv(tmp_path / "cpue.csv", index=False)
    assert_clean(read({"data": [PLAIN[["Year", "Catch"]], PLAIN[["Year", "CPUE"]].dropna()]}))
    assert_clean(read({"data": [PLAIN[["Year", "Catch"]], tmp_path / "cpue.csv"]}))
    assert_clean(read({"data": {"file": LONG, "where": {"stock": "hake"}}}))
    assert_clean(read(LONG.set_index(["stock", "Year"]), {"data.where.stock": "hake"}))
    assert_clean(read(LONG, {"data": PLAIN}))


def test_a_frames_faults_name_the_row():
    with pytest.raises(InputError, match=r"data frame, row 4, column Catch: 'lots' is not a number"):
        read(PLAIN.assign(Catch=[*CATCH[:3], "lots", *CATCH[4:]]))
    with pytest.raises(InputError, match=r"2001 is repeated.*where"):
        read(LONG)
    with pytest.raises(InputError, match="no table was found"):
        read(pd.DataFrame())


def test_the_readers_do_not_import_pandas():
    code = "import sys, aspicpy.formats, aspicpy.cli.app; sys.exit('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_each_stock_has_its_own_rows_settings_and_faults(tmp_path):
    bad = PLAIN.assign(stock="ling", Catch=[*CATCH[:3], "lots", *CATCH[4:]])
    (tmp_path / "all.csv").write_text("Our stocks\n" + pd.concat([LONG, bad]).to_csv(index=False) + "Total,1,,\n")
    stocks, notices = split_stocks(load(tmp_path / "all.csv"), "Stock")
    (tmp_path / "all.csv").unlink()
    assert list(stocks) == ["cod", "hake", "ling"]
    assert [notice.code for notice in notices] == ["row_left_out"]
    assert_clean(pickle.loads(pickle.dumps(stocks["cod"])).assessment(), 2)
    assert stocks["hake"].changed(["model.shape=fox"]).assessment().model.shape == "fox"
    assert stocks["hake"].assessment().model.shape == "logistic"
    assert stocks["hake"].assessment().source.files == (tmp_path / "all.csv",)
    assert len({stock.digest for stock in stocks.values()}) == 3
    with pytest.raises(InputError, match=r"all\.csv, line 26, column Catch: 'lots'"):
        stocks["ling"].assessment()


@pytest.mark.parametrize("source", [LONG, {"data": LONG.to_dict("list")}, LONG.replace({"cod": 1, "hake": 2})])
def test_stocks_from_python(source):
    _, hake = split_stocks(load(source), "stock")[0].values()
    assert_clean(hake.assessment())
    assert hake.assessment().notices == ()


def test_stocks_across_the_page():
    wide = LONG.melt(["stock", "Year"]).pivot(index=["stock", "variable"], columns="Year", values="value")
    assert_clean(split_stocks(load(wide), "stock")[0]["hake"].assessment())


def test_stocks_in_several_tables():
    catches, indices = LONG.drop(columns="CPUE"), LONG.drop(columns="Catch").query("stock == 'hake'")
    stocks, _ = split_stocks(load({"data": [catches, indices]}), "stock")
    assert_clean(stocks["hake"].assessment())
    assert [notice.code for notice in stocks["cod"].assessment("posterior").notices] == ["stock_not_in_table"]
    stocks, _ = split_stocks(load({"data": [catches, PLAIN[["Year", "CPUE"]]]}), "stock")
    assert_clean(stocks["cod"].assessment(), 2)


def test_a_sheet_for_each_stock(tmp_path):
    book = openpyxl.Workbook()
    for stock, rows in LONG.groupby("stock"):
        sheet = book.create_sheet(stock)
        for row in [list(PLAIN), *rows[list(PLAIN)].replace(np.nan, None).to_numpy().tolist()]:
            sheet.append(row)
    book.save(tmp_path / "all.xlsx")
    stocks, _ = split_stocks(load(tmp_path / "all.xlsx"), "sheet")
    assert list(stocks) == ["cod", "hake"]
    assert_clean(stocks["cod"].assessment(), 2)


def test_what_is_no_one_stocks_fault():
    with pytest.raises(InputError, match=r"no column 'stok'\. Did you mean `stock`"):
        split_stocks(load(LONG), "stok")
    with pytest.raises(InputError, match="row 2, column stock: the cell is empty"):
        split_stocks(load(LONG.assign(stock=LONG.stock.mask(LONG.index == 1))), "stock")
    assert list(split_stocks(load(LONG).changed(["data.where.stock=cod"]), "stock")[0]) == ["cod"]
