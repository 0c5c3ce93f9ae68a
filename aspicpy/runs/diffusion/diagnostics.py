"""How a diffusion fit is diagnosed: one-step-ahead residuals, and what ICES asks before it is accepted."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import stats

from aspicpy.estimators.diffusion.prediction import next_index, one_step_residuals, process_residuals
from aspicpy.estimators.diffusion.remedies import next_prior
from aspicpy.model.assessment import Array, Years
from aspicpy.model.diffusion_fit import DiffusionFit
from aspicpy.model.errors import InputError, Notice
from aspicpy.model.faults import listed, spans
from aspicpy.runs.common.checks import (
    SIGNIFICANCE,
    judged,
    precision_check,
    retrospective_check,
    said_once,
    too_few_residuals,
)
from aspicpy.runs.common.diagnoser import Diagnoser, Reduce
from aspicpy.runs.common.findings import Check, Diagnostics, OneStepTests, Refit
from aspicpy.runs.common.residual_tests import box_pierce, tests_of
from aspicpy.runs.common.run import History
from aspicpy.runs.diffusion.run import DiffusionRun
from aspicpy.runs.fit.checklist import optimum_check, shape_check
from aspicpy.runs.fit.diagnostics import SearchDiagnoser, same_optimum

_RIVAL = "A rival optimum fits better, with"


class DiffusionDiagnoser(SearchDiagnoser[DiffusionRun]):
    peer = "SPiCT, which takes the means over the last year"

    @cached_property
    def _one_step(self) -> tuple[OneStepTests, ...]:
        fit = self.run.fit
        residuals = one_step_residuals(fit) if fit.status.converged else [x.time * np.nan for x in fit.observations]
        return tuple(
            _tests("Total catch" if s.series is None else s.name, s.series, s.time, values, s.residual)
            for s, values in zip(fit.observations, residuals, strict=True)
        )

    def _process(self) -> Iterator[OneStepTests]:
        """They are one random draw, so the checklist leaves them out."""
        fit = self.run.fit
        years, biomass, f = process_residuals(fit)
        for name, values, sigma in (("Biomass", biomass, fit.estimates.sigma_process), ("F", f, fit.estimates.sigma_f)):
            if (logs := sigma * values[~np.isnan(values)]).size:
                yield _tests(name, None, years, values, logs)

    def residuals(self) -> tuple[OneStepTests, ...]:
        """In the order of `fit.observations`, so the catch comes first."""
        return self._one_step

    def nearby(self, reduce: Reduce) -> tuple[Refit, DiffusionRun | None]:
        try:
            return self.judged(self.run.follow(reduce(self.run.assessment)))
        except InputError:  # too little is left, which `refit` puts into words
            return Diagnoser.refit(self, reduce, None)

    def refit_peel(self, reduce: Reduce, jobs: int | None) -> tuple[Refit, DiffusionRun | None]:
        """A peel follows the full fit. Were it to jump to a rival optimum, Mohn's rho would measure only the jump."""
        (best, best_run), (nearby, nearby_run) = self.refit(reduce, jobs), self.nearby(reduce)
        if nearby_run is None or same_optimum(best.estimates, nearby.estimates):
            return best, best_run
        if best_run is None or nearby_run.fit.objective < best_run.fit.objective:
            return nearby, nearby_run
        _, b_bmsy, f_fmsy = best.estimates.values()
        note = f"{_RIVAL} B/Bmsy {b_bmsy:.2f} and F/Fmsy {f_fmsy:.2f}."
        return replace(nearby, outcome="suspect", notes=(*nearby.notes, note)), nearby_run

    def notices(self, diagnostics: Diagnostics) -> Iterator[Notice]:
        yield from super().notices(diagnostics)
        if years := sorted(peel.last_year for peel in diagnostics.retrospective.peels if _RIVAL in "".join(peel.notes)):
            message = (
                f"Peels that end in {spans(years)} follow the full fit, but another optimum fits their data better."
            )
            yield Notice(
                "peel_rival", f"{message} An assessment made then would have found that one: see the peels' notes."
            )

    def as_peer_dates(self, history: History, last_year: int) -> float:
        return float(history.value[np.floor(history.time + 1e-9) == last_year].mean())

    def next_observations(self, peel: DiffusionRun | None, last_year: int) -> Array:
        """Each index's first value after the peel. Effort is not predicted, since the real catch all but gives it."""
        rows = np.full((len(self.leads), 5), np.nan)
        for stream in (stream for stream in self.run.fit.observations if stream.measure == "index"):
            assert stream.series is not None
            if peel and (prediction := next_index(self.run.fit, peel.fit, stream.series)):
                t, predicted = prediction
                rows[stream.series, :3] = *stream.observed[t - 1 : t + 1], predicted
        return rows

    def completed(self, diagnostics: Diagnostics, jobs: int | None) -> Diagnostics:
        """With the seven points of the ICES guidelines for SPiCT, in their order."""
        fit = self.run.fit
        own = next((warning.message for warning in fit.status.warnings if warning.code == "remedy"), "")
        step = own or next_prior(fit.assessment)
        checks = (
            _converged(fit, step),
            _variances(fit, step),
            _residuals(self._one_step),
            retrospective_check(diagnostics.retrospective, step),
            shape_check(fit),
            precision_check(self.run, f"Do not rely on the point estimate. {step}"),
            optimum_check(fit, diagnostics.restarts, step),
        )
        return replace(diagnostics, checklist=tuple(said_once(checks, step)), process_residuals=tuple(self._process()))


def _tests(name: str, series: int | None, time: Array | Years, residuals: Array, logs: Array) -> OneStepTests:
    tests, tested = tests_of(name, "one_step", time, residuals, logs), residuals[~np.isnan(residuals)]
    bias_p = math.nan
    if not math.isnan(tests.runs_p):
        tests = replace(tests, ljung_box_p=box_pierce(residuals))
        bias_p = float(stats.ttest_1samp(tested, 0.0).pvalue)
    bias = float(tested.mean()) if len(tested) else math.nan
    return OneStepTests(**vars(tests), series=series, bias=bias, bias_p=bias_p)


def _converged(fit: DiffusionFit, step: str) -> Check:
    finding = "The search settled inside the bounds." if fit.status.converged else "The search did not converge."
    if fit.status.converged and fit.status.at_bound:
        finding = f"At a bound: {listed(fit.status.at_bound)}."
    if artefacts := [warning.message for warning in fit.status.warnings if warning.code == "too_fast"]:
        finding = artefacts[0]
    sound = fit.status.converged and not fit.status.at_bound and not artefacts
    return judged("converged", "Did the search converge?", sound, finding, step)


def _variances(fit: DiffusionFit, step: str) -> Check:
    codes = {warning.code for warning in fit.status.warnings}
    finite = not codes & {"not_converged", "not_identified"}
    finding = "The Hessian is positive definite." if finite else "Some parameters have no standard error."
    if "negative_estimate" in codes:
        finite, finding = False, f"{finding} The process sigma is too large for stochastic reference points."
    return judged("variances", "Are all variances finite?", finite, finding, step)


def _residuals(residuals: Sequence[OneStepTests]) -> Check:
    question, failures = "Are the one-step-ahead residuals unbiased, independent and normal?", []
    for tests in residuals:
        values = {"bias": tests.bias_p, "autocorrelation": tests.ljung_box_p, "normality": tests.shapiro_p}
        if failed := [name for name, p in values.items() if p < SIGNIFICANCE]:
            worst = tests.time[np.nanargmax(np.abs(tests.residual))]
            failures.append(f"{tests.name[:30]} ({', '.join(failed)}; the largest is at {round(worst, 2):g})")
    advice = (
        "Check the outlying values, and give any that are doubtful less weight with `annual_weight` or `catch_weight`. "
        "Bias or autocorrelation points to a change in catchability: split that series in two."
    )
    finding = f"No test has p < {SIGNIFICANCE}."
    if failures:
        finding = f"p < {SIGNIFICANCE} for {listed(failures, 8)}."
    if all(math.isnan(tests.bias_p) for tests in residuals):
        return too_few_residuals(question, "There are too few to test.")
    return judged("residuals", question, not failures, finding, advice)
