"""The questions to ask before using a fit for advice, after the ICES guidelines for SPiCT."""

import math
from collections.abc import Sequence

import numpy as np

from aspicpy.analyses.diagnose.result import Check, ResidualTests, Restart, Retrospective
from aspicpy.estimators.trust import RIVAL
from aspicpy.model.faults import listed
from aspicpy.model.fit import SUSPECT, Fit
from aspicpy.model.intervals import Sample
from aspicpy.model.trials import Bootstrap

SIGNIFICANCE = 0.05
LARGEST_RHO = 0.2
SHAPES = (0.1, 0.9)
WIDEST_RATIO = 10.0
LEAST_CONTRAST = 0.5


def checklist(
    bootstrap: Bootstrap, residuals: Sequence[ResidualTests], retrospective: Retrospective, restarts: Sequence[Restart]
) -> tuple[Check, ...]:
    fit = bootstrap.fit
    return (
        _converged(fit),
        _bounds(fit),
        _one_optimum(fit, restarts),
        _residuals(residuals),
        _retrospective(retrospective),
        _shape(fit),
        _precision(bootstrap),
        _contrast(fit),
    )


def _check(code: str, question: str, passed: bool | None, finding: str, advice: str) -> Check:
    return Check(code, question, passed, finding, "" if passed else advice)


def _converged(fit: Fit) -> Check:
    faults = [w.code.replace("_", " ") for w in fit.status.warnings if w.code in SUSPECT - {"at_bound"}]
    return _check(
        "converged",
        "Did the search converge on a sound fit?",
        not faults,
        f"Flagged: {listed(faults)}." if faults else "The search settled, and the stock can yield every catch.",
        "Follow the fit's warnings. Check the units of the catch, then fix B1/K or give r a prior.",
    )


def _bounds(fit: Fit) -> Check:
    pressed = fit.status.at_bound
    return _check(
        "bounds",
        "Are the estimates inside their bounds?",
        not pressed,
        f"At a bound: {listed(pressed)}." if pressed else "None is at a bound.",
        "Widen the bound. If the estimate follows it, the data do not fix that parameter: fix it or give it a prior.",
    )


def _one_optimum(fit: Fit, restarts: Sequence[Restart]) -> Check:
    best = fit.statistics.negative_log_likelihood
    rivals = sum(other.negative_log_likelihood < best + RIVAL for other in fit.optima[1:])
    strays = sum(restart.outcome in ("worse", "better") and restart.rise < RIVAL for restart in restarts)
    finding = f"Other optima that fit about as well: {rivals}." if rivals else "No close rival was found."
    if restarts:
        finding += f" {sum(r.outcome == 'same' for r in restarts)} of {len(restarts)} other starts led to this fit"
        finding += f", and {strays} to another that is about as good or better." if strays else "."
    return _check(
        "one_optimum",
        "Is there one optimum?",
        not (rivals or strays),
        finding,
        "Compare the stock's status at each optimum, and show the panel both. A fixed B1/K or a prior on r may decide.",
    )


def _residuals(residuals: Sequence[ResidualTests]) -> Check:
    tested = [tests for tests in residuals if not math.isnan(tests.runs_p)]
    failures = []
    for tests in tested:
        values = {"runs": tests.runs_p, "Ljung-Box": tests.ljung_box_p, "Shapiro-Wilk": tests.shapiro_p}
        if failed := [name for name, p in values.items() if p < SIGNIFICANCE]:
            failures.append(f"{tests.name[:30]} ({', '.join(failed)})")
    question = "Do the residuals look random?"
    if not tested:
        return Check("residuals", question, None, "No series has residuals enough to test.", "Judge the plots by eye.")
    advice = []
    if any(tests.runs_p < SIGNIFICANCE or tests.ljung_box_p < SIGNIFICANCE for tests in tested):
        advice.append(
            "For runs or autocorrelation, try another shape, catchability in blocks or process error "
            "(fit.estimator: state_space). While they remain, the intervals may be far too narrow."
        )
    if any(tests.shapiro_p < SIGNIFICANCE for tests in tested):
        advice.append("For residuals that are not normal, check the outlying years, and try fit.loss: absolute.")
    finding = f"p < {SIGNIFICANCE} for {listed(failures, 8)}." if failures else f"No test has p < {SIGNIFICANCE}."
    return _check("residuals", question, not failures, finding, " ".join(advice))


def _retrospective(retrospective: Retrospective) -> Check:
    question, rho = "Is the retrospective pattern small?", retrospective.mohn_rho
    known = {label: rho[key] for key, label in (("b_bmsy", "B/Bmsy"), ("f_fmsy", "F/Fmsy")) if not math.isnan(rho[key])}
    if not known:
        return Check("retrospective", question, None, "No peel was fitted.", "Fix a parameter, or ask for peels.")
    finding = f"Mohn's rho is {' and '.join(f'{value:+z.2f} for {label}' for label, value in known.items())}"
    finding += f"; the limit is {LARGEST_RHO} either way."
    if unsound := sum(peel.outcome != "good" for peel in retrospective.peels):
        finding += f" {unsound} of {len(retrospective.peels)} peels failed or are suspect."
    small = max(map(abs, known.values())) <= LARGEST_RHO
    return _check(
        "retrospective",
        question,
        None if small and unsound else small,
        finding,
        "Look for a recent change in catchability, reporting or productivity, and for indices that conflict. "
        "If the estimates swing without direction, fix B1/K or give r a prior.",
    )


def _shape(fit: Fit) -> Check:
    phi = fit.estimates.phi
    return _check(
        "shape",
        "Is the production curve realistic?",
        SHAPES[0] <= phi <= SHAPES[1],
        f"Bmsy/K is {phi:.2f}; it should be from {SHAPES[0]} to {SHAPES[1]}.",
        "Set model.shape to logistic or fox, or give phi a prior.",
    )


def _precision(bootstrap: Bootstrap) -> Check:
    question = "Is status known within a factor of ten?"
    advice = "Fix B1/K or the shape, give r a prior, or add an index. Until then, do not rely on the point estimate."
    codes = {warning.code for warning in bootstrap.status.warnings}
    if "too_few_trials" in codes:
        return Check("precision", question, False, "Too few bootstrap trials succeeded to give intervals.", advice)
    values = np.column_stack([bootstrap.values["b_bmsy"], bootstrap.values["f_fmsy"]])
    (b_low, b_high), (f_low, f_high) = Sample(values).limits([95.0], bootstrap.interval_kind)["95"]
    finding = f"95% intervals from {bootstrap.trials:,} trials: B/Bmsy {b_low:.3g} to {b_high:.3g}, "
    finding += f"F/Fmsy {f_low:.3g} to {f_high:.3g}."
    narrow = bool(b_high <= WIDEST_RATIO * b_low and f_high <= WIDEST_RATIO * f_low)
    if narrow and "many_replaced" in codes:
        return Check("precision", question, None, f"{finding} They leave out many trials that failed.", advice)
    return _check("precision", question, narrow, finding, advice)


def _contrast(fit: Fit) -> Check:
    return _check(
        "contrast",
        "Is there enough contrast?",
        fit.contrast >= LEAST_CONTRAST,
        f"The contrast index is {fit.contrast:.2f}; it should be {LEAST_CONTRAST} or more.",
        "Biomass has varied too little to show the production curve. Add earlier years, or give r or K a prior.",
    )
