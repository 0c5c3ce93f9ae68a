"""Slips in the data are named by year and series, for every model, and sound data are left in peace."""

import numpy as np
import pytest
from conftest import SAMPLES

from aspicpy.formats import read

YEARS, CATCH, CPUE = np.loadtxt(SAMPLES / "hake.csv", delimiter=",", skiprows=1).T
CODES = ("wild_value", "change_of_units", "copied_series", "effort_given_as_index", "column_meaning")
FISHERY = {"catch": "catch", "index": "cpue"}
NOISE = np.exp(np.random.default_rng(1).normal(0, 0.1, len(YEARS)))
MODELS = {"fit": ("fit", {}), "posterior": ("posterior", {}), "diffusion": ("fit", {"fit.estimator": "diffusion"})}


def said(series=(FISHERY,), model="fit", **columns):
    data = {"year": YEARS, "catch": CATCH, "cpue": CPUE} | columns
    notices = read({"data": data, "series": list(series)}, MODELS[model][1], MODELS[model][0]).notices
    return [(notice.code, notice.message) for notice in notices if notice.code in CODES]


def times(values, factor, first, last=None):
    return values * np.where((first <= YEARS) & ((last or first) >= YEARS), factor, 1)


@pytest.mark.parametrize("sample", sorted(path.name for path in SAMPLES.glob("*.yaml")))
def test_the_samples_pass(sample):
    assert not [n for n in read(SAMPLES / sample, purpose="advice").notices if n.code in CODES]


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(
    ("column", "factor", "first", "last", "code"),
    [
        ("cpue", 100, 1988, None, "wild_value"),
        ("cpue", 0.01, 1965, None, "wild_value"),
        ("cpue", 10, 1976, None, "wild_value"),
        ("cpue", 1000, 1987, 1988, "wild_value"),
        ("catch", 100, 1965, None, "wild_value"),
        ("catch", 10, 1975, None, "wild_value"),
        ("catch", 0.01, 1988, None, "wild_value"),
        ("cpue", 10, 1979, 1988, "change_of_units"),
        ("cpue", 0.001, 1968, 1988, "change_of_units"),
        ("catch", 1000, 1986, 1988, "change_of_units"),
    ],
)
def test_one_slip_gets_one_warning(model, column, factor, first, last, code):
    ((kind, message),) = said(
        model=model, **{column: times({"cpue": CPUE, "catch": CATCH}[column], factor, first, last)}
    )
    assert kind == code
    assert str(first) in message
    assert column in message


def test_units_that_change_back():
    assert [message[:9] for _, message in said(cpue=times(CPUE, 1000, 1974, 1977))] == ["From 1974", "From 1978"]


def test_a_wild_catch_is_not_blamed_on_its_effort_too():
    fishery, effort = [{"catch": "catch", "effort": "days"}], CATCH / CPUE
    assert len(said(fishery, catch=times(CATCH, 100, 1975), days=effort)) == 1
    assert "effort of 'days' in 1975" in said(fishery, days=times(effort, 100, 1975))[0][1]


def test_the_survey_after_the_last_catch_and_dated_surveys():
    assert "1988" in said(catch=times(CATCH, np.nan, 1988), cpue=times(CPUE, 100, 1988))[0][1]
    surveys = {"time": (YEARS[:, None] + [0.25, 0.75]).ravel(), "cpue": np.repeat(CPUE, 2)}
    surveys["cpue"][21] /= 100
    notices = read({"data": [{"year": YEARS, "catch": CATCH}, surveys]}).notices
    assert ["in 1975.75 " in notice.message for notice in notices if notice.code in CODES] == [True]


def test_what_has_no_weight_is_not_screened():
    weighted = [FISHERY | {"annual_weight": "w"}, {"index": "cpue", "weight": 0}]
    assert not said(weighted, cpue=times(CPUE, 100, 1980), w=times(np.ones(24), 0, 1980))


def test_a_catch_that_passes_from_one_fleet_to_another():
    new = CATCH * np.where(YEARS < 1975, 0.03, 0.97)
    assert not said([{"catch": "old", "index": "cpue"}, {"catch": "new"}], old=CATCH - new, new=new)


COPIES = {
    "the same": CPUE,
    "rescaled and rounded": np.round(CPUE / CPUE.mean(), 1),
    "in part": times(CPUE * 3, np.nan, 1965, 1982),
    "with an offset": (CPUE - CPUE.mean()) / CPUE.std() + 3,
    "a row lower": np.append(np.nan, CPUE[:-1]),
    "spliced": np.where(YEARS < 1977, 2 * CPUE, 2 * CPUE * NOISE),
}


@pytest.mark.parametrize("name", COPIES)
def test_a_copy_of_an_index(name):
    ((code, message),) = said([FISHERY, {"index": "other"}], other=COPIES[name])
    assert code == "copied_series"
    assert "'other' is a copy of the index of 'cpue'" in message
    assert ("--set series.1.weight=0" in message) == (name != "spliced")


def test_other_things_given_twice():
    assert said([FISHERY, {"index": "cpue", "name": "Again"}])[0][0] == "copied_series"
    assert said([{"catch": "catch", "effort": "e"}, {"index": "cpue"}], e=CATCH / CPUE)[0][0] == "copied_series"
    assert "same as 'catch'" in said([FISHERY | {"catch": ["catch", "landed"]}], landed=CATCH)[0][1]
    parts = {"north": CATCH * NOISE / 3, "south": CATCH * (1 - NOISE / 3)}
    assert "'catch' is the sum" in said([FISHERY, {"catch": ["north", "south"]}], **parts)[0][1]
    units = {"a (t)": parts["north"], "b_kg": parts["south"]}
    assert "different units" in said([FISHERY | {"catch": list(units)}], **units)[0][1]


def test_two_honest_surveys_are_not_copies():
    random = np.random.default_rng(2)
    surveys = {f"s{i}": CPUE * np.exp(random.normal(0, 0.05, 24)) for i in range(12)}
    assert not said([{"catch": "catch"}, *({"index": name} for name in surveys)], **surveys)


@pytest.mark.parametrize(
    "name",
    [
        *("Effort", "esfuerzo", "Esforço de pesca", "effort_index", "Fischereiaufwand", "sforzo", "усилие", "努力量"),
        *("days at sea", "Hooks (millions)", "n_sets", "kWdays", "jours de mer", "FishingEffort"),
    ],
)
def test_effort_by_its_name(name):
    ((code, message),) = said([FISHERY | {"index": name}], **{name: CPUE})
    assert (code, repr(name) in message) == ("effort_given_as_index", True)


@pytest.mark.parametrize(
    "name", ["catch per unit effort", "kg_per_day", "t/days", "CPUE (kg/1000 hooks)", "Trap", "cpue_hooks", "Effective"]
)
def test_names_that_are_not_effort(name):
    assert not said([FISHERY | {"index": name}], **{name: CPUE})


def test_effort_by_its_course_and_columns_that_are_swapped():
    assert said(cpue=CATCH / CPUE)[0][0] == "effort_given_as_index"
    assert [code for code, _ in said([{"catch": "cpue", "index": "catch"}])][:2] == ["column_meaning"] * 2
    assert said([{"catch": "catch", "effort": "cpue"}])[0][0] == "column_meaning"


def test_check_screens_and_describes_the_model_that_init_chose(cli, samples):
    table = samples / "slip.csv"
    table.write_text((samples / "hake.csv").read_text().replace(",0.63", ",63"))
    assert "aspicpy assess" in cli("init", table).out
    checked = cli("check", "slip.yaml")
    assert (checked.status, checked.err.count("Warning"), "in 1988 is 63" in checked.err) == (0, 1, True)
    assert "valid for `aspicpy posterior`" in checked.out
    assert {"parameters", "priors"} <= cli("check", "slip.yaml", "--json").json.keys()
