"""Control files, overrides and mappings from Python; and that the schema and the manual keep up with the keys."""

import json
import re
from dataclasses import replace
from pathlib import Path
from typing import get_args

import jsonschema
import numpy as np
import pytest

from aspicpy.formats import from_mapping, read, settings
from aspicpy.formats.control.entries import Control
from aspicpy.formats.control.schema import json_schema
from aspicpy.formats.control.starter import starter
from aspicpy.formats.control.yaml_file import parse_yaml
from aspicpy.formats.files import read_text
from aspicpy.model.assessment import Catchability, EstimatorName, Parameter, Prior
from aspicpy.model.errors import InputError
from aspicpy.model.scenarios import Rule, Step

ROOT = Path(__file__).parents[2]
SAMPLES = ROOT / "sample_inputs"
CONTROLS = sorted(path for pattern in ("*.yaml", "*.inp", "*.a7inp") for path in SAMPLES.glob(pattern))
COLUMNS = {"year": list(range(2001, 2013)), "catch": [5.0, 9, 7] * 4, "cpue": [3.0, 2, None, 1] * 3}


@pytest.fixture
def control(tmp_path):
    def load(text, *overrides):
        (tmp_path / "hake.csv").write_bytes((SAMPLES / "hake.csv").read_bytes())
        (tmp_path / "run.yaml").write_text(f"data: hake.csv\n{text}\n", encoding="utf-8")
        return read(tmp_path / "run.yaml", overrides)

    return load


def test_values_mean_what_they_look_like(control):
    assessment = control(
        "title: NO\nseed: 010\nfit: {reweight: yes, loss: LOG}\n"
        "series:\n\xa0 - {name: 2019, q: {start: 1e-4}, timing: end, catchability: {blocks: 1980}}\n"
        "parameters:\n  b1_k: &wide {bounds: [0.1, 2]}\n  r: {<<: *wide, prior: {lognormal: {cv: 0.5, median: 0.3}}}"
    )
    series = assessment.series[0]
    assert (assessment.title, assessment.seed, assessment.fit.reweight) == ("NO", 10, True)
    assert (series.name, series.q.start, series.timing) == ("2019", 1e-4, 1)
    assert series.catchability == Catchability("blocks", (1980,))
    assert assessment.parameters["r"] == Parameter(bounds=(0.1, 2), prior=Prior("lognormal", (0.3, 0.5)))


def test_scenarios():
    scenarios = read(SAMPLES / "hake_projection.yaml", ["projection.scenarios.5.rule.limit=0.1"]).projection.scenarios
    assert scenarios[3].steps == (Rule(),)
    assert scenarios[4].steps == (Step("catch", 230), Step("catch", 250), Step("f_fmsy", 1))
    assert (scenarios[5].name, scenarios[5].steps) == ("Harvest rule (limit 0.1)", (Rule(limit=0.1),))


ALIASES = "a0: &a0 [1, 1]\n" + "".join(f"a{i + 1}: &a{i + 1} [{f'*a{i}, ' * 9}]\n" for i in range(9))
REFUSED = {
    "line 3, fit.estimater: unknown key. Did you mean `estimator`": "fit:\n  estimater: kalman",
    "line 2, shape: unknown key. It belongs under `model`": "shape: fox",
    "line 2, model.shape: .* found 'logistc'. Did you mean `logistic`": "model: {shape: logistc}",
    "decimal point": "parameters: {b1_k: {fixed: 0,9}}",
    "expected a whole number, but found 2.5": "bootstrap: {trials: 2.5}",
    "expected a number, but found True": "fit: {max_f: true}",
    "keys from start, bounds, fixed": "parameters: {b1_k: 1}",
    "a list of 2 values": "parameters: {k: {bounds: 5}}",
    "`cv` is missing": "parameters: {r: {prior: {lognormal: {median: 1}}}}",
    "found catch, f_fmsy. Give exactly one": "projection: {scenarios: [{catch: 1, f_fmsy: 1}]}",
    "Put it in quotes": "title: 1.10",
    "line 2: 'data' was already given on line 1": "data: other.csv",
    "line 3: .*not tabs": "fit:\n\tloss: log",
    "line 2: .*not valid YAML": "title: Hake: again",
    "second document": "---\nseed: 2",
    "tag .* is not understood": "title: !include other.yaml",
    "limit of 20 levels": "title: " + "[" * 50 + "]" * 50,
    "line 2, fit.9{100,300}: unknown key": "fit: {" + "9" * 1000 + ": 1}",
    "limit of 500,000 values": ALIASES,
    "refers to nothing complete": "title: &a [*a]",
    "line 4, series.0.index: there is no column 'cpu' in hake.csv. Did you mean `cpue`": (
        "series:\n  - catch: catch\n    index: cpu"
    ),
    "would count twice": "series: [{catch: catch, index: cpue}, {catch: catch, index: cpue}]",
    "one of `cv`, `se` and `log_se`": "series: [{cv: 0.2, se: 0.1}]",
    "not within the data, which run from 1965 to 1988": "years: [1960, 1988]",
    "line 4, parameters.msy.bounds: .*1 to 2, exclude": "parameters:\n  msy:\n    bounds: [1, 2]\n    start: 3",
    "51 series": "series: [" + "{index: cpue}, " * 51 + "]",
}


@pytest.mark.parametrize("message", REFUSED)
def test_mistakes_are_named_by_line_and_key(control, message):
    with pytest.raises(InputError, match=f"^run.yaml.*{message}"):
        control(REFUSED[message])


@pytest.mark.parametrize("name", ["hake.yaml", "hake.inp", "hake.a7inp", "hake.csv"])
def test_overrides_work_on_every_format(name):
    path = SAMPLES / name
    for estimator in get_args(EstimatorName):
        assert read(path, [f"fit.estimator={estimator}", "model.shape=fox"]).fit.estimator == estimator
    changed = read(path, ["series.0.weight=2", "title=Run #2: low", "parameters.k.fixed=3e3", "years=[1970, 1985]"])
    assert (changed.series[0].weight, changed.title, changed.years[0]) == (2, "Run #2: low", 1970)
    assert changed.parameters["k"] == Parameter(fixed=3000) and not changed.parameter("fmsy").is_set
    assert read(path, {"parameters.b1_k.fixed": None}).parameter("b1_k").fixed is None
    with pytest.raises(InputError, match=r"as changed by --set, fit\.max_f: -1 is out of range"):
        read(path, ["fit.max_f=-1"])


def test_a_new_shape_supersedes_the_files_phi_but_not_the_users(control):
    text = "model: {shape: generalized}\nparameters: {phi: {start: 0.4}}"
    assessment = control(text, "model.shape=fox")
    assert "phi" not in assessment.parameters and "parameters.phi.start" in assessment.notices[0].message
    with pytest.raises(InputError, match="the fox model has its own phi"):
        control(text, "model.shape=fox", "parameters.phi.fixed=0.3")


@pytest.mark.parametrize("override", ["seed", "=1", "fit..loss=log", "series.5.weight=1", "series.weight=1", "seed=["])
def test_malformed_overrides(override):
    with pytest.raises(InputError, match="--set"):
        read(SAMPLES / "hake.yaml", [override])


class Frame:
    """Like a data frame, it has keys and columns without being a Mapping."""

    def keys(self):
        return COLUMNS.keys()

    def __getitem__(self, name):
        return np.array(COLUMNS[name], dtype=float)


def test_data_from_python():
    expected = settings(from_mapping({"data": COLUMNS}), data=True)
    assert expected["data"]["index"] == COLUMNS["cpue"]
    records = np.rec.fromarrays([Frame()[name] for name in COLUMNS], names=list(COLUMNS))
    masked = {**COLUMNS, "year": range(2001, 2013), "cpue": np.ma.masked_invalid(Frame()["cpue"])}
    for data in (Frame(), records, masked):
        assert settings(from_mapping({"data": data, "seed": np.int64(1)}), data=True) == expected
    with pytest.raises(InputError, match="catch has 2 values and year has 12"):
        from_mapping({"data": {**COLUMNS, "catch": [1, 2]}})


def test_the_callers_mapping_is_left_alone():
    document = {"data": COLUMNS, "fit": {"loss": "log"}}
    assert from_mapping(document, ["fit.loss=absolute"]).fit.loss == "absolute"
    assert document["fit"] == {"loss": "log"}


def assert_same(first, second):
    for a, b in [(first, second), *zip(first.series, second.series, strict=True)]:
        for name in vars(a).keys() - {"series", "source", "notices", "columns", "open_shape", "dated"}:
            np.testing.assert_equal(getattr(a, name), getattr(b, name), name)
    for a, b in zip(first.series, second.series, strict=True):
        np.testing.assert_equal(*({name: vars(data) for name, data in each.dated.items()} for each in (a, b)))


@pytest.mark.parametrize("path", CONTROLS, ids=lambda path: path.name)
def test_settings_reproduce_each_sample_and_fit_the_schema(path):
    assessment = read(path)
    for defaults in (True, False):
        document = json.loads(json.dumps(settings(assessment, data=True, defaults=defaults), allow_nan=False))
        assert_same(from_mapping(document), assessment)
    jsonschema.validate(parse_yaml(read_text(path)).values if path.suffix == ".yaml" else document, json_schema())


def test_settings_reproduce_covariates_weights_and_cvs():
    data = {**COLUMNS, "index": [-1.5, 2] * 6, "w": [1, 2, 3] * 4}
    series = {"catch": "catch", "index": "cpue", "weight": "w", "se": 0.3, "timing": 0.25}
    assessment = from_mapping({"data": data, "series": [series], "model": {"k_covariates": "index"}})
    assert assessment.covariates["index"][0] == -1.5 and assessment.series[0].annual_weight[2] == 3
    assert_same(from_mapping(settings(assessment, data=True)), assessment)
    assert "data" not in settings(replace(assessment, title="x"))


def test_the_committed_schema_is_current():
    """To renew it, write `json.dumps(json_schema(), indent=2)` to the file."""
    jsonschema.Draft202012Validator.check_schema(json_schema())
    assert json.loads((ROOT / "docs" / "control.schema.json").read_text(encoding="utf-8")) == json_schema()
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate({"data": "a.csv", "fit": {"los": "log"}}, json_schema())


def schema_words(node):
    if isinstance(node, dict):
        yield from node.get("properties", ())
        yield from map(str, node.get("enum", ()))
    for inner in node.values() if isinstance(node, dict) else node if isinstance(node, list) else ():
        yield from schema_words(inner)


@pytest.mark.parametrize(("page", "mark"), [("docs/reference.md", "`{}`"), ("man/aspicpy-control.5", r"\fB{}\fR")])
def test_every_key_and_choice_is_documented(page, mark):
    text = (ROOT / page).read_text(encoding="utf-8")
    assert {word for word in schema_words(json_schema()) if mark.format(word) not in text} == {"5", "7"}


@pytest.mark.parametrize("page", ["reference.md", "tables.md"])
def test_examples_in_the_manual_are_valid(page, tmp_path):
    examples = re.findall(r"```yaml\n(.*?)```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.S)
    assert len(examples) == 2
    for example in examples:
        (tmp_path / "example.yaml").write_text(example, encoding="utf-8")
        assert parse_yaml(read_text(tmp_path / "example.yaml")).build(Control).data


def test_a_starter_for_a_plain_table_is_ready_to_fit(tmp_path):
    table, folder = tmp_path / "1e5 #é.csv", tmp_path / "runs"
    table.write_bytes((SAMPLES / "yellowfin.csv").read_bytes())
    folder.mkdir()
    (folder / "control.yaml").write_text(starter(table, folder), encoding="utf-8")
    assert_same(
        read(folder / "control.yaml"),
        read(table, ["projection.uncertainty=posterior", "posterior.conventions=empirical"]),
    )


def test_a_starter_for_any_other_table_lists_the_choices(tmp_path):
    rows = "".join(f"{zone},{year},{year % 7 + 1},{year % 5 + 1}\n" for zone in "AB" for year in range(2001, 2011))
    (tmp_path / "t.csv").write_text("zone,period,Landings: all,Mean\n" + rows)
    text = starter(tmp_path / "t.csv", tmp_path)
    assert "several: A, B" in text and "'Landings: all', Mean" in text
    (tmp_path / "control.yaml").write_text(text)
    with pytest.raises(InputError, match="CHOOSE"):
        read(tmp_path / "control.yaml")
    chosen = ["data.where.zone=B", "series.0.catch=Landings: all", "series.0.index=Mean"]
    assert read(tmp_path / "control.yaml", chosen).years.tolist() == list(range(2001, 2011))
