"""What ICES asks of a diffusion fit before it is accepted, and the residuals and hindcast behind the answers."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import stats

from aspicpy.analyses.diagnose.hindcast import scored
from aspicpy.estimators.diffusion.prediction import next_index, one_step_residuals
from aspicpy.estimators.diffusion.remedies import next_prior
from aspicpy.model.assessment import Array
from aspicpy.model.diffusion_fit import DiffusionFit, Observed
from aspicpy.model.faults import listed
from aspicpy.runs.common.findings import Check, Hindcast, OneStepTests, Peel, Restart, Retrospective
from aspicpy.runs.common.residual_tests import FEWEST, ljung_box, runs_test
from aspicpy.runs.fit import checklist as common


def one_step_tests(fit: DiffusionFit) -> tuple[OneStepTests, ...]:
    """In the order of `fit.observations`, so the catch comes first."""
    residuals = one_step_residuals(fit) if fit.status.converged else [x.time * np.nan for x in fit.observations]
    return tuple(_tests(seen, values) for seen, values in zip(fit.observations, residuals, strict=True))


def _tests(seen: Observed, residuals: Array) -> OneStepTests:
    known = residuals[~np.isnan(residuals)]
    testable = len(known) >= FEWEST and np.ptp(known) > 0
    runs, runs_p = runs_test(known)
    autocorrelation, ljung_box_p = ljung_box(residuals) if testable else (math.nan, math.nan)
    return OneStepTests(
        name="Total catch" if seen.series is None else seen.name,
        kind="one_step",
        observations=len(known),
        rmse=math.sqrt(np.mean(seen.residual**2)),
        runs=runs,
        runs_p=runs_p if testable else math.nan,
        autocorrelation=autocorrelation,
        ljung_box_p=ljung_box_p,
        shapiro_p=float(stats.shapiro(known).pvalue) if testable else math.nan,
        residual=residuals,
        series=seen.series,
        time=seen.time,
        bias=float(known.mean()) if len(known) else math.nan,
        bias_p=float(stats.ttest_1samp(known, 0.0).pvalue) if testable else math.nan,
    )


def hindcast(fit: DiffusionFit, peels: Sequence[Peel]) -> Hindcast:
    """Each index's first value after each peel. Effort is not predicted, since the real catch all but gives it."""
    predicted, observed, naive = np.full((3, len(fit.series), len(peels)), np.nan)
    lead = [0] * len(fit.series)
    for seen in (seen for seen in fit.observations if seen.measure == "index"):
        assert seen.series is not None
        j = seen.series
        lead[j] = int(len(fit.series[j].weight) > len(fit.assessment.years) and fit.series[j].weight[-1] > 0)
        for i, peel in enumerate(peels):
            if isinstance(peel.fit, DiffusionFit) and (found := next_index(fit, peel.fit, j)):
                t, predicted[j, i] = found
                naive[j, i], observed[j, i] = seen.observed[t - 1 : t + 1]
    return scored(peels, tuple(lead), predicted, observed, naive)


def acceptance(
    fit: DiffusionFit, residuals: Sequence[OneStepTests], retrospective: Retrospective, restarts: Sequence[Restart]
) -> tuple[Check, ...]:
    """The seven points of the ICES guidelines for SPiCT, in their order."""
    own = next((warning.message for warning in fit.status.warnings if warning.code == "remedy"), "")
    step = own or next_prior(fit.assessment)
    checks = (
        _converged(fit, step),
        _variances(fit, step),
        _residuals(residuals),
        common.retrospective_check(retrospective, step),
        common.shape_check(fit),
        _precision(fit, step),
        common.optimum_check(fit, restarts, step),
    )
    return tuple(common.said_once(checks, step))


def _converged(fit: DiffusionFit, step: str) -> Check:
    finding = "The search settled inside the bounds." if fit.status.converged else "The search did not converge."
    if fit.status.converged and fit.status.at_bound:
        finding = f"At a bound: {listed(fit.status.at_bound)}."
    if artefacts := [warning.message for warning in fit.status.warnings if warning.code == "too_fast"]:
        finding = artefacts[0]
    sound = fit.status.converged and not fit.status.at_bound and not artefacts
    return common.judged("converged", "Did the search converge?", sound, finding, step)


def _variances(fit: DiffusionFit, step: str) -> Check:
    codes = {warning.code for warning in fit.status.warnings}
    finite = not codes & {"not_converged", "not_identified"}
    finding = "The Hessian is positive definite." if finite else "Some parameters have no standard error."
    if "negative_estimate" in codes:
        finite, finding = False, f"{finding} The process sigma is too large for stochastic reference points."
    return common.judged("variances", "Are all variances finite?", finite, finding, step)


def _residuals(residuals: Sequence[OneStepTests]) -> Check:
    question, failures = "Are the one-step-ahead residuals unbiased, independent and normal?", []
    for tests in residuals:
        values = {"bias": tests.bias_p, "autocorrelation": tests.ljung_box_p, "normality": tests.shapiro_p}
        if failed := [name for name, p in values.items() if p < common.SIGNIFICANCE]:
            worst = tests.time[np.nanargmax(np.abs(tests.residual))]
            failures.append(f"{tests.name[:30]} ({', '.join(failed)}; the largest is at {round(worst, 2):g})")
    advice = (
        "Check the outlying values, and give any that are doubtful less weight with `annual_weight` or `catch_weight`. "
        "Bias or autocorrelation points to a change in catchability: split that series in two."
    )
    finding = f"No test has p < {common.SIGNIFICANCE}."
    if failures:
        finding = f"p < {common.SIGNIFICANCE} for {listed(failures, 8)}."
    check = common.judged("residuals", question, not failures, finding, advice)
    if all(math.isnan(tests.bias_p) for tests in residuals):
        return replace(check, passed=None, finding="There are too few to test.", advice="Judge the plots by eye.")
    return check


def _precision(fit: DiffusionFit, step: str) -> Check:
    (b_low, b_high), (f_low, f_high) = (fit.latest.intervals[name]["95"] for name in ("b_bmsy", "f_fmsy"))
    finding = f"95% intervals: B/Bmsy {b_low:.3g} to {b_high:.3g}, F/Fmsy {f_low:.3g} to {f_high:.3g}."
    return common.judged(
        "precision",
        "Is status known within a factor of ten?",
        b_high <= common.WIDEST_RATIO * b_low and f_high <= common.WIDEST_RATIO * f_low,
        "There are no intervals." if math.isnan(b_low) else finding,
        f"Do not rely on the point estimate. {step}",
    )
