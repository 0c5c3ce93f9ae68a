"""The posterior against differences, ArviZ, weighted draws from the prior, simulated truths and JABBA's model."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import aspicpy
from aspicpy import formats
from aspicpy.estimators.posterior import sampling
from aspicpy.estimators.posterior.adaptation import adapt
from aspicpy.estimators.posterior.compute import model_of, posterior
from aspicpy.estimators.posterior.convergence import mixing
from aspicpy.estimators.posterior.layout import lay_out
from aspicpy.estimators.posterior.starts import starts

CASES = Path(__file__).parents[1] / "posterior_cases"
EXPECTED = json.loads((CASES / "expected.json").read_text(encoding="utf-8"))
CATCH = np.array([10.0, 30, 45, 60, 0, 50, 40, 35])
DATA = {
    "year": list(range(2001, 2009)),
    "catch": CATCH.tolist(),
    "cpue": [2.1, 1.8, 1.9, 1.4, None, 1.5, 1.1, 1.2],
    "survey": [None, 410, None, 330, 300, None, 240, 270],
    "error": [0.1, 0.1, 0.2, 0.0, 0.1, 0.3, 0.1, 0.1],
}


def lognormal(median, log_sd):
    return {"prior": {"lognormal": {"median": median, "log_sd": log_sd}}}


def read(cpue=(), survey=(), **keys):
    series = [{"catch": "catch"}, {"index": "cpue", **dict(cpue)}, {"index": "survey", **dict(survey)}]
    return formats.from_mapping({"data": DATA, "series": series, **keys}, purpose="posterior")


@pytest.fixture
def once(monkeypatch):
    """Short runs are not to be lengthened."""
    monkeypatch.setattr(sampling, "MOST_ATTEMPTS", 1)


MODELS = {
    "default": {},
    "jabba": {"posterior": {"conventions": "jabba", "depletion_bounds": [0.6, 0.8], "process_error_from": 2004}},
    "shared": {"cpue": {"cv": 0.2, "timing": 0.3}, "survey": {"q": {"same_as": "cpue"}, "sigma": {"same_as": "cpue"}}},
    "limit": {"model": {"shape": "generalized", "recruitment_limit": 0.9}, "posterior": {"catch_error": "error"}},
    "fox": {"model": {"shape": "fox"}, "parameters": {"b1_k": {"fixed": 1}, "k": {"bounds": [300, 900]}}},
    "status": {
        "model": {"shape": "generalized"},
        "parameters": {
            "phi": {"prior": {"beta": {"a": 4, "b": 5}}},
            "bmsy": {"prior": {"normal": {"mean": 250, "sd": 100}}},
            "b1_k": {"prior": {"triangular": {"low": 0.3, "mode": 0.9, "high": 1.2}}},
            "b_bmsy": {"year": 2004, **lognormal(1.2, 0.3)},
            "f_fmsy": lognormal(1, 0.4),
            "depletion": {"prior": {"uniform": {"low": 0.01, "high": 2}}},
        },
    },
    "empirical": {"posterior": {"conventions": "empirical", "process_error_from": 2003}},
    "extensions": {
        "model": {"regimes": [2003, 2006], "robust_catch": True},
        "cpue": {"robust": True, "cv": 0.01, "sigma": {"fixed": 0.03}},
        "parameters": {
            "b1_k": {"fixed": 1},
            "autocorrelation": {"bounds": [0.2, 0.9]},
            "outlier_share": lognormal(0.2, 0.5),
            "outlier_scale": lognormal(4, 0.3),
            "f_fmsy": {"year": 2004, **lognormal(1, 0.4)},
        },
        "posterior": {"catch_error": 0.1},
    },
    "continuous": {
        "model": {"time": "continuous", "shape": "generalized"},
        "survey": {"timing": 0.7, "weight": 2},
        "parameters": {"b1_k": {"fixed": 1}, "f_fmsy": lognormal(1, 0.4)},
    },
}


@pytest.mark.parametrize("name", MODELS)
def test_the_gradient_agrees_with_differences(name):
    assessment, generator = read(**MODELS[name]), np.random.default_rng(1)
    rules, seen, assumptions = model_of(assessment)
    layout = lay_out(assessment, rules, assumptions, seen)
    positions, _ = starts(layout, 30, generator)
    before = layout.describe(positions).state
    adapt(layout, positions)
    assert layout.describe(positions).state == pytest.approx(before)  # a new guide changes only the coordinates
    position = positions[0] + 0.05 * generator.standard_normal(layout.size)
    up, down = (layout.describe(position + step * np.eye(layout.size)).log_density for step in (1e-6, -1e-6))
    # Continuous time has differences of its own, with a step of 1e-7 on values that are right to about 1e-13.
    tolerance = 1e-3 if name == "continuous" else 1e-5
    assert layout.describe(position[None]).gradients[0] == pytest.approx(
        (up - down) / 2e-6, rel=tolerance, abs=tolerance
    )


@pytest.mark.parametrize(
    ("seed", "memory", "drift", "length", "arviz"),
    [
        (1, 0.0, 0.0, 500, (0.999987, 2064.66, 2015.08)),
        (2, 0.9, 0.0, 1000, (1.015231, 176.71, 354.45)),
        (3, -0.4, 0.0, 400, (0.999851, 5126.59, 1642.09)),
        (4, 0.5, 0.7, 301, (1.166806, 19.03, 167.77)),
    ],
)
def test_r_hat_and_effective_draws_agree_with_arviz(seed, memory, drift, length, arviz):
    """The values are ArviZ 0.23.4's. Rounding the draws gives them ties."""
    noise = np.random.RandomState(seed).standard_t(5, (4, length))
    for t in range(1, length):
        noise[:, t] += memory * noise[:, t - 1]
    r_hat, bulk, tail = mixing(np.round(noise + drift * np.arange(4)[:, None], 1)[None])
    assert r_hat[0] == pytest.approx(arviz[0], abs=1e-6)
    assert (bulk[0], tail[0]) == pytest.approx(arviz[1:], abs=0.01)


def run_forward(generator, k, r, b1_k, sigma, catch=CATCH, floor=1e-9):
    """B/K at each year's start, by year and then by stock."""
    path = [b1_k * np.exp(sigma * generator.standard_normal(len(k)))]
    for taken in catch:
        left = np.maximum(path[-1] + r * path[-1] * (1 - path[-1]) - taken / k, floor)
        path.append(left * np.exp(sigma * generator.standard_normal(len(k))))
    return np.array(path)


def assert_same_distribution(found, truths, weights):
    """The share of the draws below each weighted quantile, within four standard errors of both samples."""
    for name, values in truths.items():
        order = np.argsort(values)
        effective = 1 / (1 / min(found.ess[name], found.ess_tail[name]) + (weights**2).sum() / weights.sum() ** 2)
        for share in (0.05, 0.5, 0.95):
            limit = values[order][np.searchsorted(weights[order].cumsum(), share * weights.sum())]
            error = np.sqrt(share * (1 - share) / effective)
            assert np.mean(found.values[name] < limit) == pytest.approx(share, abs=4 * error), (name, share)


def test_draws_agree_with_weighted_draws_from_the_prior():
    """With bounds, four kinds of prior, weights, a timing, and a q that is flat in its logarithm."""
    parameters = {
        "k": {"prior": {"uniform": {"low": 150, "high": 900}}},
        "r": {"bounds": [0.2, 0.6], "prior": {"normal": {"mean": 0.3, "sd": 0.2}}},
        "b1_k": {"prior": {"beta": {"a": 8, "b": 2}}},
        "sigma_process": {"prior": {"triangular": {"low": 0, "mode": 0.1, "high": 0.3}}},
    }
    cpue, survey = {"weight": 0.5, "cv": 0.1, "sigma": {"fixed": 0.15}}, {"weight": 0}
    found = posterior(read(cpue, survey, parameters=parameters), 1)
    generator, count = np.random.default_rng(2), 200_000
    k, b1_k = generator.uniform(150, 900, count), generator.beta(8, 2, count)
    r = stats.truncnorm(-0.5, 1.5, 0.3, 0.2).rvs(count, generator)
    sigma = generator.triangular(0, 0.1, 0.3, count)
    x = run_forward(generator, k, r, b1_k, sigma)
    end = x[:-1] + r * x[:-1] * (1 - x[:-1]) - CATCH[:, None] / k
    seen = [t for t, value in enumerate(DATA["cpue"]) if value]
    errors = np.log([[DATA["cpue"][t]] for t in seen]) - np.log(np.abs(x[seen] + end[seen]))
    squares = ((errors - errors.mean(axis=0)) ** 2).sum(axis=0) * 0.5 / (np.log1p(0.01) + 0.15**2)
    overshoot = (np.maximum(np.log(x[:-1] / 1.1), 0) ** 2).sum(axis=0) / 0.2**2
    weights = np.exp(-0.5 * (squares + overshoot)) * (end > x[:-1] * np.exp(-8)).all(axis=0)
    truths = {"k": k, "r": r, "b1_k": b1_k, "sigma_process": sigma, "msy": r * k / 4, "b_bmsy": 2 * x[-1]}
    assert_same_distribution(found, truths, weights)

    # Power-scaling the prior on r is one more weight.
    scaled = next(each for each in found.sensitivity if (each.quantity, each.scaled) == ("msy", "r"))
    order, density = np.argsort(r * k), r * np.exp(-0.5 * ((r - 0.3) / 0.2) ** 2)
    weak, plain = (
        np.interp(0.5, (w / w.sum())[order].cumsum(), (r * k)[order]) for w in (weights * density**-0.2, weights)
    )
    assert scaled.weakened == pytest.approx(weak / plain - 1, abs=0.004)


def test_a_catch_only_run_finds_the_probability_at_jabbas_floor():
    catch = np.array([20.0, 40, 60, 70, 70, 70, 70, 70, 70, 70])
    control = {
        "data": {"year": list(range(2001, 2011)), "catch": catch.tolist()},
        "parameters": {"b_bmsy": {"year": 2007, **lognormal(0.6, 0.2)}},
        "posterior": {"conventions": "jabba", "catch_error": 0},
    }
    found = aspicpy.posterior(control, jobs=1)
    generator, count = np.random.default_rng(3), 200_000
    k, r = generator.lognormal(np.log(560), 0.8326, count), generator.lognormal(np.log(0.2), 0.5, count)
    sigma = generator.gamma(4, 100, count) ** -0.5
    x = run_forward(generator, k, r, generator.lognormal(np.log(0.9), 0.2462, count), sigma, catch, 0.001)
    beyond = np.log(np.vstack([x[:-1] / x[:-1].clip(0.02, 1.3), np.maximum(sigma / 0.2, 1)]))
    weights = np.exp(-500 * (beyond**2).sum(axis=0) - 0.5 * (np.log(2 * x[6] / 0.6) / 0.2) ** 2)
    assert weights[x[-1] < 0.002].sum() / weights.sum() > 0.1
    assert_same_distribution(found, {"k": k, "b_bmsy": 2 * x[-1], "f_fmsy": 70 / (k * x[-2]) / (r / 2)}, weights)
    assert [warning.code for warning in found.status.warnings] == ["catch_only"]


def test_truths_drawn_from_the_prior_rank_uniformly_among_the_draws(once):
    """Simulation-based calibration."""
    generator, ranks = np.random.default_rng(4), []
    priors = {"k": (500, 0.4), "r": (0.4, 0.4), "b1_k": (0.9, 0.2), "sigma_process": (0.1, 0.5)}
    priors |= {"q.0": (0.01, 1.0), "sigma_observation.0": (0.15, 0.5)}
    while len(ranks) < 60:
        truth = {name: generator.lognormal(np.log(median), sd, 1) for name, (median, sd) in priors.items()}
        x = run_forward(generator, *list(truth.values())[:4])[:, 0]
        if x.min() < 1e-4:  # a stock that could not yield the catches is no part of the prior
            continue
        index = truth["q.0"] * truth["k"] * x[:-1] * generator.lognormal(0, truth["sigma_observation.0"], len(CATCH))
        *stock, q, sigma = (lognormal(*prior) for prior in priors.values())
        control = {
            "data": {"year": DATA["year"], "catch": DATA["catch"], "cpue": index.tolist()},
            "series": [{"catch": "catch", "index": "cpue", "timing": "start", "q": q, "sigma": sigma}],
            "parameters": dict(zip(priors, stock, strict=False)),
            "posterior": {"chains": 2, "draws": 200, "depletion_bounds": [0, 100]},
            "seed": len(ranks),
        }
        found = posterior(formats.from_mapping(control, purpose="posterior"), 1, brief=True)
        ranks.append([np.mean(found.values[name] < value) for name, value in (truth | {"depletion": x[-1]}).items()])
    assert min(stats.kstest(column, "uniform").pvalue for column in np.transpose(ranks)) > 0.001
    assert 0.72 < np.mean(np.abs(np.array(ranks) - 0.5) < 0.4) < 0.88


@pytest.mark.parametrize("name", EXPECTED)
def test_jabbas_conventions_give_its_posterior(name):
    """The values are from a separate sampler of JABBA's model. The tolerances are several Monte Carlo errors."""
    found = aspicpy.posterior(CASES / name, jobs=1)
    assert not found.status.suspect and found.draws == 8000
    for quantity, (low, high) in EXPECTED[name]["80"].items():
        assert found.median[quantity] == pytest.approx(EXPECTED[name]["median"][quantity], rel=0.03)
        assert found.intervals[quantity]["80"] == pytest.approx((low, high), abs=0.08 * (high - low))


def test_under_jabbas_conventions_the_units_of_an_index_do_not_matter():
    in_tonnes = {**DATA, "cpue": [value and 1e5 * value for value in DATA["cpue"]]}
    keys = {"series": [{"catch": "catch", "index": "cpue"}], "posterior": {"conventions": "jabba"}}
    small, large = (aspicpy.posterior({"data": data, **keys}, jobs=1).median for data in (DATA, in_tonnes))
    assert large["k"] == pytest.approx(small["k"], rel=0.06)  # three Monte Carlo errors


def test_a_seed_gives_the_same_draws_on_any_number_of_cores(once):
    one, three, other = (
        posterior(read(posterior={"draws": 200}, seed=seed), jobs, brief=True)
        for seed, jobs in ((5, 1), (5, 3), (6, 1))
    )
    assert np.array_equal(one.stocks.biomass, three.stocks.biomass)
    assert not np.array_equal(one.stocks.biomass, other.stocks.biomass)


@pytest.mark.parametrize("time", ["discrete", "continuous"])
def test_without_process_error_each_draw_follows_the_dynamics(time, once):
    from aspicpy.kernels.dynamics.stocks import Stocks

    keys = {"model": {"time": time, "shape": "fox"}, "parameters": {"sigma_process": {"fixed": 0}}}
    found = posterior(read(**keys, posterior={"draws": 100}), 1)
    stocks = Stocks(found.values["k"], found.values["fmsy"], 1.0, time == "discrete")
    for t, catch in enumerate(CATCH):
        year = stocks.take(found.stocks.biomass[:, t], catch)
        assert found.stocks.biomass[:, t + 1] == pytest.approx(year.end)
        assert found.stocks.f[:, t] == pytest.approx(year.f)
        assert found.predicted(1)[:, t] == pytest.approx(found.values["q.1"] * year.mean)


def test_a_survey_after_the_last_catch_pins_that_years_biomass(once):
    data = {"year": [*DATA["year"], 2009], "catch": [*DATA["catch"], None], "biomass": [400, *[None] * 7, 222]}
    series = [{"catch": "catch"}, {"biomass": "biomass", "timing": "start", "sigma": {"fixed": 0.01}}]
    found = aspicpy.posterior({"data": data, "series": series, "posterior": {"draws": 400}})
    assert found.trajectory.biomass.intervals["95"][-1] == pytest.approx([222 * 0.9806, 222 * 1.0198], rel=0.008)
    left_out = aspicpy.posterior(found.assessment, {"series.1.timing": 0.5})
    assert "index_after_catch" in [warning.code for warning in left_out.status.warnings]


@pytest.mark.parametrize(
    ("keys", "code"),
    [
        ({"parameters": {"b1_k": lognormal(0.1, 0.3), "depletion": lognormal(0.9, 0.1)}}, "prior_conflict"),
        ({"cpue": {"cv": 5}, "survey": {"cv": 5}}, "mostly_prior"),
        ({"survey": {"q": {"fixed": 1}}, "parameters": {"k": {"bounds": [50, 200]}}}, "near_bound"),
        ({"fit": {"estimator": "total_error"}}, "unused_setting"),
    ],
)
def test_doubts_are_put_in_words(keys, code, once):
    found = posterior(read(**keys, posterior={"draws": 800}), 1)
    assert code in [warning.code for warning in found.status.warnings]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"fit": {"loss": "absolute"}}, "fit.loss: the posterior cannot"),
        ({"cpue": {"catchability": "trend"}}, "catchability: the posterior cannot"),
        ({"model": {"time": "continuous", "recruitment_limit": 0.2}}, "recruitment_limit"),
        ({"cpue": {"q": {"same_as": "surveys"}}}, "Did you mean `survey`"),
        ({"cpue": {"q": {"same_as": "survey"}}, "survey": {"q": {"same_as": "cpue"}}}, "no q of its own"),
        ({"cpue": {"sigma": {"fixed": 0}}}, "fitted exactly"),
        ({"parameters": {"r": lognormal(0.3, 0)}}, "log_sd|cv"),
        ({"parameters": {"r": {"prior": {"inverse_gamma": {"shape": 1, "scale": 1}}}}}, "only a sigma"),
        ({"parameters": {"r": {"bounds": [0.8, 1.5], **lognormal(0.2, 0.1)}}}, "parameters.r: 99% of its prior"),
        ({"parameters": {"msy": {"bounds": [1e5, 1e6]}}}, "99% of the default prior"),
        (
            {"parameters": {"k": {"prior": {"uniform": {"low": 1, "high": 2}}}, "sigma_process": {"fixed": 0.01}}},
            "no stock",
        ),
        ({"parameters": {"b_bmsy": {"year": 1990, **lognormal(1, 0.2)}}}, "from 2001 to 2009"),
        ({"parameters": {"f_fmsy": {"year": 2005, **lognormal(1, 0.2)}}}, "no catch in 2005"),
        ({"posterior": {"chains": 1}}, "posterior.chains"),
        ({"posterior": {"catch_error": 10}}, "10% is about 0.1"),
        ({"posterior": {"depletion_bounds": [1.3, 0.02]}}, "depletion_bounds"),
    ],
)
def test_what_cannot_be_honoured_is_refused_by_name(keys, message):
    with pytest.raises(aspicpy.InputError, match=message):
        posterior(read(**keys), 1)
