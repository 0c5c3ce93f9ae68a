"""The questions to ask before using a posterior for advice, after Carvalho and others (2021)."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from aspicpy.estimators.posterior.influence import from_priors
from aspicpy.estimators.posterior.result import Posterior
from aspicpy.estimators.posterior.words import label, together
from aspicpy.model.advice import set_option
from aspicpy.model.faults import listed
from aspicpy.runs.common.checks import (
    SIGNIFICANCE,
    SURPRISING,
    judged,
    precision_check,
    retrospective_check,
    too_few_residuals,
)
from aspicpy.runs.common.findings import Check, Diagnostics, PredictiveCheck
from aspicpy.runs.posterior.report import mixing_words

#: Recent process deviations are taken to have one sign when it is this probable.
LIKELY = 0.95
_IMPRECISE = (
    "Advise from the probabilities, which allow for this, and not from the medians. Only more data, or outside "
    "knowledge of r, B1/K or the stock's size, can narrow it."
)
_OUTSIDE = "Take priors on r and B1/K from the species' biology and the fishery's history"


def checklist(posterior: Posterior, diagnostics: Diagnostics) -> tuple[Check, ...]:
    checks = [_converged(posterior), _bounds(posterior), _informed(posterior)]
    if posterior.observed:
        step = "If it persists, base the advice on several plausible runs, with `project --ensemble`."
        checks += [
            _priors(posterior),
            _residuals(posterior, diagnostics),
            _predictive(posterior, diagnostics),
            _process(posterior, diagnostics),
        ]
        checks += [retrospective_check(diagnostics.retrospective, step), _hindcast(posterior, diagnostics)]
    return (*checks, precision_check(diagnostics.run, _IMPRECISE))


def _warned(posterior: Posterior, code: str) -> list[str]:
    return [warning.message for warning in posterior.status.warnings if warning.code == code]


def _from_warnings(code: str, question: str, messages: Sequence[str], otherwise: str) -> Check:
    """A warning's first sentence is its finding, and the rest its remedy."""
    parts = [message.partition(". ") for message in messages]
    finding = " ".join(f"{first}." for first, _, _ in parts) or otherwise
    return judged(code, question, not messages, finding, " ".join(dict.fromkeys(rest for _, _, rest in parts)))


def _converged(posterior: Posterior) -> Check:
    sound = f"{posterior.draws:,} draws: {mixing_words(posterior)}."
    return _from_warnings("converged", "Did the chains converge?", _warned(posterior, "not_converged"), sound)


def _bounds(posterior: Posterior) -> Check:
    question = "Are the draws clear of their bounds?"
    return _from_warnings("bounds", question, _warned(posterior, "near_bound"), "None piles up against a limit.")


def _priors(posterior: Posterior) -> Check:
    question, sound = "Do the data agree with the priors?", "No prior that sways the answer is contradicted."
    return _from_warnings("priors", question, _warned(posterior, "prior_conflict"), sound)


def _informed(posterior: Posterior) -> Check:
    question = "Do the indices inform MSY and status?"
    if not posterior.observed:
        advice = f"Present the result as what the priors imply. {_OUTSIDE}, and give one on `depletion`."
        return Check("informed", question, False, "There is no index, so no test of fit can be made.", advice)
    weak = from_priors(posterior.movement)
    names = [label(posterior.assessment, name) for name in weak]
    finding = f"They say little of {together(names)}." if weak else "They narrow or move each of them."
    advice = f"The priors carry the answer, so they must be defended. {_OUTSIDE}, and show a run with others."
    return judged("informed", question, None if weak == ["msy"] else not weak, finding, advice)


def _residuals(posterior: Posterior, diagnostics: Diagnostics) -> Check:
    question = "Do the residuals look random?"
    tested = [tests for tests in diagnostics.residuals if not math.isnan(tests.runs_p)]
    if not tested:
        return too_few_residuals(question)
    failed = [tests.name[:30] for tests in tested if tests.runs_p < SIGNIFICANCE]
    finding = f"The runs test has p < {SIGNIFICANCE} for {listed(failed, 8)}." if failed else "Every runs test passes."
    return judged("residuals", question, not failed, finding, _for_patterns(posterior))


def _for_patterns(posterior: Posterior) -> str:
    """What to do about an index whose errors run together."""
    lead = "While errors come in runs, the intervals may be too narrow."
    split = "If a series' gear, area or method changed, split its column in two at that year."
    if len(posterior.observed) > 1:
        return f"{lead} The indices may conflict: see under Influence what each one does to the answer. {split}"
    if not posterior.values["sigma_process"].any():
        return f"{lead} Allow process error: {set_option('parameters.sigma_process', None)}"
    return f"{lead} {split} If the index comes from another assessment, use the surveys behind it instead."


def _surprises(check: PredictiveCheck) -> list[str]:
    return [name for name, p in check.p.items() if p < SURPRISING]


def _surprise_words(check: PredictiveCheck) -> str:
    return ", ".join(f"outlier in {check.outlier_year}" if name == "outlier" else name for name in _surprises(check))


def _predictive(posterior: Posterior, diagnostics: Diagnostics) -> Check:
    question = "Could the model have given these indices?"
    tested = [
        check for check in diagnostics.predictive if check.series is not None and not math.isnan(check.p["spread"])
    ]
    if not tested:
        return Check("predictive", question, None, "No series is long enough to test.", "Judge the plots by eye.")
    failed = [f"{check.name[:30]} ({_surprise_words(check)})" for check in tested if _surprises(check)]
    finding = f"A predictive check has p < {SURPRISING} for {listed(failed, 8)}." if failed else "Every check passes."
    return judged("predictive", question, not failed, finding, " ".join(_index_advice(posterior, diagnostics, tested)))


def _index_advice(posterior: Posterior, diagnostics: Diagnostics, tested: Sequence[PredictiveCheck]) -> Iterator[str]:
    faults = {name for check in tested for name in _surprises(check)}
    if "outlier" in faults:
        yield "Check each outlier against its source, and see under Influence whether it matters."
    if "spread" in faults:
        yield "A series scatters more than its errors allow: free its `sigma`, or widen that prior."
    if "bias" in faults:
        yield "A series lies to one side of its predictions: check its units, and any `q` that is fixed or shared."
    if "trend" in faults:
        yield "A series drifts away from its predictions, as it would if its catchability crept."
    if faults & {"trend", "autocorrelation"}:
        said = any(tests.runs_p < SIGNIFICANCE for tests in diagnostics.residuals)
        yield "The advice on residuals applies." if said else _for_patterns(posterior)


def _process(posterior: Posterior, diagnostics: Diagnostics) -> Check:
    question, recent = "Are the process deviations mere chance, as projections suppose?", diagnostics.recent_deviation
    if not posterior.values["sigma_process"].any():
        return Check("process", question, True, "The model has none.", "")
    check = diagnostics.predictive[-1]
    if check.series is not None or math.isnan(check.p["spread"]):
        return Check("process", question, None, "The indices span too few years to tell.", "Judge the plot by eye.")
    faults, advice = _surprises(check), []
    finding = f"p < {SURPRISING} for {_surprise_words(check)}." if faults else "They pass the predictive checks."
    carried = bool(np.any(posterior.autocorrelation))  # a run of good or bad years is then expected, and projected
    if recent and not carried and max(recent.p_negative, 1.0 - recent.p_negative) > LIKELY:
        poor, years = recent.p_negative > 0.5, f"{recent.first_year}-{recent.last_year}"
        finding = f"{finding} " * bool(faults) + f"In {years} they average {recent.median:+.2f} a year."
        advice.append(
            "The stock has lately grown less than the model expects. If that lasts, the projections are too hopeful: "
            "advise for a few years only, and at a higher `projection.probability`."
            if poor
            else "The stock has lately grown more than the model expects. Before raising the catch on that account, "
            "rule out a rise in catchability."
        )
    if "outlier" in faults:
        advice.append(f"Check the catch of {check.outlier_year}, and the indices on either side of it.")
    if {"bias", "trend", "autocorrelation"} & {*faults}:
        advice.append(
            "Good and bad years come in spells, as with changing productivity, misreported catches or an index from "
            "another assessment. Projections allow less for that, so they understate risk beyond the first few years."
        )
    if "spread" in faults:
        advice.append("The process sigma is held too low: free `parameters.sigma_process`, or widen its prior.")
    return judged("process", question, not advice, finding, " ".join(advice))


def _hindcast(posterior: Posterior, diagnostics: Diagnostics) -> Check:
    question, cast = "Does the model predict the next year's indices?", diagnostics.hindcast
    count, outside, scores = sum(cast.predictions), sum(cast.outside), [x for x in cast.mase if not math.isnan(x)]
    if not scores:
        more = min(len(posterior.assessment.years) - 1, len(diagnostics.retrospective.peels) + 5)
        return Check("hindcast", question, None, "No observation was predicted.", f"Ask for more peels: --peels {more}")
    skilled = sum(score < 1 for score in scores)
    finding = (
        f"MASE is {scores[0]:.2f}" if len(scores) == 1 else f"MASE is below 1 for {skilled} of {len(scores)} series"
    )
    finding += f", and {count - outside} of {count} observations are inside their 95% intervals."
    chance = sum(math.comb(count, k) * 0.05**k * 0.95 ** (count - k) for k in range(outside, count + 1))
    if chance < SIGNIFICANCE:
        advice = (
            "Recent years have surprised the model, so its projections are too sure. Advise for a year or two only."
        )
        return Check("hindcast", question, False, finding, advice)
    advice = "It does no better than repeating the last value, which with few predictions is often chance."
    return judged("hindcast", question, True if skilled else None, finding, f"{advice} Rely on its intervals.")
