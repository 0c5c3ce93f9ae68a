"""Tables finer than years, and the index of the year after the last catch."""

import json

import numpy as np
import pytest

from aspicpy.formats import from_mapping, read, settings
from aspicpy.formats.conversion import convert
from aspicpy.model.assessment import Latest
from aspicpy.model.errors import InputError

YEARS = list(range(2001, 2009))
MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]


def catch(year, quarter):
    return (year - 2000) * 10 + quarter


def cpue(year):
    return 20 - (year - 2000)


TOTALS = [sum(catch(year, quarter) for quarter in (1, 2, 3, 4)) for year in YEARS]
SURVEY = "year,survey\n" + "".join(f"{year},{cpue(year)}\n" for year in YEARS)


def quarterly(header="year,quarter,catch", date=lambda year, quarter: f"{year},{quarter}"):
    return header + "\n" + "".join(f"{date(y, q)},{catch(y, q)}\n" for y in YEARS for q in (1, 2, 3, 4))


QUARTERS = quarterly()
TIMES = quarterly("time,catch", lambda year, quarter: year + (quarter - 1) / 4)


@pytest.fixture
def tables(tmp_path):
    """Read these tables together, and check that exporting them changes nothing."""

    def load(*contents, **control):
        for i, content in enumerate(contents):
            (tmp_path / f"t{i}.csv").write_text(content, encoding="utf-8")
        assessment = from_mapping({"data": [f"t{i}.csv" for i in range(len(contents))], **control}, folder=tmp_path)
        (tmp_path / "converted.yaml").write_text(convert(assessment, "yaml"), encoding="utf-8")
        exported = json.loads(json.dumps(settings(assessment, data=True), allow_nan=False))
        for again in (from_mapping(exported), read(tmp_path / "converted.yaml")):
            np.testing.assert_equal(contents_of(again), contents_of(assessment))
        return assessment

    return load


def contents_of(assessment):
    series = [{**vars(s), "dated": {role: vars(d) for role, d in s.dated.items()}} for s in assessment.series]
    return assessment.years, series, dict(assessment.covariates)


def said(assessment):
    return "\n".join(notice.message for notice in assessment.notices)


ANNUAL = "year,catch,cpue,w,cv\n" + "".join(f"{year},{year - 1990},{cpue(year)},1,0.2\n" for year in YEARS)
AFTER = ANNUAL + "2009,,7.5,3,0.4\n"
FULL = [{"catch": "catch", "index": "cpue", "annual_weight": "w", "cv": "cv"}]


def test_the_index_after_the_last_catch_is_the_latest(tables):
    for years in (None, [2001, 2009]):
        assessment = tables(AFTER, series=FULL, years=years)
        assert assessment.years.tolist() == YEARS and assessment.series[0].latest == Latest(7.5, 3, 0.4)
    assert tables(AFTER, series=FULL, years=[2001, 2008]).series[0].latest is None
    assert tables(AFTER + "2010,,8,1,1\n", series=FULL, years=[2002, 2009]).series[0].latest.value == 7.5


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("2009,,0,3,0.4", "line 10, column cpue, 2009: the index is 0"),
        ("2009,,7,,0.4", "column w, 2009: the annual weight is missing"),
        ("2009,,7,1,", "column cv, 2009: the cv is missing"),
        ("2010,,7,1,1", r'2009: the catch is missing.*--set "years=\[2001, 2009\]"'),
    ],
)
def test_the_latest_index_is_checked_like_the_rest(tables, row, message):
    with pytest.raises(InputError, match=message):
        tables(ANNUAL + row, series=FULL)


def test_a_last_year_with_effort_or_some_catch_is_not_the_latest(tables):
    content = ANNUAL + "2009,,7.5,3,0.4\n"
    by_effort = tables(content, series=[{"catch": "catch", "effort": "cpue"}], fit={"condition_on": "effort"})
    assert by_effort.years[-1] == 2009
    by_yield = tables(content, series=[{"catch": "catch", "effort": "cpue"}])
    assert by_yield.years[-1] == 2008 and "effort of 'cpue' is left out in 2009" in said(by_yield)
    with pytest.raises(InputError, match=r"2009: the catch is missing.*years=\[2001, 2008\]"):
        tables(content, series=[{"catch": "catch", "index": "cpue"}, {"catch": "w"}])


SAME = {
    "numbers": QUARTERS,
    "Q1": quarterly("Year,Qtr,Catch", lambda y, q: f"{y},Q{q}"),
    "roman": quarterly("Año,Trimestre,Captura", lambda y, q: f"{y},{['I', 'II', 'III', 'IV'][q - 1]}"),
    "seasons": quarterly("yr,season,catch"),
    "season names": quarterly("year,season,catch", lambda y, q: f"{y},{['Winter', 'Spring', 'Summer', 'Fall'][q - 1]}"),
    "merged years": quarterly(date=lambda y, q: f"{y if q == 1 else ''},{q}"),
    "sorted by quarter": "year,quarter,catch\n" + "\n".join(sorted(QUARTERS.split()[1:], key=lambda row: row[5])),
    "with totals": QUARTERS + "".join(f"{y},Total,{total}\n" for y, total in zip(YEARS, TOTALS, strict=True)),
    "a last row of totals": quarterly("year,season,catch") + "Total,80,1520\n",
    "thousands marked": quarterly("time,catch", lambda y, q: f'"{y + (q - 1) / 4:,}"'),
    "decimal years": TIMES,
    "falling": "time,catch\n" + "\n".join(TIMES.split()[:0:-1]),
    "decimal commas": TIMES.replace(",", ";").replace(".", ","),
    "decimal years called year": TIMES.replace("time", "year"),
    "year and time": quarterly("year,time,catch", lambda y, q: f"{y},{y + (q - 1) / 4:.3f}"),
    "dates": quarterly("date,catch", lambda y, q: f"{y}-{3 * q - 2:02}-01"),
    "day first": quarterly("date,catch", lambda y, q: f"01/{3 * q - 2:02}/{y}"),
    "month first": quarterly("date,catch", lambda y, q: f"{3 * q - 2}/1/{y}"),
    "last days": quarterly("date,catch", lambda y, q: f"{30 + (q in (1, 4))}.{3 * q:02}.{y}"),
    "month named": quarterly("date,catch", lambda y, q: f"1-{MONTHS[3 * q - 3]}-{y}"),
    "middles": quarterly("time,catch", lambda y, q: y + (q - 0.5) / 4),
    "2001.1": quarterly("year,catch", lambda y, q: f"{y}.{q}"),
    "20011": quarterly("year,catch", lambda y, q: f"{y}{q}"),
    "Jan-Mar": quarterly(date=lambda y, q: f"{y},{MONTHS[3 * q - 3]}-{MONTHS[3 * q - 1]}"),
    "Q1 under any name": quarterly("year,part,catch", lambda y, q: f"{y},Q{q}"),
    "Quarter no.": quarterly("year,Quarter no.,catch"),
    "2001 Q1": quarterly("time,catch", lambda y, q: f"{y} Q{q}"),
    "2001Q1 called quarter": quarterly("quarter,catch", lambda y, q: f"{y}Q{q}"),
    "SPiCT": quarterly("timeC,dtc,obsC", lambda y, q: f"{y + (q - 1) / 4},0.25"),
    "start and end": quarterly("time_start,time_end,catch", lambda y, q: f"{y + (q - 1) / 4},{y + q / 4}"),
}


@pytest.mark.parametrize("name", SAME)
def test_ways_of_dating_give_the_same_catches(tables, name):
    assessment = tables(SAME[name], SURVEY)
    series, dated = assessment.series[0], assessment.series[0].dated["catch"]
    assert assessment.years.tolist() == YEARS and series.catch.tolist() == TOTALS and series.timing is None
    assert dated.time.tolist() == np.arange(2001, 2009, 0.25).tolist() and set(dated.duration) == {0.25}
    assert dated.value[5] == catch(2002, 2) and "is summed by year" in said(assessment)


def test_quarters_in_columns(tables):
    content = ",Q1,Q2,Q3,Q4\n" + "".join(f"{y},{','.join(str(catch(y, q)) for q in (1, 2, 3, 4))}\n" for y in YEARS)
    series = tables(content, SURVEY, series=[{"catch": ["Q4", "Q1", "Q2", "Q3"], "index": "survey"}]).series[0]
    assert series.catch.tolist() == TOTALS and series.dated["catch"].value[:2].tolist() == [11, 12]


@pytest.mark.parametrize(
    ("header", "date"),
    [
        ("year,month", lambda y, m: f"{y},{m + 1}"),
        ("year,month", lambda y, m: f"{y},{MONTHS[m]}"),
        ("time", lambda y, m: f"{y + m / 12:.2f}"),
        ("date", lambda y, m: f"{y}-{m + 1:02}"),
        ("month", lambda y, m: f"{MONTHS[m]} {y}"),
        ("month", lambda y, m: f"{m + 1:02}/{y}"),
        ("time", lambda y, m: f"{y}{m + 1:02}"),
        ("date", lambda y, m: f"{y}-{m + 1:02}-15"),
    ],
)
def test_months(tables, header, date):
    content = f"{header},catch\n" + "".join(f"{date(y, m)},{m + y - 2000}\n" for y in YEARS for m in range(12))
    series = tables(content, SURVEY).series[0]
    assert series.catch.tolist() == [66 + 12 * (year - 2000) for year in YEARS]
    assert series.dated["catch"].time == pytest.approx(2001 + np.arange(96) / 12, abs=0.0051)


def test_a_closed_season_has_no_catch(tables):
    content = "year,month,catch\n" + "".join(f"{y},{m},{m}\n" for y in YEARS for m in (5, 6, 7))
    assessment = tables(content + "2009,5,1\n", SURVEY)
    assert assessment.series[0].catch.tolist() == [18] * 8 and "part 1-4, 8-12 of its 12" in said(assessment)


def test_years_then_quarters(tables):
    for content in (
        QUARTERS.replace("catch\n", "catch\n1999,,7\n2000,all,8\n"),
        TIMES.replace("catch\n", "catch\n1999,7\n2000,8\n"),
    ):
        series = tables(content, SURVEY).series[0]
        assert series.catch.tolist() == [7, 8, *TOTALS] and series.dated["catch"].duration[:3].tolist() == [1, 1, 0.25]


def test_incomplete_years_at_the_ends_are_left_to_the_dated_catches(tables):
    content = TIMES.replace("catch\n", "catch\n2000.75,3\n") + "2009,5\n2009.25,6\n"
    surveys = "time,survey\n" + "".join(f"{year + 0.125},{cpue(year)}\n" for year in range(1998, 2011))
    assessment = tables(content, surveys)
    series = assessment.series[0]
    assert assessment.years.tolist() == YEARS and series.catch.tolist() == TOTALS
    assert (series.timing, series.latest) == (0.125, Latest(cpue(2009)))
    assert len(series.dated["catch"].time) == 35 and len(series.dated["index"].time) == 13
    assert "catch of 'survey' is left out in 2000, 2009" in said(assessment)
    assert "index of 'survey' is left out in 1998-2000, 2010" in said(assessment)


def test_several_values_a_year_are_averaged_and_efforts_summed(tables):
    content = "year,quarter,catch,cpue,effort,w\n" + "".join(
        f"{y},{q},{catch(y, q)},{cpue(y) + q},{q},{int((y, q) != (2001, 4))}\n" for y in YEARS for q in (1, 2, 3, 4)
    )
    series = [{"catch": "catch", "effort": "effort"}, {"index": "cpue", "annual_weight": "w", "cv": 0.3}]
    fishery, index = (assessment := tables(content, series=series)).series
    assert fishery.effort.tolist() == [10] * 8 and index.timing is None and index.cv == pytest.approx(0.3)
    assert index.index.tolist() == [cpue(2001) + 2, *(cpue(year) + 2.5 for year in YEARS[1:])]
    assert index.dated["index"].time[:2].tolist() == [2001.125, 2001.375] and "Their mean" in said(assessment)


def test_a_survey_table_is_dated_only_beside_dated_catches(tables):
    surveys = "year,month,survey\n" + "".join(f"{year},3,{cpue(year)}\n" for year in YEARS)
    annual = tables(ANNUAL, surveys, series=[{"catch": "catch", "index": "survey"}])
    assert annual.series[0].timing is None and "--set series.0.timing=0.208" in said(annual)
    assert tables(QUARTERS, surveys).series[0].timing == pytest.approx(2.5 / 12, abs=1e-4)
    assert tables(QUARTERS, surveys, series=[{"timing": "end"}]).series[0].timing == 1


def test_a_cpue_once_a_year_beside_quarterly_catches_is_the_years_average(tables):
    content = "year,quarter,catch,cpue\n" + "".join(
        f"{y},{q},{catch(y, q)},{cpue(y) if q == 1 else ''}\n" for y in YEARS for q in (1, 2, 3, 4)
    )
    assessment = tables(content)
    assert assessment.series[0].timing is None and "--set series.0.timing=0.125" in said(assessment)


def test_spicts_layouts(tables):
    pad = [*((year + 0.5, cpue(year), 2) for year in YEARS), *[("NA",) * 3] * 24]
    wide = "timeC,obsC,timeI1,obsI1,stdevfacI1,timeI2,obsI2\n" + "".join(
        f"{row},{time},{value},{factor},{time if time == 'NA' else int(time)},{value}\n"
        for row, (time, value, factor) in zip(TIMES.split()[1:], pad, strict=True)
    )
    long = "## time_start of an interval, 1 to 998\ntime_start,time_end,fleet,obs,stdevfac\n"
    long += "".join(f"{y + (q - 1) / 4},{y + q / 4},1,{catch(y, q)},1\n" for y in YEARS for q in (1, 2, 3, 4))
    long += "".join(f"{y},{y + 1},2,{cpue(y)},2\n{y},{y},3,{cpue(y)},1\n" for y in YEARS)
    for content in (wide, long):
        first, second = tables(content).series
        assert first.catch.tolist() == TOTALS and (first.timing, second.timing) == (0.5, 0)
        assert first.annual_weight.tolist() == [0.25] * 8 == first.dated["index"].weight.tolist()
        assert second.index.tolist() == [cpue(year) for year in YEARS]


REFUSED = {
    "line 8, column catch: 2002 2 is repeated from line 7": QUARTERS.replace("2002,3", "2002,2"),
    "line 8, column quarter: '5' is not a part of the year": QUARTERS.replace("2002,3", "2002,5"),
    "2002: no catch is given from 2002.5 to 2002.75": QUARTERS.replace("2002,3,23\n", ""),
    "2002: no catch is given from 2002.25 to 2002.5": TIMES.replace("2002.25,22\n", ""),
    "2003: no catch is given from 2003 to 2003.25": TIMES.replace("2003.0,31", "2003.0,NA"),
    "2008: no catch is given from 2008.25 to 2008.5": TIMES.replace("2008.25,82\n", ""),
    "line 7, column time: the dates are out of order: 1992.25 follows 2002": TIMES.replace("2002.25", "1992.25"),
    r"line 3, column obsC: the interval from 2001.25 overlaps that from 2001 to 2001.5 \(line 2\)": SAME[
        "SPiCT"
    ].replace("0.25", "0.5", 1),
    "overlaps that from 2001 to 2002": QUARTERS + "2001,,999\n",
    "the interval has no length": SAME["SPiCT"].replace(",0.25", ",0", 1),
    "from 2001.5 to 2002.5 falls in two years": "time,catch\n" + "".join(f"{y}.5,{y - 1990}\n" for y in YEARS),
    "'01/04/2001' may have its day or its month first": SAME["dates"].replace("2001-04-01", "01/04/2001"),
    "a spreadsheet's number for a day": quarterly("date,catch", lambda y, q: 365 * (y - 1900) + 91 * q),
    "'2001/02' spans two years": quarterly(date=lambda y, q: f"{y}/{y - 1999:02},{q}"),
    "column area has N, S.*data.0.by=area": quarterly(
        "area,year,quarter,catch", lambda y, q: f"N,{y},{q},1\nS,{y},{q}"
    ),
}


@pytest.mark.parametrize("message", REFUSED)
def test_bad_dates_are_refused_with_the_cause(tables, message):
    with pytest.raises(InputError, match=f"^t0.csv.*{message}"):
        tables(REFUSED[message], SURVEY)


@pytest.mark.parametrize("day", ["01-01", "12-31"])
def test_a_date_that_labels_its_year_leaves_the_table_annual(tables, day):
    assessment = tables("date,catch,cpue\n" + "".join(f"{y}-{day},{y - 1990},{cpue(y)}\n" for y in YEARS))
    assert assessment.years.tolist() == YEARS and assessment.series[0].timing is None
    assert not assessment.series[0].dated and "its whole year" in said(assessment)


def test_a_surveys_dates_in_an_annual_table_count_only_for_the_diffusion_estimator(tables):
    content = "year,catch,survey date,survey\n" + "".join(f"{y},{y - 1990},{y}-04-01,{cpue(y)}\n" for y in YEARS)
    annual = tables(content)
    assert annual.series[0].timing is None and "--set series.0.timing=0.25" in said(annual)
    assert tables(content, fit={"estimator": "diffusion"}).series[0].dated["index"].time[0] == 2001.25


def test_a_column_that_counts_like_quarters_is_not_taken_for_stocks(tmp_path):
    (tmp_path / "t.csv").write_text(quarterly("year,step,cpue,catch", lambda y, q: f"{y},{q},{cpue(y) + q}"))
    with pytest.raises(InputError, match=r"parts of the year, add --set data.season=step$") as refusal:
        read(tmp_path / "t.csv")
    assert "data.where" not in str(refusal.value)
    assert read(tmp_path / "t.csv", ["data.season=step"]).series[0].catch.tolist() == TOTALS
    assert "only part of the catch is fitted" in said(read(tmp_path / "t.csv", ["data.where.step=1"]))
    with pytest.raises(InputError, match="`where` keeps one step"):
        read(tmp_path / "t.csv", ["data.season=step", "data.where.step=1"])


def test_where_cannot_keep_one_quarters_catch_by_mistake(tmp_path):
    (tmp_path / "t.csv").write_text(quarterly("year,season,cpue,catch", lambda y, q: f"{y},{q},{cpue(y) + q}"))
    with pytest.raises(InputError, match=r"`where` keeps one season.*--set data.season=false.*--set data.where=null"):
        read(tmp_path / "t.csv", ["data.where.season=1"])
    assert read(tmp_path / "t.csv", ["data.where.season=1", "data.season=false"]).series[0].catch[0] == 11
    assert read(tmp_path / "t.csv", ["data.where.season=1", "data.where=null"]).series[0].catch.tolist() == TOTALS
    data = [{"file": "t.csv", "name": "all"}, {"file": "t.csv", "name": "one", "where": {"season": 2}}]
    series = from_mapping(
        {"data": data, "series": [{"catch": "all/catch", "index": "one/cpue"}]}, folder=tmp_path
    ).series
    assert (series[0].index[0], series[0].timing) == (cpue(2001) + 2, 0.375)


def test_years_counted_from_one(tables):
    assessment = tables(QUARTERS.replace("\n200", "\n"), SURVEY.replace("\n200", "\n"))
    assert assessment.years[0] == 1 and assessment.total_catch.tolist() == TOTALS
