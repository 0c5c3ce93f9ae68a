"""Every key and option either acts, or is refused, or is reported as unused: for each model.

The keys come from the schema and the options from the commands, so a new one fails here until it has an example.
"""

import json
from dataclasses import replace
from functools import cache, cached_property

import numpy as np
import pytest
import typer
from conftest import SAMPLES

from aspicpy import formats, runs
from aspicpy.analyses.project.compute import project
from aspicpy.cli.app import build_app
from aspicpy.formats.control.entries import Control
from aspicpy.formats.control.schema import json_schema
from aspicpy.model.errors import InputError

YEARS, CATCH, CPUE = np.loadtxt(SAMPLES / "hake.csv", delimiter=",", skiprows=1)[:14].T
WAVE = 1 + 0.2 * np.sin(YEARS)
TABLE = {"year": YEARS, "catch": CATCH, "cpue": CPUE, "wave": WAVE, "share": WAVE / 2, "error": WAVE / 8}
TABLE |= {"rest": CATCH / 5 * WAVE, "days": CATCH / CPUE * WAVE, "survey": 900 * CPUE * WAVE}
TABLE |= {"closed": CATCH * (YEARS != 1972), "gappy": np.where(YEARS == 1972, np.nan, CATCH / CPUE)}
BASE = formats.load(
    {
        "data": TABLE,
        "series": [{"catch": "catch", "index": "cpue"}],
        "projection": {"years": 3, "scenarios": [{"catch": 250}]},
    }
)
#: Each as cheap as it can be. A local search, so that a start shows in the last digits.
LOCAL = {"fit.search": "local", "bootstrap.trials": 2}
MODELS = {
    **{
        name: LOCAL | {"fit.estimator": name}
        for name in ("observation", "process", "total_error", "kalman", "state_space")
    },
    "equilibrium": {"fit.estimator": "equilibrium"},
    "two areas": LOCAL | {"model.fished_area": "share"},
    "diffusion": {"fit.estimator": "diffusion", "fit.search": "local", "fit.steps": 1},
    "posterior": {"projection.uncertainty": "posterior", "posterior.draws": 40, "posterior.chains": 2},
}
#: A key that changes the density changes the first steps of a chain too.
SHORT_CHAINS = {
    "sampling.MOST_ATTEMPTS": 1,
    "chains.WARM_UP": ((12, 3),),
    "chains.SETTLING": 6,
    "starts.CANDIDATES": 40,
}

#: These say where the data are, or label the results, and never reach a model. The readers' tests cover them.
NO_MODELS = (
    *("data", "title", "units", "series.0.name", "projection.scenarios.0.name", "factors", "cases"),
    *("aspic", "fit.estimator", "projection.uncertainty"),
)
#: What the models that seem to ignore them do in any case. A fit solves for q exactly, from any start.
ALREADY_SO = (
    *(("series.0.timing", "average"), ("series.0.timing", "start"), ("fit.loss", "likelihood")),
    *(("series.0.q.start", 0.001), ("fit.fallback_priors", "none")),
)
#: One for each way of projecting.
ADVISERS = ("observation", "diffusion", "posterior")

SECOND = {"series.1": {"name": "Survey", "index": "survey"}, "series.0.name": "Fleet"}
GENERALIZED = {"model.shape": "generalized"}
BY_EFFORT = {"series.0": {"catch": "catch", "effort": "gappy"}, "fit.condition_on": "effort"}
AREAS = {"model.fished_area": None, "model.areas": ["a", "b"], "series.0.area": "a"}
AREAS |= {"series.1": {"area": "b", "catch": "rest", "index": "survey"}}
RULE = {"projection.scenarios.0": {"rule": {"trigger": 3}}}
#: A value that would change the answer; and the other settings, if any, without which it would not.
EXAMPLES = {
    "years": [[1966, 1978]],
    "seed": [2],
    "series.0.area": [("b", AREAS), "a"],
    "series.0.catch": ["rest"],
    "series.0.index": ["survey"],
    "series.0.effort": [("days", {"series.0.effort": "gappy", "series.0.index": None})],
    "series.0.biomass": [("survey", {"series.0.biomass": "days", "series.0.index": None})],
    "series.0.missing": [0.96],
    "series.0.timing": [0.3],
    "series.0.weight": [2, (2, SECOND), "wave"],
    "series.0.annual_weight": ["wave"],
    "series.0.area_size": [2],
    "series.0.catch_weight": ["wave"],
    "series.1.catch_weight": [("wave", SECOND)],
    "series.1.annual_weight": [("wave", {"series.1": {"catch": "rest"}})],
    "series.1.weight": [(2, {"series.1": {"catch": "rest"}})],
    "series.1.timing": [(0.3, {"series.1": {"catch": "rest"}})],
    "series.1.q.fixed": [(0.001, {"series.1": {"catch": "rest"}})],
    "series.1.sigma.fixed": [(0.2, {"series.1": {"catch": "rest"}})],
    "series.0.cv": ["error"],
    "series.0.se": [0.1],
    "series.0.log_se": [0.1],
    "series.0.catchability.blocks": [[1972]],
    "series.0.catchability.covariates": [["wave"]],
    "series.0.creep": [0.02],
    "model.msy_covariates": [["wave"]],
    "model.k_covariates": [["wave"]],
    "model.areas": [["a", "b"]],
    "model.fished_area": ["error"],
    "model.recruitment_limit": [0.9],
    "model.regimes": [[1972]],
    "fit.b1_penalty": [100],
    "fit.starts": [1, (1, {"fit.search": "global"})],
    "fit.max_f": [0.02],
    "fit.bounds_factor": [1.01, (1.01, GENERALIZED)],
    "fit.zero_catch_index": [("drop", {"series.0.catch": "closed"})],
    "fit.missing_effort": [("refuse", BY_EFFORT), "refuse"],
    "fit.effort_jackknife": [(True, BY_EFFORT), True],
    "fit.reweight": [(True, SECOND)],
    "fit.extra_variance": [
        True,
        (True, {"series.0.cv": 0.01, "fit.loss": "likelihood"}),
        (True, {"series.0.cv": 0.01}),
    ],
    "fit.averaging_years": [2],
    "fit.sigma_ratio": [2],
    "fit.steps": [2],
    "fit.periods": [4],
    "parameters.share": [({"a": {"fixed": 0.3}}, AREAS)],
    "bootstrap.trials": [5],
    "bootstrap.levels": [[50]],
    "bootstrap.resampling": [("series", SECOND)],
    "bootstrap.block_years": [2, (2, {"bootstrap.resampling": "block"})],
    "posterior.draws": [44],
    "posterior.chains": [(3, {"posterior.draws": 60})],
    "posterior.levels": [[50]],
    "posterior.resilience": ["low"],
    "posterior.natural_mortality": [0.2],
    "posterior.catch_error": [0.2],
    "posterior.base_log_se": [0.2],
    "posterior.process_error_from": [1972],
    "posterior.depletion_bounds": [[0.5, 0.9]],
    "projection.years": [4],
    "projection.scenarios.0.catch": [100],
    "projection.scenarios.0.steps": [([{"catch": 1}], {"projection.scenarios.0": {"steps": [{"catch": 2}]}})],
    **{
        f"projection.scenarios.0.{kind}": [(0.3, {"projection.scenarios.0": {kind: 0.2}})]
        for kind in ("f", "f_fmsy", "f_last")
    },
    "projection.scenarios.0.rule": [("ices", RULE)],
    "projection.scenarios.0.rule.f_fmsy": [(0.5, RULE)],
    "projection.scenarios.0.rule.trigger": [(4, RULE)],
    "projection.scenarios.0.rule.limit": [(2.9, RULE)],
    "projection.scenarios.0.percentile": [(20, RULE)],
    **{f"projection.scenarios.0.percentile.{name}": [(20, RULE)] for name in ("catch", "b_bmsy", "f_fmsy")},
    "projection.scenarios.0.cap": [([-1, 1], RULE | {"projection.previous_advice": 10})],
    "projection.scenarios.0.calibrated": [(True, RULE)],
    "projection.interim_catch": [100],
    "projection.interim": [[{"catch": 100}]],
    "projection.advice": [{"f_fmsy": 0.5}],
    "projection.previous_advice": [100],
    "projection.process_error": [0.3],
    "projection.implementation_error": [0.3],
    "projection.probability": [0.1],
    **{f"framework.{name}": [0.4] for name in ("overfished", "overfishing", "limit")},
}
#: For each parameter: a value, and what it needs.
PARAMETERS = {
    "series.0.q": (0.001, {}),
    "series.0.sigma": (0.3, {}),
    **{
        f"parameters.{name}": (value, {})
        for name, value in {
            **{"b1_k": 0.7, "msy": 420, "k": 5000, "fmsy": 0.12, "r": 0.24, "bmsy": 2500, "mixing": 0.3},
            **{"depletion": 0.5, "b_bmsy": 1.1, "f_fmsy": 0.6, "autocorrelation": 0.5},
            **{"sigma_process": 0.13, "sigma_f": 0.45, "sigma_catch": 0.13},
        }.items()
    },
    "parameters.phi": (0.4, GENERALIZED),
    "parameters.n": (1.4, GENERALIZED),
    "parameters.outlier_share": (0.3, {"series.0.robust": True}),
    "parameters.outlier_scale": (3, {"series.0.robust": True}),
}
PRIORS = {
    "normal": {"mean": 0.24, "sd": 0.02},
    "uniform": {"low": 0.1, "high": 0.15},
    "beta": {"a": 20, "b": 60},
    "triangular": {"low": 0.1, "mode": 0.2, "high": 0.3},
    "inverse_gamma": {"shape": 4, "scale": 0.01},
    "lognormal": {"median": 0.24, "log_sd": 0.1},
}


def parameter_examples(path, part):
    value, needs = PARAMETERS[path]
    prior = {"lognormal": {"median": value, "cv": 0.05}}
    return {
        "start": [(value, needs)],
        "bounds": [([value, value * 1.01], needs)],
        "fixed": [(value, needs)],
        "prior": [(prior, needs), *([(prior, needs | {f"{path}.fixed": value})] if path.endswith(".msy") else [])],
        "grid": [([value, value * 1.1, value / 10], needs)],
        "same_as": [("Survey", needs | SECOND)],
        "year": [(1972, needs | {f"{path}.prior": prior})],
    }[part]


def schema_keys():
    """Each key with its choices. A section that recurs, as a scenario does, is gone through where it first comes."""
    schema, entered, keys = json_schema(), set(), {}

    def walk(node, path):
        if path.startswith(NO_MODELS) and any(f"{path}.".startswith(f"{key}.") for key in NO_MODELS):
            return
        name = node.get("$ref", "").rpartition("/")[2]
        if name == "Parameter":
            keys.update({f"{path}.{part}": [] for part in schema["$defs"][name]["properties"]})
        elif name and name not in entered and name not in ("StepEntry", "InterimEntry"):
            entered.add(name)
            walk(schema["$defs"][name], path + ".0" * (name in ("SeriesEntry", "ScenarioEntry")))
        elif "properties" in node:
            for key, inner in node["properties"].items():
                walk(inner, f"{path}.{key}".lstrip("."))
        elif "anyOf" in node or "items" in node:
            for inner in node.get("anyOf") or [node["items"]]:
                walk(inner, path)
        elif node.get("type") != "null" and path not in ("series", "projection.scenarios"):
            keys.setdefault(path, []).extend(node.get("enum") or [True, False] * (node.get("type") == "boolean"))

    walk(schema, "")
    assert set(PRIORS) == set(schema["$defs"]["PriorEntry"]["properties"])
    return keys


def examples():
    """The key, its value, and the other settings."""
    for key, choices in (dict.fromkeys(EXAMPLES, ()) | schema_keys()).items():
        path, _, part = key.rpartition(".")
        given = parameter_examples(path, part) if path in PARAMETERS else EXAMPLES.get(key, [])
        assert given or choices or key in EXAMPLES, f"{key} needs an example"
        needs = next((example[1] for example in given if isinstance(example, tuple)), {})
        given = [example if isinstance(example, tuple) else (example, {}) for example in given]
        given += [(choice, needs) for choice in dict.fromkeys(choices) if (choice, needs) not in given]
        yield from ((key, *example) for example in given)
    yield from (("parameters.r.prior", {kind: arguments}, {}) for kind, arguments in PRIORS.items())


class Trial:
    """A model under some settings. Each stage is run only when it is asked for."""

    def __init__(self, settings):
        given = BASE.changed(settings)
        self.control, self.assessment = replace(given.document.build(Control), data=()), given.assessment("advice")
        said = (notice.message for notice in self.assessment.notices if notice.code == "unused_setting")
        self.unused = {word.strip(".,") for message in said for word in message.split()}

    @cached_property
    def run(self):
        return runs.model_for(self.assessment).of(self.assessment, 1, brief=True)

    @cached_property
    def full(self):
        return self.run.with_intervals(1)

    @cached_property
    def status(self):
        return [self.run.estimates()[name].value for name in ("msy", "b_bmsy", "f_fmsy")]

    @cached_property
    def answer(self):
        fit = self.run.optimum
        return repr([self.run.estimates(), fit and (fit.statistics, fit.optima, fit.effort_jackknife)])

    @cached_property
    def intervals(self):
        return repr(self.full.estimates())

    @cached_property
    def advice(self):
        projection = project(self.full)
        with np.printoptions(threshold=10_000, precision=17):
            return repr(
                [projection.scenarios, projection.largest_catch, projection.catch_options, projection.framework]
            )


@cache
def trial(settings):
    try:
        return Trial(json.loads(settings))
    except InputError:
        return None


def fault(model, key, value, needs):
    of_advice = key.startswith(("projection", "framework"))
    if (key, value) in ALREADY_SO or (of_advice and model not in ADVISERS):
        return None
    if model in ("process", "total_error") and key == "fit.starts" and needs:
        return None  # they share the others' search, but every start leads them to the same last digit
    if model == "state_space" and key.startswith(("parameters", "bootstrap", "seed")):
        return None  # it is slow, and shares the Kalman filter's parameters and bootstrap
    before, after = (trial(json.dumps(MODELS[model] | needs | change)) for change in ({}, {key: value}))
    if before is None or after is None or before.control == after.control:
        return None
    try:
        if of_advice:
            after.run = after.full = before.full.restated(after.assessment)
        if after.unused - before.unused:
            cheap = model != "posterior" or key.startswith("series")
            same = not cheap or np.allclose(after.status, before.status, rtol=1e-3, equal_nan=True)
            return None if same else f"{key}={value} {needs or ''} acts, but is reported as unused"
        stages = ("advice",) if of_advice else ("answer", "intervals", "advice")
        if any(getattr(after, stage) != getattr(before, stage) for stage in stages):
            return None
    except InputError:
        return None
    return f"{key}={value} {needs or ''} is ignored"


@pytest.mark.parametrize("model", MODELS)
def test_each_key_acts_or_is_refused_or_reported(model, monkeypatch):
    for name, value in SHORT_CHAINS.items():
        monkeypatch.setattr(f"aspicpy.estimators.posterior.{name}", value)
    assert trial(json.dumps(MODELS[model]))
    faults = [text for example in examples() if (text := fault(model, *example))]
    for key in ("model.time=", "fit.tie_sigmas="):  # one of the choices is the model's own default
        faults = [text for text in faults if text != next((t for t in faults if t.startswith(key)), None)]
    assert not faults, "\n".join(faults)
    trial.cache_clear()


#: Options that choose the files, the outputs or the machines, or that belong to a simulation. No model sees them.
NO_MODELS_OPTIONS = {
    *("out", "set", "jobs", "quiet", "json", "csv", "plots", "docx", "summary", "scheduler", "restart", "example"),
    *("to", "force", "by", "settings", "pages", "ensemble", "weights", "bridge", "vary", "estimators"),
    *("replicates", "cell", "years", "refit", "refits", "tune"),
}
ECHOES = ("settings", "seed", "news", "seconds", "status")
UPDATE = "update --catch 200 --index 0.7 --gain 0.5"
#: The cheapest command that takes each of the others, and two values.
OPTIONS = {
    "seed": ("project", 1, 2),
    "trials": ("project", 4, 6),
    "catch": ("project", 100, 200),
    "peels": ("diagnose", 0, 1),
    "of": ("profile", "msy", "k"),
    "levels": ("profile", 50, 60),
    "index": ("update --catch 200 --gain 0.5", 0.5, 0.7),
    "gain": (UPDATE, 0.3, 0.6),
    "tagging": (f"{UPDATE} --tagging-cv 0.2", 0.1, 0.2),
    "tagging-cv": (f"{UPDATE} --tagging 0.1", 0.1, 0.2),
}


def test_each_option_is_accounted_for():
    commands = typer.main.get_command(build_app()).commands.values()
    names = {name for each in commands for option in each.params for name in option.opts if name.startswith("--")}
    assert {name[2:] for name in names} - NO_MODELS_OPTIONS - set(OPTIONS) == set()


@pytest.mark.parametrize("model", ADVISERS)
def test_each_option_acts_or_is_reported(model, cli, samples, monkeypatch):
    for name, value in SHORT_CHAINS.items():
        monkeypatch.setattr(f"aspicpy.estimators.posterior.{name}", value)
    settings = [f"--set={key}={value}" for key, value in (MODELS[model] | {"projection.years": 2}).items()]
    for option, (command, *values) in OPTIONS.items():
        name, *others = command.split()
        calls = [cli(name, "hake.csv", *others, *settings, f"--{option}", value, "--json") for value in values]
        assert {call.status for call in calls} <= {0, 3}, calls[0].err
        numbers = [{key: part for key, part in call.json.items() if key not in ECHOES} for call in calls]
        assert (numbers[0] != numbers[1]) != (f"--{option}" in calls[1].err), option
