"""Each remedy that the readers offer is pasted into the command that offered it. It must cure, and lose no data."""

import re
import shlex

import numpy as np
import pytest
from conftest import SAMPLES

from aspicpy import formats
from aspicpy.model.dates import with_latest_year
from aspicpy.model.errors import InputError

YEARS, CATCH, CPUE = np.loadtxt(SAMPLES / "hake.csv", delimiter=",", skiprows=1).T
WAVE = 1 + 0.2 * np.sin(YEARS)
OPTIONS = re.compile(r"""(use `aspicpy (fit|posterior)`)?(?:, with )?((?: ?--set (?:"[^"]*"|[^\s;]+))*)""")


def csv(**columns):
    cells = ([f"{x:.7g}".replace("nan", "") if isinstance(x, float) else x for x in c] for c in columns.values())
    return "\n".join(",".join(map(str, row)) for row in [columns, *zip(*cells, strict=True)])


def stock(**columns):
    return csv(
        **{name: c for name, c in ({"year": YEARS, "catch": CATCH, "cpue": CPUE} | columns).items() if c is not None}
    )


def at(values, year, value):
    return np.where(np.isin(YEARS, year), value, values)


def halves(catch=None, **columns):
    catch = np.repeat(CATCH / 2, 2) if catch is None else catch
    columns = {"cpue": np.repeat(CPUE, 2) * np.tile([1, np.nan], 24)} | columns
    return csv(year=np.repeat(YEARS, 2), half=[1, 2] * 24, catch=catch * np.tile([0.9, 1.1], 24), **columns)


def series(*entries):
    return f"series=[{', '.join(entries)}]"


WITH_SE = series("{catch: catch, index: cpue, se: se}")
TWO = {"year": np.tile(YEARS, 2), "catch": np.tile(CATCH, 2), "cpue": np.tile(CPUE, 2)}
#: The table, the settings, and words of the message whose remedies are pasted.
CASES = {
    "zeros for no survey": (stock(cpue=at(CPUE, [1965, 1966], 0)), [], "index is 0"),
    "in two surveys": (stock(cpue=None, index1=at(CPUE, 1970, 0), index2=at(CPUE * WAVE, 1971, 0)), [], "index is 0"),
    "in a dated survey": (halves(cpue=np.repeat(CPUE, 2) * np.tile([1, 0], 24)), [], "index is 0"),
    "in the survey after the catches": (stock(catch=at(CATCH, 1988, np.nan), cpue=at(CPUE, 1988, 0)), [], "index is 0"),
    "zero effort": (stock(cpue=None, effort=at(CATCH / CPUE, 1970, 0)), [], "effort is 0"),
    "a code for no survey": (stock(cpue=at(CPUE, 1975, 999)), [], "is 999"),
    "a gap in the catches": (stock(catch=at(CATCH, [1975, 1976], np.nan)), [], "every catch"),
    "in half a year": (halves(np.where(np.arange(48) == 20, np.nan, np.repeat(CATCH, 2))), [], "total is unknown"),
    "a year without a row": (re.sub("\n1975.*", "", stock()), ["years=[1965, 1987]"], "years skip"),
    "a survey before and after": (stock(catch=at(CATCH, [1965, 1988], np.nan)), [], "every catch"),
    "a reference year": (stock(se=at(CPUE / 9, 1965, 0)), [WITH_SE, "fit.loss=likelihood"], "is 0"),
    "and no sigma": (
        stock(se=at(CPUE / 9, 1965, 0)),
        [WITH_SE, "fit.loss=likelihood", "series.0.sigma.fixed=0"],
        "is 0",
    ),
    "a copy": (stock(cpue=None, index1=CPUE, index2=3.7 * CPUE), [], "a copy"),
    "effort in a bare table": (stock(cpue=None, index=CATCH / CPUE), [], "effort would"),
    "effort by name": (stock(cpue=None, dias=CATCH / CPUE), [series("{catch: catch, index: dias}")], "fishing effort"),
    "in a series of its own": (
        stock(dias=CATCH / CPUE * WAVE),
        [series("{catch: catch}", "{index: dias}", "{index: cpue}")],
        "fishing effort",
    ),
    "a second index in its own month": (
        stock(cpue=None, index1=CPUE, index2=CPUE * WAVE, month=[4] * 24),
        [],
        "'index2' is taken",
    ),
    "halves": (halves(), [], "summed by year"),
    "no index": (stock(cpue=None), [], "To go by the catches alone[^;]*"),
    "a standard error": (stock(se=CPUE / 9), [], "'se' is not used"),
    "a CV": (stock(cv=WAVE / 9), [], "'cv' is not used"),
    "two stocks": (csv(stock=["a"] * 24 + ["b"] * 24, **TWO), [], "if they are stocks.*"),
    "one with a stray cell": (csv(stock=["a"] * 24 + ["b"] * 24, **TWO) + ",na", [], "if they are stocks.*"),
    "a key of the posterior": (stock(), ["model.recruitment_limit=0.2"], "cannot honour"),
    "a key of the diffusion": (stock(), ["parameters.sigma_f.fixed=0.2"], "cannot honour"),
    "a key of both": (stock(), ["series.0.robust=true"], "cannot honour"),
    "a sigma": (stock(), ["parameters.sigma_process.fixed=0.1"], "no such parameter"),
    "too few years": (stock(), ["years=[1965, 1968]"], "too few observations: 4, for 4"),
    "CVs by least squares": (stock(), ["series.0.cv=0.2", "fit.reweight=true"], "CVs of"),
    "effort by a filter": (stock(), ["fit={estimator: kalman, condition_on: effort, loss: absolute}"], "only the obs"),
}


def messages(path, settings, purpose):
    try:
        assessment = formats.read(path, settings, purpose)
    except InputError as refusal:
        return None, [str(refusal)]
    return assessment, [notice.message for notice in assessment.notices]


def remedies(message, purpose):
    """Each run of options, with the purpose of the command that it is for."""
    for match in OPTIONS.finditer(message):
        if match[1] or match[3]:
            yield match[2] or purpose, [word for word in shlex.split(match[3]) if word != "--set"]


@pytest.mark.parametrize("name", CASES)
def test_each_remedy_cures_and_keeps_the_data(name, tmp_path):
    content, settings, words = CASES[name]
    (path := tmp_path / "stock.csv").write_text(content)
    pasted = 0
    for purpose in ("fit", "posterior", "advice"):
        for message in messages(path, settings, purpose)[1]:
            if not (match := re.search(words, message)):
                continue
            for command, options in remedies(match[0] if words.endswith("*") else message, purpose):
                assessment, said = messages(path, [*settings, *options], command)
                assert assessment, (purpose, options, said)
                assert not [text for text in said if re.search(words, text)], (purpose, options)
                data = with_latest_year(assessment)
                if not any(option.startswith("years") for option in options):
                    assert data.years[0] <= 1966
                assert data.years[-1] == last_year(name)
                pasted += 1
    assert pasted


def last_year(name):
    return {"a year without a row": 1987, "too few years": 1968, "in the survey after the catches": 1987}.get(
        name, 1988
    )


def test_a_zero_that_is_missing_is_an_empty_cell():
    zeros, empty = ({"year": YEARS, "catch": CATCH, "cpue": at(CPUE, 1970, mark)} for mark in (0, np.nan))
    read = [formats.read({"data": zeros}, ["series.0.missing=0"]), formats.read({"data": empty})]
    assert formats.settings(read[0], data=True) == formats.settings(read[1], data=True)
