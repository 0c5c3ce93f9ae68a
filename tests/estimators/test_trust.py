"""What a fit warns of, and whether pasting its advice mends it."""

import shlex
from dataclasses import replace

import numpy as np
import pytest
from stocks import SAMPLES, assessment_of, codes, published, with_bootstrap, with_fit, with_parameters

from aspicpy import formats, read
from aspicpy.analyses.diagnose.compute import diagnose
from aspicpy.estimators import fit, remedies, resume
from aspicpy.estimators.classical.edge import is_on_edge
from aspicpy.estimators.first_biomass import likely_start
from aspicpy.kernels.dynamics.stocks import Stocks
from aspicpy.model.assessment import Catchability, Parameter, Series
from aspicpy.render.document import Document, Paragraph, Section
from aspicpy.render.text import render_text
from aspicpy.runs.fit.bootstrap.compute import bootstrap

TESTS = SAMPLES.parent / "tests"


def changed(assessment, text):
    """With the options that end `text`."""
    words = shlex.split(text.rpartition(": ")[2])
    assert set(words[::2]) == {"--set"}
    return formats.from_mapping(formats.settings(assessment, data=True, defaults=False), words[1::2])


def message(result, code):
    return next(warning.message for warning in result.status.warnings if warning.code == code)


def hard_fished(seed, indices=4, process_error=0.0):
    """A stock with MSY 200, and its final B/Bmsy."""
    generator, stocks, biomass, rows = np.random.default_rng(seed), Stocks(1000.0, 0.4, 2.0), 900.0, []
    for f in 0.4 * np.interp(np.arange(40), [0, 10, 28, 39], [0.3, 1.6, 1.6, 0.6]):
        year = stocks.fish(biomass, f)
        biomass = year.end[0] * generator.lognormal(0.0, process_error)
        rows.append((year.catch[0], year.mean[0]))
    catch, mean = np.transpose(rows)
    series = (Series(f"s{j}", None if j else catch, mean * generator.lognormal(0, 0.15, 40)) for j in range(indices))
    return assessment_of(*series, parameters={"b1_k": Parameter(fixed=0.9)}), biomass / 500.0


@pytest.mark.parametrize("settings", [{}, {"loss": "absolute"}, {"loss": "likelihood"}, {"reweight": True}])
def test_an_unstable_stock_that_the_indices_determine_is_not_flagged(settings):
    assessment, b_bmsy = hard_fished(1)
    result = fit(with_fit(assessment, **settings))
    layout, optima = resume(result)
    assert is_on_edge(layout, optima[0])
    assert not result.status.suspect
    assert (result.estimates.msy, result.estimates.b_bmsy) == pytest.approx((200.0, b_bmsy), rel=0.05)


def test_the_refit_with_process_error_starts_from_a_stock_that_survives():
    found = fit(read(SAMPLES.parent / "tests" / "hard" / "smoother_collapses.yaml"))
    layout, optima = resume(found)
    assert is_on_edge(layout, optima[0])
    assert "knife_edge" not in codes(found)
    assert found.estimates.msy == pytest.approx(280_000, rel=0.05)


def test_an_edge_that_mimics_process_error_is_flagged_and_the_advice_mends_it():
    assessment, b_bmsy = hard_fished(2, process_error=0.2)
    result = fit(assessment)
    advice = message(result, "knife_edge")
    assert result.status.suspect and "aspicpy posterior" in advice
    mended = fit(changed(assessment, advice))
    assert not mended.status.suspect
    assert abs(mended.estimates.b_bmsy - b_bmsy) < abs(result.estimates.b_bmsy - b_bmsy)


def late_index():
    """Hake, after fifteen years of negligible catches."""
    hake = published("hake").series[0]
    catch, index = np.r_[np.ones(15), hake.catch], np.r_[np.full(17, np.nan), hake.index[2:]]
    return assessment_of(Series("hake", catch, index))


def test_a_depleted_start_after_negligible_catches_is_warned_of_and_fails_a_check():
    result = fit(with_bootstrap(late_index(), trials=20))
    assert result.estimates.b1_k < 0.1
    advice = message(result, "depleted_start")
    assert advice.endswith("--set parameters.b1_k.fixed=1")
    checks = {check.code: check for check in diagnose(result, 0, influence=False, jobs=1).checklist}
    assert checks["first_biomass"].passed is False
    assert not codes(fit(changed(result.assessment, advice)))


def test_the_first_years_decide_what_is_offered_for_b1_k():
    years, flat = np.arange(20), np.ones(20)
    closed = np.where(years < 5, 1.0, 100.0)
    assert likely_start(assessment_of(Series("new fishery", closed, flat))) == (1.0, 0.0)
    median, cv = likely_start(assessment_of(Series("after a closure", closed, np.where(years < 5, 0.2, 1.0))))
    assert median < 0.2 and cv > 0
    median, cv = likely_start(assessment_of(Series("long fished", 100.0 * flat, flat)))
    assert median < 0.8 and cv > 0


def test_only_a_bound_beyond_which_the_fit_settles_is_to_be_lifted_alone():
    tight = with_parameters(published("hake", b1_k=0.9), msy=Parameter(bounds=(100, 240)))
    advice = message(fit(tight), "at_bound")
    assert advice.endswith(": --set parameters.msy.bounds=null")
    assert fit(changed(tight, advice)).estimates.msy == pytest.approx(fit(published("hake", b1_k=0.9)).estimates.msy)
    lobster = read(TESTS / "aspic5/lobster.inp")  # whose MSY would follow its bound to zero
    advice = message(fit(lobster), "at_bound")
    assert "prior" in advice and not fit(changed(lobster, advice)).status.suspect


def test_a_stock_held_too_small_for_its_catches_is_given_room():
    held = with_parameters(published("hake", b1_k=0.9), msy=Parameter(fixed=20.0), k=Parameter(fixed=500.0))
    assert not fit(changed(held, message(fit(held), "not_converged"))).status.suspect


@pytest.mark.parametrize(
    "assessment",
    [
        published("hake"),
        published("hake", shape="generalized", loss="absolute"),
        published("hake", shape="fox", condition_on="effort", reweight=True),
        published("hake", estimator="kalman"),
        published("hake", estimator="total_error"),
        replace(published("hake"), series=(replace(published("hake").series[0], catchability=Catchability("trend")),)),
    ],
)
def test_a_line_is_accepted_and_is_never_offered_again(assessment):
    mended = changed(assessment, remedies.next_step(assessment, process_error=True))
    assert "--set" not in remedies.next_step(mended, process_error=True)


def test_a_bootstrap_says_when_residuals_suggest_process_error():
    hake = bootstrap(fit(with_bootstrap(published("hake", b1_k=0.9), trials=10)), 1)
    assert "aspicpy posterior" in message(hake, "process_error") and not hake.status.suspect
    assert "process_error" not in codes(bootstrap(fit(with_bootstrap(hard_fished(1)[0], trials=10)), 1))


@pytest.mark.parametrize(("loss", "offered"), [("log", True), ("absolute", False)])
def test_the_checklist_offers_a_robust_loss_only_if_it_is_not_set(loss, offered):
    assessment = hard_fished(1, indices=1)[0]
    assessment.series[0].index[5] *= 4.0
    result = fit(with_bootstrap(with_fit(assessment, loss=loss), trials=10))
    advice = next(c.advice for c in diagnose(result, 0, influence=False, jobs=1).checklist if c.code == "residuals")
    assert "1985" in advice and ("fit.loss=absolute" in advice) == offered


def test_a_line_is_never_wrapped_in_a_report():
    advice = remedies.next_step(published("hake"), process_error=True)
    text = render_text(Document("Hake", [Section("", [Paragraph(advice)])]), width=60)
    assert text.splitlines()[-1].strip() == advice.rpartition(": ")[2]
