"""The questions to ask before using a fit for advice, after the ICES guidelines for SPiCT."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from aspicpy.estimators import remedies
from aspicpy.estimators.classical.trust import RIVAL, step_for
from aspicpy.estimators.definition import estimator_of
from aspicpy.model.faults import listed
from aspicpy.model.fit import SUSPECT, Fit
from aspicpy.model.intervals import Sample
from aspicpy.model.trials import Bootstrap
from aspicpy.runs.common.checks import (
    SIGNIFICANCE,
    WIDEST_RATIO,
    judged,
    precision_check,
    retrospective_check,
    said_once,
    too_few_residuals,
)
from aspicpy.runs.common.findings import Check, Diagnostics, ResidualTests, Restart
from aspicpy.runs.fit.run import FitRun

SHAPES = (0.1, 0.9)
LEAST_CONTRAST = 0.5


def checklist(diagnostics: Diagnostics, bootstrap: Bootstrap) -> tuple[Check, ...]:
    fit = bootstrap.fit
    step = step_for(fit, list(bootstrap.replaced_by_cause))
    checks = (
        _converged(fit),
        _bounds(fit),
        optimum_check(fit, diagnostics.restarts, step),
        _residuals(fit, diagnostics.residuals),
        retrospective_check(diagnostics.retrospective, step),
        shape_check(fit),
        _precision(bootstrap, step),
        _contrast(fit, step),
        _first_biomass(bootstrap),
    )
    return tuple(said_once(checks, step))


def _own_advice(fit: Fit) -> str:
    """The fit's warning that carries its next step."""
    return next((w.message for w in fit.status.warnings[::-1] if w.code in SUSPECT), "")


def _converged(fit: Fit) -> Check:
    faults = [w.code.replace("_", " ") for w in fit.status.warnings if w.code in SUSPECT - {"at_bound"}]
    return judged(
        "converged",
        "Did the search converge on a sound fit?",
        not faults,
        f"Flagged: {listed(faults)}." if faults else "The search settled, and the stock can yield every catch.",
        "See the advice on bounds." if fit.status.at_bound else _own_advice(fit),
    )


def _bounds(fit: Fit) -> Check:
    pressed = fit.status.at_bound
    return judged(
        "bounds",
        "Are the estimates inside their bounds?",
        not pressed,
        f"At a bound: {listed(pressed)}." if pressed else "None is at a bound.",
        _own_advice(fit),
    )


def optimum_check(fit: Fit, restarts: Sequence[Restart], step: str) -> Check:
    best = fit.statistics.negative_log_likelihood
    rivals = sum(other.negative_log_likelihood < best + RIVAL for other in fit.optima[1:])
    strays = sum(restart.outcome in ("worse", "better") and restart.rise < RIVAL for restart in restarts)
    finding = f"Other optima that fit about as well: {rivals}." if rivals else "No close rival was found."
    if restarts:
        finding += f" {sum(r.outcome == 'same' for r in restarts)} of {len(restarts)} other starts led to this fit"
        finding += f", and {strays} to another that is about as good or better." if strays else "."
    return judged(
        "one_optimum",
        "Is there one optimum?",
        not (rivals or strays),
        finding,
        f"Compare the stock's status at each optimum, and report both. {step}",
    )


def _residuals(fit: Fit, residuals: Sequence[ResidualTests]) -> Check:
    tested = [tests for tests in residuals if not math.isnan(tests.runs_p)]
    failures = []
    for tests in tested:
        values = {"runs": tests.runs_p, "Ljung-Box": tests.ljung_box_p, "Shapiro-Wilk": tests.shapiro_p}
        if failed := [name for name, p in values.items() if p < SIGNIFICANCE]:
            failures.append(f"{tests.name[:30]} ({', '.join(failed)})")
    question = "Do the residuals look random?"
    if not tested:
        return too_few_residuals(question)
    finding = f"p < {SIGNIFICANCE} for {listed(failures, 8)}." if failures else f"No test has p < {SIGNIFICANCE}."
    return judged("residuals", question, not failures, finding, _residual_advice(fit, tested))


def _residual_advice(fit: Fit, tested: Sequence[ResidualTests]) -> str:
    assessment, advice = fit.assessment, []
    if skewed := [tests for tests in tested if tests.shapiro_p < SIGNIFICANCE]:
        years = (f"{fit.series_years[np.nanargmax(np.abs(t.residual))]} in {t.name[:30]}" for t in skewed)
        advice.append(f"For residuals that are not normal, check the most outlying value: {listed(years, 4)}.")
    if any(t.runs_p < SIGNIFICANCE or (t.ljung_box_p < SIGNIFICANCE and t.autocorrelation > 0) for t in tested):
        advice.append(f"While residuals come in runs, intervals may be far too narrow. {remedies.for_runs(assessment)}")
    elif not skewed:
        advice.append("Residuals that alternate in sign are often chance. Look at the plots, and else keep the fit.")
    elif assessment.fit.loss == "log" and estimator_of(assessment).takes_extensions and not assessment.fit.reweight:
        advice.append("If it is right, try a loss that gives outliers less say: --set fit.loss=absolute")
    else:
        advice.append("If it is right, see under Influence how much it matters.")
    return " ".join(advice)


def shape_check(fit: Fit) -> Check:
    phi = fit.estimates.phi
    return judged(
        "shape",
        "Is the production curve realistic?",
        SHAPES[0] <= phi <= SHAPES[1],
        f"Bmsy/K is {phi:.2f}; it should be from {SHAPES[0]} to {SHAPES[1]}.",
        f"Take the nearest usual shape: --set model.shape={'fox' if phi < 0.5 else 'logistic'}",
    )


def _precision(bootstrap: Bootstrap, step: str) -> Check:
    advice, codes = (
        f"Do not rely on the point estimate. {step}",
        {warning.code for warning in bootstrap.status.warnings},
    )
    check = precision_check(FitRun(bootstrap.fit, bootstrap), advice, f" from {bootstrap.trials:,} trials")
    if "too_few_trials" in codes:
        return replace(
            check, passed=False, finding="Too few bootstrap trials succeeded to give intervals.", advice=advice
        )
    if check.passed and "many_replaced" in codes:
        return replace(
            check, passed=None, finding=f"{check.finding} They leave out many trials that failed.", advice=advice
        )
    return check


def _contrast(fit: Fit, step: str) -> Check:
    return judged(
        "contrast",
        "Is there enough contrast?",
        fit.contrast >= LEAST_CONTRAST,
        f"The contrast index is {fit.contrast:.2f}; it should be {LEAST_CONTRAST} or more.",
        f"Biomass has varied too little to show the production curve. Add earlier years if there are any. {step}",
    )


def _first_biomass(bootstrap: Bootstrap) -> Check:
    fit, question = bootstrap.fit, "Is the starting biomass determined and credible?"
    finding = f"B1/K is {fit.estimates.b1_k:.2g}"
    if not any(parameter.name == "b1_k" and parameter.estimated for parameter in fit.parameters):
        return Check("first_biomass", question, True, f"{finding}, and is not estimated.", "")
    low, high = Sample(bootstrap.values["b1_k"][:, None]).limits([95.0], "percentile")["95"][0]
    finding += f" (95% of trials: {low:.2g} to {high:.2g})" if bootstrap.trials > 1 else ""
    warned = {warning.code: warning.message for warning in fit.status.warnings}
    if "depleted_start" in warned:
        return Check(
            "first_biomass", question, False, f"{finding}, after negligible catches.", warned["depleted_start"]
        )
    pressed = "b1_k" in fit.status.at_bound or bootstrap.replaced_by_cause.get("b1_k", 0) > bootstrap.trials / 10
    loose = bool("undetermined_start" in warned or pressed or high > WIDEST_RATIO * low)
    finding += ", which the data hardly determine." if loose else "."
    return judged("first_biomass", question, not loose, finding, remedies.for_start(fit.assessment))
