"""Tables that were once refused or misread: each gives the data of its clean form."""
# ruff: noqa: F811 (the fixture `table` is imported)

import numpy as np
import openpyxl
import pytest
from plain_table import CATCH, CPUE, ROWS, YEARS, assert_clean, table, text  # noqa: F401 (a fixture)

from aspicpy.formats import load, read, settings, split_stocks
from aspicpy.formats.control.starter import starter
from aspicpy.model.errors import InputError


def mixed(header, *forms):
    return header + "\n" + "".join(forms[i % len(forms)].format(*row) + "\n" for i, row in enumerate(ROWS))


def quarters(label, parts=(1, 4, 7, 10), header=",catch,cpue"):
    rows = [
        (label.format(y, part), c / len(parts), u if part == parts[1] else "") for y, c, u in ROWS for part in parts
    ]
    return text(header, rows=rows)


FORMS = {
    "blanks among tabs": mixed("year\tcatch\tcpue", "{}   {}  {}", "{}\t{}\t{}"),
    "both on one row": mixed("year\tTotal catch\tcpue", "{}\t{} {}", "{} {}\t{}\t", "{}\t{}\t{}"),
    "blanks under tabs": mixed("year\tcatch\tcpue", "{} {} {}"),
    "tabs under blanks": mixed("year catch cpue", "{}\t{}\t{}"),
    "both among the names": mixed("year\tcatch  cpue", "{}\t{}\t{}"),
    "blanks after a stock": mixed("stock\tyear\tcatch\tcpue", "a\t{}\t{}\t{}", "a  {} {} {}"),
    "a block below": text() + ",,\nLIFE HISTORY,,\n18,oldest age,\n0.25,natural mortality,\n",
    "right below": text() + "Priors\nr,0.3\nK,20000\n",
    "with no heading": text() + "\nM,0.2\nLinf,92\n",
    "with a value like a year": text() + "\n\n2000,carrying capacity\n0.2,M\n",
    "wider than the table": text() + "\nparameter,low,mid,high\nr,0.1,0.3,0.5\n",
    "of numbers alone": text() + ",,\n1,0.2,0\n2,0.5,0.4\n",
    "with no gap": text() + "M,0.2,\n",
    "with years of its own": text() + "\nTAC\nyear,tac\n2011,500\n2012,550\n",
    "lined up with tabs": mixed("year\tcatch\tcpue", "{}\t{}\t\t{}", "{}\t{}\t{}"),
    "month first": quarters("{1}_{0}"),
    "as R's names of rows": quarters("X{}_{}"),
    "spelt out": text("Year,Catch weight,Catch per unit effort"),
    "a block above": "M,0.2\nLinf,92\n\n" + text(),
    "year and month": quarters("{}_{}"),
    "under a name": quarters("{}_{:02}", header="period,catch,cpue"),
    "with a dash": quarters("{}-{}", (3, 6, 9, 12), "date,catch,cpue"),
    "year and quarter": quarters("{}:{}", (1, 2, 3, 4)),
    "year and half": quarters("{} {}", (1, 2), "yr,catch,cpue"),
    "Combined Index": text("Year,Catch,Combined Index"),
    "both qualified": text("Year,Reported landings (t),Longline CPUE"),
    "run together": text("Year,HakeCatch,SurveyIndex"),
    "a biomass index": text("Year,catch_ICES,Biomass index"),
}


@pytest.mark.parametrize("name", FORMS)
def test_each_form_gives_the_clean_data(table, name):
    assert_clean(table(FORMS[name]))


@pytest.mark.parametrize(
    "header",
    [
        *("year,catch,Recruitment index", "year,catch,price index", "year,catch,log cpue", "year,catch,effort index"),
        *("year,catch limit,cpue", "year,catch rate,cpue", "year,catch per day,cpue", "year,Q1 catch,cpue"),
    ],
)
def test_words_that_change_a_names_meaning(table, header):
    with pytest.raises(InputError, match=r"not plain|no abundance"):
        table(text(header))


def test_two_qualified_indices_are_not_chosen_between(table):
    with pytest.raises(InputError, match="not plain"):
        table(text("year,catch,North index,South index", "{0},{1},{2},{n}"))


def test_a_block_below_is_named_and_a_mistyped_row_is_not_lost(table, tmp_path):
    assert "lines 14-15 are below the table" in table(FORMS["a block below"]).notices[0].message
    for last in (
        "2O11,5,1\n",
        "\n,5,1\n",
        "2011,lots,1\n",
        "2O11,5,\n",
        "211,5,\n",
        ",5,\n",
        "\nyear,catch,cpue\n2005,5,1\n",
    ):
        with pytest.raises(InputError):
            table(text() + last)
    book = openpyxl.Workbook()
    for row in [("year", "catch", "cpue"), *ROWS, (), ("Biology",), ("M", 0.2)]:
        book.active.append(row)
    book.save(tmp_path / "stock.xlsx")
    assert_clean(read(tmp_path / "stock.xlsx"))


def test_a_blank_within_a_number_is_not_a_tab(table):
    assessment = table(text("year\tcatch\tcpue", "{0}\t{1}\t{2}") + "2011\t1 234\n")
    assert assessment.total_catch[-1] == 1234


def test_months_that_label_quarters_are_no_closed_seasons(table):
    catch = table(FORMS["year and month"], "fit.estimator=diffusion").series[0].dated["catch"]
    assert set(catch.duration) == {0.25}
    assert catch.value.min() > 0


@pytest.mark.parametrize("names", ['"1","2"', "27.8,27.9", "1990,1991"])
def test_names_that_are_numbers(tmp_path, names):
    (tmp_path / "catch.csv").write_text(text(f"Year,{names}", rows=[(y, c / 2, c / 2) for y, c, _ in ROWS]))
    series = [{"catch": names.replace('"', "").split(","), "index": "cpue"}]
    assert_clean(read({"data": [tmp_path / "catch.csv", {"year": YEARS, "cpue": CPUE}], "series": series}))


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("calendar,model_time,catch,cpue", "{0},{3},{1},{2}"),
        ("model_time,calendar,catch,cpue", "{3},{0},{1},{2}"),
        ("calendar,catch,model_time,cpue", "{0},{1},{3},{2}"),
        ("calendar,year,catch,cpue", "{0},{4},{1},{2}"),
        ("year,catch,cpue,calendar", "{4},{1},{2},{0}"),
        ("calendar,time,catch,cpue", "{0},{3},{1},{2}"),
        ("calendar,catch,,cpue", "{0},{1},{4},{2}"),
    ],
)
def test_the_year_that_is_named_dates_the_rows(table, header, row):
    content = text(header, row, [(*values, values[0] - 0.5, values[0] + 1) for values in ROWS])
    assert_clean(table(content, "data.year=calendar"))


@pytest.mark.parametrize("form", ["{:g}", "{:.3f}"])
def test_seasons_in_years_counted_from_one(table, form):
    rows = [(form.format(t + 1 + q / 2), c / 2, "" if q else u) for t, (_, c, u) in enumerate(ROWS) for q in (0, 1)]
    assessment = table(text("time,catch,cpue", rows=rows))
    assert (assessment.years.tolist(), assessment.total_catch.tolist()) == (list(range(1, 11)), CATCH)


def test_one_stock_of_many_may_lack_its_index():
    data = {"year": YEARS, "catch": CATCH, "index": [np.nan] * 10, "official": CPUE}
    assert read({"data": data}, purpose="posterior").series[0].index is None


@pytest.mark.parametrize(("given", "shape"), [(None, "generalized"), ("logistic", "logistic")])
def test_a_shape_left_open_stays_open_when_the_settings_are_read_back(given, shape):
    data = {"year": YEARS, "catch": CATCH, "cpue": CPUE}
    assessment = read({"data": data, "posterior": {"conventions": "empirical"}, "model": {"shape": given}})
    assert read(settings(assessment, data=True, defaults=False), purpose="posterior").model.shape == shape


@pytest.mark.parametrize(("names", "summed"), [("cod,hake", False), ("Trawl,Longline", True)])
def test_init_adds_up_fleets_and_not_stocks(tmp_path, names, summed):
    (tmp_path / "catch.csv").write_text(text(f"year,{names}", "{0},{1},{n}"))
    (tmp_path / "cpue.csv").write_text(text(f"year,{names}", "{0},{2},{n}"))
    written = starter([tmp_path / "catch.csv", tmp_path / "cpue.csv"], tmp_path)
    assert ("catch: CHOOSE" not in written) == ("added up" in written) == summed


def test_init_offers_effort_beside_the_index(tmp_path):
    (tmp_path / "stock.csv").write_text(text("year,tonnes,jours de mer"))
    assert "# effort: jours de mer" in starter(tmp_path / "stock.csv", tmp_path)


@pytest.mark.parametrize("slip", ["HAKE", "hake.", "Hake"])
def test_a_stock_spelt_otherwise_in_its_last_year_keeps_that_year(table, tmp_path, slip):
    rows = [(name, *row) for name in ("cod", "hake") for row in ROWS]
    content = text("stock,year,catch,cpue", "{0},{1},{2},{3}", [*rows[:-1], (slip, *ROWS[-1])])
    assessment = table(content, "data.where.stock=hake")
    assert_clean(assessment)
    assert [notice.code for notice in assessment.notices] == ["spelling"]
    assert list(split_stocks(load(tmp_path / "stock.csv"), "stock")[0]) == ["cod", "hake"]
    assert_clean(table(content, "data.by=stock", "series=[{catch: hake/catch, index: hake/cpue}]"))


def test_two_stocks_may_differ_only_in_case(table):
    rows = [*(("A", y, 1, 1) for y in YEARS), *(("a", *row) for row in ROWS)]
    assert_clean(table(text("stock,year,catch,cpue", "{0},{1},{2},{3}", rows), "data.where.stock=a"))


def test_catches_near_2000_are_not_taken_for_the_end_of_the_table(table):
    assert_clean(table(text("catch,cpue,Jahr", "{1},{2},{0}\n")))
