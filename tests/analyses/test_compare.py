"""AICc and the F test are given where they are valid, and refused with a reason where they are not."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import f as f_distribution
from stocks import SAMPLES, published, with_fit, with_parameters

import aspicpy
from aspicpy.analyses.compare.compute import compare
from aspicpy.analyses.compare.figures import compare_figures
from aspicpy.analyses.compare.yield_curves import equilibrium_curve
from aspicpy.estimators import fit
from aspicpy.formats import read
from aspicpy.model.assessment import Catchability, Model, Parameter, Prior, Series

HAKE = published("hake", b1_k=1.0)
CATCH, INDEX = HAKE.series[0].catch, HAKE.series[0].index


def against_hake(other, base=HAKE):
    return compare({"base": fit(base), "other": fit(other)})


def test_the_shape_test_agrees_with_aspics():
    general = read(SAMPLES.parent / "tests/aspic5/skewed_genfit.inp")
    own = fit(general).shape_test
    found = against_hake(general, with_parameters(general, phi=Parameter(fixed=0.5)))
    for test in (own, found.f_tests[0]):  # ASPIC steps through the year, which moves its objectives by 1e-4
        assert test.degrees_of_freedom == (1, 54)
        assert test.p_value == pytest.approx(0.1226, abs=0.001)
    assert [run.aicc for run in found.runs] == pytest.approx([-354.081, -354.319], abs=0.02)


def test_splitting_a_series_is_the_same_test_as_a_block_of_catchability():
    early = HAKE.years < 1975
    halves = Series("a", CATCH, np.where(early, INDEX, np.nan)), Series("b", index=np.where(early, np.nan, INDEX))
    blocked = replace(HAKE.series[0], catchability=Catchability("blocks", (1975,)))
    split, block = (against_hake(replace(HAKE, series=series)) for series in (halves, (blocked,)))
    simple, fuller = (run.objective for run in split.runs)
    statistic = (simple - fuller) / (fuller / 20)
    for test in (split.f_tests[0], block.f_tests[0]):
        assert (test.statistic, test.p_value) == pytest.approx(
            (statistic, f_distribution.sf(statistic, 1, 20)), rel=1e-5
        )


def test_least_squares_on_logs_is_put_on_the_scale_of_a_full_likelihood():
    weighted = replace(HAKE, series=(replace(HAKE.series[0], annual_weight=np.linspace(0.5, 3, 24)),))
    found = against_hake(with_fit(weighted, loss="likelihood"), weighted)  # the same model, written two ways
    assert [run.akaike_weight for run in found.runs] == pytest.approx([0.5, 0.5], abs=1e-6)
    assert "least-squares" in found.f_tests[0].reason


@pytest.mark.parametrize(
    ("other", "words"),
    [
        (published("albacore"), "observations"),
        (with_fit(HAKE, loss="absolute"), "likelihood"),
        (with_fit(HAKE, condition_on="effort"), "conditioning"),
        (with_fit(HAKE, estimator="equilibrium"), "no likelihood"),
        (with_parameters(HAKE, r=Parameter(prior=Prior("lognormal", (0.3, 0.5)))), "priors"),
    ],
)
def test_aicc_is_refused_with_the_reason(other, words):
    found = against_hake(other)
    assert np.isnan([run.aicc for run in found.runs]).all()
    assert words in found.runs[1].reason
    assert not found.f_tests


def test_models_that_are_not_nested_have_aicc_but_no_f_test():
    found = against_hake(replace(published("hake"), model=Model("fox")))
    assert np.isfinite(found.runs[1].aicc)
    assert "special case" in found.f_tests[0].reason


def test_the_command_compares_one_file_under_several_estimators(cli, samples):
    run = cli("compare", "noisy.yaml", "--estimators", "observation,kalman,process", "--json", "--plots", "svg")
    assert [each["settings"]["fit"]["estimator"] for each in run.json["runs"]] == ["observation", "kalman", "process"]
    assert [each["group"] for each in run.json["runs"]] == [1, 1, None]
    assert "comparison only" in (samples / "noisy.compare.txt").read_text(encoding="utf-8")
    assert (samples / "noisy.compare.svg").exists() and (samples / "noisy.yield_effort.svg").exists()
    assert cli("compare", "noisy.yaml").status == 2


@pytest.mark.parametrize("estimator", ["observation", "process", "equilibrium"])
@pytest.mark.parametrize("shape", ["logistic", "fox", "generalized"])
def test_each_equilibrium_curve_peaks_at_its_msy_and_follows_the_formula(estimator, shape):
    result = fit(published("hake", b1_k=1.0, shape=shape, estimator=estimator))
    found, (effort, catch) = result.estimates, equilibrium_curve(result, 0)
    assert (effort[catch.argmax()], catch.max()) == pytest.approx((found.effort_msy[0], found.msy))
    if estimator != "equilibrium":  # which has no q, K or r
        f, p = found.q[0] * effort, found.n - 1
        level = np.exp(-f / found.r) if shape == "fox" else (1 - p * f / found.r) ** (1 / p)
        assert catch == pytest.approx(f * found.k * level, abs=1e-6)


def test_runs_share_a_panel_only_if_their_efforts_have_the_same_units():
    rescaled = replace(HAKE, series=(Series("hake", catch=CATCH, index=10 * INDEX),))
    survey = replace(HAKE, series=(Series("catch", catch=CATCH), Series("survey", index=INDEX)))
    runs = {"a": HAKE, "b": with_fit(HAKE, estimator="equilibrium"), "c": rescaled, "no effort": survey}
    figure = list(compare_figures(compare({name: fit(run) for name, run in runs.items()})))[-1].draw()
    assert [set(axes.get_legend_handles_labels()[1]) & {*runs} for axes in figure.axes] == [{"a", "b"}, {"c"}]


def test_three_models_of_one_table_are_given_as_their_own_commands_give_them(cli, samples):
    quick = "--set", "series=[{catch: catch, index: cpue, timing: start}]", "--json"
    run = cli("compare", "hake.yaml", "--estimators", "observation,kalman,jabba,diffusion", *quick, "--plots", "svg")
    *fits, jabba, diffusion = run.json["runs"]
    alone = cli("posterior", "hake.yaml", "--set", "posterior.conventions=jabba", *quick).json["posterior"]
    for name in ("msy", "b_bmsy", "f_fmsy"):
        assert jabba["reported"][name] == jabba["estimates"][name] == alone["median"][name]
        assert jabba["reported"]["intervals"][name]["95"] == pytest.approx(alone["intervals"][name]["95"])
    alone = cli("fit", "hake.yaml", "--set", "fit.estimator=diffusion", *quick).json
    assert diffusion["reported"]["msy"] == alone["stochastic"]["msy"] < alone["estimates"]["msy"]
    assert diffusion["reported"]["intervals"]["f_fmsy"]["95"] == alone["latest"]["intervals"]["f_fmsy"]["95"]
    assert [each["group"] for each in fits] == [1, 1]
    for each in (jabba, diffusion):
        assert (each["group"], each["aicc"], each["akaike_weight"]) == (None, None, None) and each["reason"]
    assert {name for test in run.json["f_tests"] for name in (test["simple"], test["complex"])} == {
        "observation",
        "kalman",
    }
    assert "medians" in (samples / "hake.compare.txt").read_text(encoding="utf-8")
    assert (samples / "hake.compare.svg").exists()


def test_a_file_whose_advice_rests_on_a_posterior_is_compared_as_one(cli, samples):
    runs = cli("compare", "hake.yaml", "hake_posterior.yaml", "--json").json["runs"]
    assert [run["reported"]["kind"] for run in runs] == ["fit", "posterior"]
    assert "`posterior`?" in cli("compare", "hake.yaml", "--estimators", "kalman,posterier").err


def test_the_api_takes_a_posterior_beside_what_it_fits():
    posterior = aspicpy.posterior(SAMPLES / "hake.yaml")
    found = aspicpy.compare({"fit": SAMPLES / "hake.yaml", "posterior": posterior})
    assert found.runs[1].reported.msy == posterior.median["msy"] and np.isnan(found.runs[1].objective)


def test_diffusion_fits_have_no_aicc_even_beside_each_other():
    found = compare(
        {shape: fit(published("hake", shape=shape, estimator="diffusion")) for shape in ("logistic", "fox")}
    )
    assert np.isnan([run.aicc for run in found.runs]).all() and not found.f_tests
