"""Tables laid out in other ways than a row for each year under one row of names."""
# ruff: noqa: F811 (the fixture `table` is imported)

import numpy as np
import openpyxl
import pytest
from plain_table import CATCH, CPUE, ROWS, YEARS, across, assert_clean, pasted, table, text  # noqa: F401

from aspicpy.formats import from_mapping, read
from aspicpy.formats.control.starter import starter, starter_name
from aspicpy.model.advice import set_option
from aspicpy.model.errors import InputError

SAME = {
    "SPiCT's names": text("obsC\ttimeC\tobsI\ttimeI", "{1}\t{0}\t{2}\t{0}"),
    "time and index1": text("time,catch,index1"),
    "CMSY's names": text("Stock,yr,ct,bt", "HAKE,{0},{1},{2}"),
    "unnamed years": text(",catch,cpue"),
    "years as row names": text('"catch" "cpue"', '"{0}" {1} {2}'),
    "years last, oddly named": text("catch,cpue,Jahr", "{1},{2},{0}"),
    "years twice": text("Year,Catch,Year,CPUE", "{0},{1},{0},{2}"),
    "year of the assessment": text("year,catch,cpue,assessment year", "{0},{1},{2},2011"),
    "hours fished": text("year,catch,cpue,time", "{0},{1},{2},{3}", [(*r, 1900 + r[0] * 37 % 90) for r in ROWS]),
    "names above units": text(",Catch,CPUE\nYear,tonnes,kg/h"),
    "names above units, year above": text("Year,Catch,CPUE\n,tonnes,kg/h"),
    "year alone below": text(",Catch,CPUE\nYear,,"),
    "year alone above": text("Year,,\n,Catch,CPUE"),
    "title and two rows": text("Hake,,\n,Landings,Survey\nYear,(t),(kg per haul)"),
    "units above names": text(",t,kg/h\nYear,Catch,CPUE"),
    "units that are not rates": text("year,Catch (t/yr),CPUE (catch per hour)"),
    "areas joined by a slash": text("year,Catch (8c/9a),Index (hake/ling survey)"),
    "when it was revised": text("year,catch,cpue,date", "{0},{1},{2},{3}", [(*r, 2012 + (r[0] > 2005)) for r in ROWS]),
    "across": across(["Year", *YEARS], ["Catch", *CATCH], ["CPUE", *CPUE]),
    "across, no corner": "Hake\n" + across(["", *YEARS], ["Catch", *CATCH], ["CPUE", *CPUE], ["Source: a report"]),
    "across, from R": across([f"X{year}" for year in YEARS], ["catch", *CATCH], ["cpue", *CPUE], mark=" "),
    "across, falling": across(["Year", *YEARS[::-1]], ["Catch", *CATCH[::-1]], ["CPUE", *CPUE[::-1]], mark=";"),
    "across, with units and a total": across(
        ["Stock", "Series", "Unit", *YEARS, "Total"], ["A", "Total catch", "t", *CATCH, 1], ["A", "CPUE", "kg/h", *CPUE]
    ),
    "a decimal mark shown only in another block": text("year;catch;year;cpue", "{0};{1:.3f};{0};{2}"),
    "empty years at the ends": text(rows=[(2000, "NA", "NA"), *ROWS, (2011, "", "")]),
}


@pytest.mark.parametrize("name", SAME)
def test_layouts_give_the_same_numbers(table, name):
    assert_clean(table(SAME[name]))


REFUSED = {
    r"'Catch \(kg/h\)' may be a catch rate": text("year,Catch (kg/h),Effort (h)"),
    r"'Landings \[t per day\]' may be a catch rate": text("year,Landings [t per day],effort"),
    r"'Catch \(kg h-1\)' may be a catch rate": text("year,Catch (kg h-1),effort"),
    r"'Catch \(CPUE\)' may be a catch rate": text("year,Catch (CPUE),effort"),
    r"'Catch \(n/1000 hooks\)' may be": text("year,Catch (n/1000 hooks),effort"),
    r"'Catch \(kg/haul\)' may be a catch rate": text("Year,Catch,Effort\n,kg/haul,hauls"),
    r"'Index \(effort\)' may be the effort": text("year,catch,Index (effort)"),
    r"'Index \(fishing days\)' may be the effort": text("year,catch,Index (fishing days)"),
    r"'Index \(recruits\)' may be a measure of recruits": text("year,catch,Index (recruits)"),
    r"'Effort \(kg/h\)' may be a catch rate": text("year,catch,Effort (kg/h)"),
    r"'Catch \(Q1\)' may be only a part": text("year,Catch (Q1),cpue"),
    "a catch but no abundance index": text("year,Catch trawl,Catch line"),
    "one column of numbers there is no catch": text("year,cpue", "{0},{2}"),
    "'01/07/1901' is in another year than its row": text("year,catch,date,cpue", "{0},{1},01/07/19{n:02},{2}"),
    r"'Catch \(%\)' may be a share": text("year,Catch (%),cpue"),
    r"'Catch \(cumulative\)' may be a derived": text("year,Catch (cumulative),cpue"),
    r"no abundance index.*data=\[stock.csv, INDEX.csv\]": text("Year,Catch", "{0},{1}"),
    "no abundance index. To go by the catches alone": text("yr,ct,bt", "{0},{1},NA"),
    "column catch, 2002: the catch is negative, -5": text().replace("1360", "-5"),
    "column when_year: its years differ": text("when_year,cpue,catch,year", "19{n:02},{2},{1},{0}"),
    "line 3: '3.1' is under no name": text("year,catch,cpue,", "{0},{1},{2},").replace("1360,3.1,", "1,360,3.1"),
    "line 2: '49' is under no name": text("year,catch,cpue,", "{0},5,{2}").replace(".", ","),
    "column 3, row Catch: 'x' is not a number": SAME["across"].replace("1360", "x"),
    "a second row of years": SAME["across"] + across(["Year", *range(2011, 2021)], ["Catch", *CATCH]),
}


@pytest.mark.parametrize("message", REFUSED)
def test_doubtful_layouts_are_refused_with_the_cause(table, message):
    with pytest.raises(InputError, match=f"^stock.csv.*{message}"):
        table(REFUSED[message])


@pytest.mark.parametrize(
    "header",
    [
        "year,catch,year.index1,index1",
        "Year,Catch,Year,CPUE",
        "timeC,obsC,timeI,obsI",
        "yr,ct,Survey year,Survey",
        "year,catch,Campaign,cpue",
        "year,catch,,cpue",
        "Jahr,catch,Jahr_Index,index",
        "Year,Catch,Season,CPUE",
    ],
)
def test_an_index_is_placed_by_its_own_years(table, header):
    later = [*((year, cpue) for year, _, cpue in ROWS[3:]), *[("NA", "NA")] * 3]
    rows = [(year, catch, *own) for (year, catch, _), own in zip(ROWS, later, strict=True)]
    for overrides in ([], [f"data.year={header.split(',')[0]}"] * (not header.startswith("Year"))):
        series = table(text(header, "{0},{1},{2},{3}", rows), *overrides).series[0]
        np.testing.assert_array_equal(series.index, [np.nan] * 3 + CPUE[3:])
        assert series.catch.tolist() == CATCH


@pytest.mark.parametrize(("name", "form"), [("tI", "{}"), ("", "{}"), ("Survey date", "15/07/{}")])
def test_a_survey_every_other_year_is_placed_by_its_own_years(table, name, form):
    own = [*((form.format(year), cpue) for year, _, cpue in ROWS[::2]), *[("", "")] * 5]
    rows = [(year, catch, *pair) for (year, catch, _), pair in zip(ROWS, own, strict=True)]
    (series,) = table(text(f"year,catch,{name},survey", "{0},{1},{2},{3}", rows)).series
    assert series.index[::2].tolist() == CPUE[::2] and np.isnan(series.index[1::2]).all()


def test_a_short_row_of_years_across_is_pointed_out(table):
    (notice,) = table(across(["Year", *YEARS], ["Catch", *CATCH], ["CPUE", *CPUE[3:]])).notices
    assert "line 3: there are 7 values for 10 years, taken to start in 2001" in notice.message


def test_each_index_and_its_cv_follow_their_own_years(table):
    rows = [(y, c, u, y + 1 if y < 2010 else "", 7 if y < 2010 else "", y, u) for y, c, u in ROWS]
    content = text("year,catch,x,year_b,b,cv,a,year_a", "{0},{1},{2},{3},{4},0.{n}1,{6},{5}", rows)
    content = content.replace("0.101", "")
    late, prompt = table(content, "series=[{catch: catch, index: b, cv: cv}, {index: a}]").series
    np.testing.assert_array_equal(late.index, [np.nan] + [7] * 9)
    assert late.cv[1] == 0.11 and prompt.index.tolist() == CPUE


def test_a_surveys_years_do_not_move_another_index(table):
    content = text("year,catch,cpue,survey year,survey", "{0},{1},{2},{3},{n}", [(*row, row[0] + 1) for row in ROWS])
    fishery, survey = table(content, "series=[{catch: catch, index: cpue}, {index: survey}]").series
    assert fishery.index.tolist() == CPUE and survey.index[1] == 1 and survey.latest.value == 10


def test_names_on_two_rows_keep_both(table):
    content = text(",Catch,,CPUE,\nYear,North,South,LL,PS", "{0},{1},0,9,{2}")
    assert_clean(table(content, "series=[{catch: [Catch (North), South]}, {index: CPUE (PS)}]"))
    content = text("Year,Trawl,,Line,\n,Catch,CPUE,Catch,CPUE", "{0},0,9,{1},{2}")
    assert_clean(table(content, "series=[{catch: Catch (Line), index: CPUE (Line)}]"))


def test_a_named_column_that_looks_like_a_rate_is_used_with_a_warning(table):
    assessment = table(text("year,Catch (kg/h),cpue"), "series=[{catch: Catch (kg/h), index: cpue}]")
    assert [notice.code for notice in assessment.notices] == ["column_meaning"]


def test_stray_cells_matter_only_in_the_rows_kept(table):
    content = text("Stock,yr,ct,bt,,", "A,{0},{1},{2},,\nB,{0},1,1,NA,4.5,6,7")
    assert not table(content, "data.where.Stock=A").notices
    with pytest.raises(InputError, match="line 3: 'NA' is under no name"):
        table(content, "data.where.Stock=B")
    assessment = table(content.replace("3.1,,", "3.1,NA,4.5"), "data.where.Stock=A")
    assert_clean(assessment)
    assert "column 6 (line 4) are under no name" in assessment.notices[0].message


def test_a_fleet_whose_catch_is_not_named_is_pointed_out(table):
    content = text("fleet,year,catch,cpue", "A,{0},{1},{2}\nB,{0},5,\nC,{0},0,\nTotal,{0},9,")
    (notice,) = table(content, "data.by=fleet", "series=[{catch: A/catch, index: A/cpue}]").notices
    assert notice.message.startswith("B/catch is not used")
    assert not table(content, "data.by=fleet", "series=[{catch: Total/catch, index: A/cpue}]").notices


def test_a_last_catch_of_zero_may_be_one_not_yet_known(table):
    (notice,) = table(text(rows=[*ROWS, (2011, 0, 2)]), "series=[{catch: catch}, {index: cpue}]").notices
    assert notice.code == "last_catch_zero"


def test_commented_rows_have_one_warning(table):
    (notice,) = table(text("year,catch,cpue\n" + "\n".join(f"#{year},1," for year in range(1981, 2001)))).notices
    assert "lines 2-21 are commented out" in notice.message


def test_a_negative_weight_is_called_negative(table):
    content = text("year,catch,cpue,w", "{0},{1},{2},1").replace("3.1,1", "3.1,-1")
    with pytest.raises(InputError, match="line 3, column w, 2002: the annual weight is negative, -1"):
        table(content, "series.0.annual_weight=w")


def test_the_advice_for_a_stacked_table_can_be_pasted(table):
    content = text("fleet no.,year,catch,cpue", "O'Neil: 1,{0},{1},{2}\nB,{0},0,")
    with pytest.raises(InputError) as refusal:
        table(content)
    every, one = pasted(refusal.value)
    assert_clean(table(content, one))
    assert_clean(table(content, every, "series=[{catch: [B/catch, 'O''Neil: 1/catch'], index: 'O''Neil: 1/cpue'}]"))


def test_advice_that_a_shell_would_alter_is_given_for_the_control_file():
    assert set_option("series.0.timing", 0.25) == "--set series.0.timing=0.25"
    assert set_option("years", [1990, None]) == '--set "years=[1990, null]"'
    assert set_option("data.sheet", "$5%") == "`sheet: '$5%'` in a control file"


def test_a_backslash_in_double_quotes_is_named(tmp_path):
    (tmp_path / "a.yaml").write_text('data: "data\\table.csv"\n')
    with pytest.raises(InputError, match=r"line 1, data: the file's name holds a tab.*single quotes"):
        read(tmp_path / "a.yaml")


def started(folder, *names):
    (folder / "control.yaml").write_text(starter([folder / name for name in names], folder), encoding="utf-8")
    return read(folder / "control.yaml")


@pytest.mark.parametrize("names", [("seSWO.csv", "catchSWO.csv", "cpueSWO.csv"), ("c.csv", "a.csv", "b.csv")])
def test_init_joins_the_three_tables_of_jabba(tmp_path, names):
    errors, catches, indices = names
    (tmp_path / catches).write_text(text("Year,North,South", "{0},{1},0"))
    (tmp_path / indices).write_text(text("Year,LL,PS", "{0},1.{n},{2}"))
    (tmp_path / errors).write_text(text("Year,LL,PS", "{0},0.1,0.5"))
    assessment = started(tmp_path, *sorted(names))
    assert_clean(assessment)
    assert [series.name for series in assessment.series] == ["Catch", "LL", "PS"]
    assert np.log1p(assessment.series[2].cv ** 2) == pytest.approx(0.25)
    assert assessment.projection.uncertainty == "posterior"
    assert starter_name([tmp_path / name for name in names]) == ("SWO" if "SWO" in errors else "stock")


def test_init_never_adds_a_total_to_its_parts(tmp_path):
    (tmp_path / "catch.csv").write_text(text("Year,North,South,Total", "{0},{1},0,{1}"))
    (tmp_path / "survey.csv").write_text(text("Year,lower,Spring", "{0},0.1,{2}"))
    assessment = started(tmp_path, "catch.csv", "survey.csv")
    assert_clean(assessment)
    assert len(assessment.series) == 2
    (tmp_path / "long.csv").write_text(text("year,fleet,catch,cpue", "{0},A,{1},{2}\n{0},B,0,\n{0},Total,{1},"))
    assert_clean(started(tmp_path, "long.csv"))


def test_init_joins_the_sheets_of_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for title, rows in {
        "Catch": [["Year", *YEARS], ["Trawl", *CATCH]],
        "CPUE": [["yr", "LL"], *zip(YEARS, CPUE, strict=True)],
    }.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "stock.xlsx")
    assert_clean(started(tmp_path, "stock.xlsx"))


def test_a_data_frame_may_keep_its_years_under_any_name():
    assert_clean(from_mapping({"data": {"catch": CATCH, "cpue": CPUE, "Unnamed: 0": YEARS}}))


ADVISED = {
    "years": (text(rows=[(2000, "", 4), *ROWS]), []),
    "a gap": (text(rows=[(1990, 5, 4), *ROWS, (2011, 5, 2)]), []),
    "years outside the data": (text(), ["years=[1990, 2020]"]),
    "timing by effort": (text(rows=ROWS), ["series.0.timing=0.3", "fit.condition_on=effort"]),
    "missing effort": (text().replace("2.75", ""), ["fit={condition_on: effort, missing_effort: refuse}"]),
    "an empty block": (text().replace("2.75", ""), ["series.0.catchability.blocks=[2003, 2004]"]),
    "interim catches": (text(), ["projection={years: 2, interim_catch: [5, 5]}"]),
    "a long scenario": (text(), ["projection={years: 2, interim_catch: 5, scenarios: {catch: [1, 2, 3]}}"]),
    "phi": (text(), ["parameters.phi.start=0.4"]),
    "fixed and started": (text(), ["parameters.msy={fixed: 900, start: 800}"]),
    "a start out of bounds": (text(), ["parameters.msy={start: 1, bounds: [500, 9000]}"]),
    "the decimal mark": (text("year;catch;effort", "{0};1,{n:03};{n}"), []),
    "a sheet in a text file": (text(), ["data.sheet=A"]),
}


@pytest.mark.parametrize("name", ADVISED)
def test_each_setting_that_a_refusal_offers_cures_it(table, name):
    content, overrides = ADVISED[name]
    with pytest.raises(InputError) as refusal:
        table(content, *overrides)
    offered = pasted(str(refusal.value).partition(": ")[2])
    assert offered
    for setting in offered:
        assert table(content, *overrides, setting).years[-1] >= 2010
