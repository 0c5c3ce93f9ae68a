"""The checks that every model's checklist shares, and the frame for its own."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from aspicpy.runs.common.findings import Check, Retrospective
from aspicpy.runs.common.run import STATUS, Run

SIGNIFICANCE = 0.05
#: A predictive check fails below this. It is stricter than `SIGNIFICANCE` because each series has five.
SURPRISING = 0.01
LARGEST_RHO = 0.2
WIDEST_RATIO = 10.0


def judged(code: str, question: str, passed: bool | None, finding: str, advice: str) -> Check:
    return Check(code, question, passed, finding, "" if passed else advice)


def said_once(checks: Sequence[Check], step: str) -> Iterator[Check]:
    """Several checks may call for the same long line."""
    first = next((check for check in checks if step in check.advice), None)
    for check in checks:
        if first and check is not first and "--set" in step:
            pointer = f"The line given for {first.code.replace('_', ' ')} helps here too."
            yield replace(check, advice=check.advice.replace(step, pointer))
        else:
            yield check


def retrospective_check(retrospective: Retrospective, step: str) -> Check:
    question, rho = "Is the retrospective pattern small?", retrospective.mohn_rho
    known = {label: rho[key] for key, label in (("b_bmsy", "B/Bmsy"), ("f_fmsy", "F/Fmsy")) if not math.isnan(rho[key])}
    if not known:
        advice = step if retrospective.peels else "Ask for peels: --peels 5"
        return Check("retrospective", question, None, "No peel was fitted.", advice)
    finding = f"Mohn's rho is {' and '.join(f'{value:+z.2f} for {label}' for label, value in known.items())}"
    finding += f"; the limit is {LARGEST_RHO} either way."
    if unsound := sum(peel.outcome != "good" for peel in retrospective.peels):
        finding += f" {unsound} of {len(retrospective.peels)} peels failed or are suspect."
    small = max(map(abs, known.values())) <= LARGEST_RHO
    return judged(
        "retrospective",
        question,
        None if small and unsound else small,
        finding,
        "Look for a recent change in catchability, reporting or productivity, and for indices that conflict. "
        f"Estimates that swing without direction only need steadying. {step}",
    )


def too_few_residuals(question: str, finding: str = "No series has residuals enough to test.") -> Check:
    return Check("residuals", question, None, finding, "Judge the plots by eye.")


def precision_check(run: Run, advice: str, source: str = "") -> Check:
    """`source` says where the intervals come from, as in " from 200 trials"."""
    estimates = run.estimates([95.0])
    (b_low, b_high), (f_low, f_high) = (estimates[name].limits("95") for name in STATUS)
    finding = f"95% intervals{source}: B/Bmsy {b_low:.3g} to {b_high:.3g}, F/Fmsy {f_low:.3g} to {f_high:.3g}."
    return judged(
        "precision",
        "Is status known within a factor of ten?",
        b_high <= WIDEST_RATIO * b_low and f_high <= WIDEST_RATIO * f_low,
        "There are no intervals." if math.isnan(b_low) else finding,
        advice,
    )
