"""The posterior of an assessment."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from aspicpy.estimators.posterior import influence, observations, words
from aspicpy.estimators.posterior.bands import band, path_of, predictions
from aspicpy.estimators.posterior.defaults import assumptions_of, rules_of
from aspicpy.estimators.posterior.draws import Draws
from aspicpy.estimators.posterior.layout import lay_out
from aspicpy.estimators.posterior.priors import check_against_bounds
from aspicpy.estimators.posterior.result import Dynamics, Observed, Posterior, PriorSetting
from aspicpy.estimators.posterior.sampling import sample, sample_prior
from aspicpy.model.assessment import STATUS_QUANTITIES, Array, Assessment
from aspicpy.model.errors import Notice
from aspicpy.model.evidence import unknown_status
from aspicpy.model.fit import Status
from aspicpy.model.trials import Intervals, Trials
from aspicpy.parallel.threads import Progress


def posterior(
    assessment: Assessment,
    jobs: int | None = None,
    progress: Progress | None = None,
    *,
    brief: bool = False,
    after: Posterior | None = None,
) -> Posterior:
    """Of an assessment checked for that purpose. One that has not converged is still returned: see `status.suspect`.

    A `brief` one, for a study or a retrospective, leaves out `series`, `movement`, `sensitivity` and `prior_values`.
    `after` a posterior of nearly the same data, the chains start where its chains ended, and are short.
    """
    rules, observed, assumptions = model_of(assessment)
    layout = lay_out(assessment, rules, assumptions, observed)
    sampled, restart = sample(layout, jobs, progress, after.restart if after else None)
    draws, values = sampled.draws, sampled.draws.values
    notices = (
        *assessment.notices,
        *observations.notices(assessment, rules),
        *words.sampling_notices(assessment, sampled),
        *_thin_data(assessment),
    )
    median, intervals = _summaries(assessment, values)
    r_hat, ess, ess_tail = (dict(zip(sampled.names, part.tolist(), strict=True)) for part in sampled.mixing)
    last_catch = float(assessment.total_catch[-1])
    result = Posterior(
        assessment=assessment,
        status=Status(True, False, (), ()).with_warnings(*notices),
        draws=len(draws.likelihood),
        chains=assessment.posterior.chains,
        thinning=sampled.thinning,
        divergences=sampled.divergences,
        stopped_at_bounds=sampled.stopped_at_bounds,
        median=median,
        intervals=intervals,
        ess=ess,
        ess_tail=ess_tail,
        r_hat=r_hat,
        quadrants=assessment.framework.quadrants(values["b_bmsy"], values["f_fmsy"]),
        trajectory=path_of(assessment, draws),
        series=(),
        priors=tuple(assumptions.values()),
        rules=rules,
        movement={},
        sensitivity=(),
        observed=observed,
        values=values,
        prior_values={},
        stocks=Trials(
            assessment.years, values["bmsy"], values["fmsy"], values["n"], draws.biomass, draws.f, last_catch
        ),
        ends=draws.ends,
        catches=draws.catches,
        restart=restart,
    )
    return result if brief else _explained(result, draws, jobs)


def _thin_data(assessment: Assessment) -> Iterator[Notice]:
    """Under the older conventions, scripts count on exit status 0 from such a run. Its advice is still suspect."""
    if notice := unknown_status(assessment):
        yield notice if assessment.posterior.conventions == "empirical" else Notice("thin_data", notice.message)


def model_of(assessment: Assessment) -> tuple[Dynamics, dict[int, Observed], dict[str, PriorSetting]]:
    """The model with its defaults filled in, which is checked as a whole."""
    rules = rules_of(assessment)
    observed = observations.observed(assessment, rules)
    assumptions = assumptions_of(assessment, observed)
    for assumption in assumptions.values():
        check_against_bounds(assessment, assumption)
    return rules, observed, assumptions


def _summaries(
    assessment: Assessment, values: dict[str, Array]
) -> tuple[dict[str, float | tuple[float, ...]], dict[str, Intervals]]:
    spread = band(np.column_stack(list(values.values())), assessment.posterior.levels)
    medians = dict(zip(values, spread.median.tolist(), strict=True))
    median: dict[str, float | tuple[float, ...]] = {
        name: value for name, value in medians.items() if not name[-1].isdigit() or "regime" in name
    }
    for name in ("q", "sigma_observation"):
        median[name] = tuple(medians.get(f"{name}.{j}", math.nan) for j in range(len(assessment.series)))
    return median, {
        name: {level: (float(ends[i, 0]), float(ends[i, 1])) for level, ends in spread.intervals.items()}
        for i, name in enumerate(values)
    }


def _explained(result: Posterior, draws: Draws, jobs: int | None) -> Posterior:
    assessment, assumptions = result.assessment, {each.name: each for each in result.priors}
    before, moved = draws, None
    if result.observed:
        before = sample_prior(lay_out(assessment, result.rules, assumptions_of(assessment, ()), {}), jobs)
        moved = influence.movement(draws, before)
    scaled = tuple(influence.sensitivities(draws))
    at_priors = draws.values | {each.name: _status(assessment, draws, each) for each in result.priors if each.year}
    notices = words.influence_notices(assessment, assumptions, at_priors, moved, scaled)
    return replace(
        result,
        status=result.status.with_warnings(*notices),
        series=tuple(predictions(result)),
        movement=moved or {},
        sensitivity=scaled,
        prior_values=before.values,
    )


def _status(assessment: Assessment, draws: Draws, assumption: PriorSetting) -> Array:
    """The draws of a status quantity in the year of its prior."""
    paths = (draws.biomass / draws.values["k"][:, None], draws.b_bmsy, draws.f_fmsy)
    return paths[STATUS_QUANTITIES.index(assumption.name)][:, assumption.year - assessment.years[0]]
