"""Tables as people keep them give the clean table's numbers, or a message that names the cause."""

import zipfile

import numpy as np
import openpyxl
import pytest

from aspicpy.formats import from_mapping, read
from aspicpy.formats.tables.finding import load_table
from aspicpy.model.errors import InputError

YEARS = list(range(2001, 2009))
CATCH = [809, 1360, 2500.5, 0, 12400, 3100, 2000, 950]
CPUE = [3.49, 3.1, 2.75, 2.9, 1.5, 0.98, 1.125, 1.4]
ROWS = list(zip(YEARS, CATCH, CPUE, strict=True))


def text(row="{},{},{}", header="year,catch,cpue", rows=ROWS):
    return header + "\n" + "".join(row.format(*values, n=i + 1) + "\n" for i, values in enumerate(rows))


CLEAN = text()
EUROPEAN = str.maketrans(",.", ".,")


@pytest.fixture
def table(tmp_path):
    def load(content, *overrides):
        path = tmp_path / "stock.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read(path, overrides)

    return load


def assert_clean(assessment):
    assert assessment.years.tolist() == YEARS
    assert assessment.series[0].catch.tolist() == CATCH
    assert assessment.series[0].index.tolist() == CPUE


def codes(assessment):
    return [notice.code for notice in assessment.notices]


SAME = {
    "utf-8 mark": CLEAN.encode("utf-8-sig"),
    "utf-16": text("{}\t{}\t{}", "year\tcatch\tcpue").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "code page": text(header="Año,Captura (t),Índice").encode("cp1252"),
    "french": text(header="Année,Débarquements totaux,Indice d'abondance"),
    "old mac": CLEAN.replace("\n", "\r"),
    "dos": CLEAN.replace("\n", "\r\n") + "\x1a",
    "decimal commas": text("{};{};{}", "yr;ct;cpue").replace(".", ","),
    "thousands commas": text('{},"{:,}",{}'),
    "thousands points": text("{};{:,};{}", "year;catch;cpue").translate(EUROPEAN),
    "thousands spaces": text("{};{:_};{}", "year;catch;cpue").replace("_", "\xa0"),
    "title": "Catch, by year, to 2008\n,,\n" + CLEAN,
    "facts above": "Year,2009\nRevised,2010\n" + CLEAN,
    "excel hint": "sep=;\n" + text("{};{};{}", "year;catch;cpue"),
    "units row": text(header="year,catch,cpue\n,t,kg/h"),
    "notes": CLEAN + "\nTotal,23119.5,\nSource: the 2009 report\n",
    "empty rows and columns": text(",{},{},{},,\n,,,", ",year,catch,cpue,,"),
    "write.csv": text('"{n}",{},{},{}', '"","year","catch","cpue"'),
    "write.table": text('"{n}" {} {} {}', '"year" "catch" "cpue"'),
    "years as row names": text('"{0}" {0} {1} {2}', '"year" "catch" "cpue"'),
    "savetxt": text("{:.18e} {:.18e} {:.18e}", "# year catch cpue"),
    "aligned": text("  {}  {:>9}  {:>7} ", "  YEAR      Catch     CPUE"),
    "stray spaces": text("{} , {} , {}", " Year , CATCH\xa0, cpue "),
    "reversed": text(rows=ROWS[::-1]),
    "seasons": text(rows=[(f"{y}/{y - 1999:02}", c, u) for y, c, u in ROWS]),
    "remarks": text("{},{},{},provisional"),
}


@pytest.mark.parametrize("name", SAME)
def test_ways_of_saving_give_the_same_numbers(table, name):
    assert_clean(table(SAME[name]))


REFUSED = {
    "line 3, column cpue, 2002: the index is 0": CLEAN.replace("3.1\n", "0\n"),
    "line 3, column catch, 2002: the catch is missing": CLEAN.replace("1360", "NA"),
    r'--set "years=\[2001, 2009\]"': CLEAN + "2009,,1.2\n2010,,1.3\n",
    "line 3, column catch: '13x0' is not a number": CLEAN.replace("1360", "13x0"),
    "'1e999' is not a number": CLEAN.replace("1360", "1e999"),
    "2001 is repeated from line 2": CLEAN.replace("2002", "2001"),
    "the years skip 2003-2004": text(rows=ROWS[:2] + ROWS[4:]),
    "'2008.5' is not a year": CLEAN.replace("2008", "2008.5"),
    "an empty cell is not a year": CLEAN.replace("2008", ""),
    "line 3: '3.1' is under no name": CLEAN.replace("1360", "1,360"),
    "line 2: '809' is under no name": text("{}\t{}\t{}", "year\t\tcatch\tcpue"),
    "2 values under 3 names": text("{} {} {}", "year catch cpue").replace(" 1360", ""),
    "quotation mark": text("{},{},{},x", "year,catch,cpue,note").replace("1.125,x", '1.125,"x'),
    "line 10: .* not divided like the other rows": CLEAN + "2009;900;1.5\n",
    "line 2: .* not divided like the other rows": text(header="year,catch,cpue\n2000 900 1.5"),
    "'#REF!' is not a year": CLEAN.replace("2008", "#REF!"),
    "does not use the decimal point": text("{};{};{}", "year;catch;cpue").replace("3.1\n", "3,1\n"),
    "'1,360' may be 1.36 or 1360": "year;catch;effort\n2001;1,360;5\n",
    "'1.360' may be 1.36 or 1360": "year\tcatch\teffort\n2000\t809\t4\n2001\t1.360\t5\n",
    "there are catch, cpue, cpue_2": text("{},{},{},1", "year,catch,cpue,cpue_2"),
    "there are catch, biomass": text(header="year,catch,biomass"),
    r"there are catch, Index \(log\)": text(header="year,catch,Index (log)"),
    "there are catch rate, effort": text(header="year,catch rate,effort"),
    "there are catch, cpue, effort": text("{},{},{},{n}", "year,catch,cpue,effort"),
    "which column holds the year": text("{n},{1},{2}", "when,catch,cpue"),
    "too few observations: 4, for 4": text(rows=ROWS[:4]),
    "limit is 1,000": text(rows=[(year, 1, 1) for year in range(1001)]),
    "limit of 20 MB": b"0" * 20_000_001,
    "no table was found": "year,catch,cpue\n",
    "is empty": "\n",
    "Save it as plain .xlsx": b"\xd0\xcf\x11\xe0 and so on",
    "not a readable .xlsx": b"PK\x03\x04 and so on",
    r"'\\x1b\[2J' is not a number": CLEAN.replace("1360", "\x1b[2J"),
}


@pytest.mark.parametrize("message", REFUSED)
def test_bad_or_doubtful_tables_are_refused_with_the_cause(table, message):
    with pytest.raises(InputError, match=f"^stock.csv.*{message}"):
        table(REFUSED[message])


@pytest.mark.parametrize("missing", ["", "NA", "#N/A", "-", "-999"])
def test_missing_values(table, missing):
    assessment = table(CLEAN.replace("2.75", missing))
    assert np.flatnonzero(np.isnan(assessment.series[0].index)).tolist() == [2]
    assert codes(assessment) == ["negative_as_missing"] * (missing == "-999")


def test_choices_are_reported(table):
    content = text("{},{},{},0.2,{n}", "Yr,Landings,LPUE,CV,sst")
    assessment = table(content)
    assert assessment.columns == ("Yr as year", "Landings as catch", "LPUE as index")
    assert assessment.series[0].cv is None and codes(assessment) == ["unused_column"] * 2
    assessment = table(content, "fit.loss=likelihood", "series.0.catchability.covariates=sst")
    assert assessment.series[0].cv.tolist() == [0.2] * 8 and not assessment.notices


def test_cpue_beside_the_effort_it_came_from_is_plain(table):
    rows = [(year, catch or 5, cpue, round((catch or 5) / cpue, 2)) for year, catch, cpue in ROWS]
    assert table(text("{},{},{},{}", "year,catch,cpue,effort", rows)).series[0].index.tolist() == CPUE


def test_the_decimal_mark_can_be_stated(table):
    content = text("{0};1,{n}00;{n}", "year;catch;cpue")
    assert table(content, "data.decimal=comma").series[0].catch[0] == 1.1
    assert table(content, "data.decimal=point").series[0].catch[0] == 1100


def test_one_stock_from_a_stacked_table(table):
    content = text("Total,{0},1,1\n8c,{0},{1},{2}", "zone,year,catch,cpue")
    with pytest.raises(InputError, match=r'zone has Total, 8c.*--set data.by=zone.*--set "data.where=\{zone: Total\}"'):
        table(content)
    with pytest.raises(InputError, match="no row has '9a'"):
        table(content, "data.where.zone=9a")
    assert_clean(table(content, "data.where.zone=8C"))


def test_tables_join_on_year(tmp_path):
    (tmp_path / "catch.csv").write_text(text("{0},{1},1", "Year,north,south"))
    (tmp_path / "cpue.csv").write_text(text("{0},{2}", "yr,LL", [*ROWS[2:], (2009, 0, 1)]))
    (tmp_path / "se.csv").write_text(text("{0},0.5", "yr,LL"))
    series = [{"catch": ["north", "south"]}, {"index": "cpue/LL", "se": "se/LL"}, {"index": "cpue/ll", "log_se": 0.5}]
    control = {"data": ["catch.csv", "cpue.csv", "se.csv"], "series": series}
    with pytest.raises(InputError, match=r"se\.csv, column LL, 2009: the se is missing"):
        from_mapping(control, folder=tmp_path)
    with pytest.raises(InputError, match="Write one of cpue/LL, se/LL"):
        from_mapping(control, ["series.1.index=LL"], tmp_path)
    assessment = from_mapping(control, ["years=[null, 2008]"], tmp_path)
    catch, first, second = assessment.series
    assert catch.catch.tolist() == [value + 1 for value in CATCH]
    np.testing.assert_array_equal(first.index, [np.nan, np.nan, *CPUE[2:]])
    assert first.cv[2] == 0.5 / 2.75 and np.log1p(second.cv[2] ** 2) == pytest.approx(0.25)
    assert [path.name for path in assessment.source.files] == control["data"]


def test_a_table_needs_no_years_to_be_loaded(tmp_path):
    (tmp_path / "gain.csv").write_text("From another assessment\nUpdated;predicted\n1,5;-2\n")
    loaded = load_table(tmp_path / "gain.csv")
    assert [loaded.numbers(loaded.column(name)).tolist() for name in ("updated", "predicted")] == [[1.5], [-2]]


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in [["A title"], [], [None, "Year", "Catch", "CPUE"], *([None, *row] for row in rows)]:
            sheet.append(row)
    book.save(path)
    return path


def test_workbooks(tmp_path):
    path = tmp_path / "stock.xlsx"
    assert_clean(read(workbook(path, Data=[(str(year), catch, str(cpue)) for year, catch, cpue in ROWS])))
    workbook(path, North=ROWS, South=[*ROWS[:-1], (2008, 950, "=C4/2")])
    assert_clean(read(path, ["data.sheet=north"]))
    with pytest.raises(InputError, match="the sheets North, South each hold a table"):
        read(path)
    with pytest.raises(InputError, match=r"sheet South, row 11, column CPUE: '=C4/2 \(not calculated\)'"):
        read(path, ["data.sheet=South"])
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("padding", b"0" * 20_000_000)
    with pytest.raises(InputError, match="unpacked, the workbook is over the limit"):
        read(path)
