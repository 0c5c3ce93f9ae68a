"""Running the chains for as long as convergence needs, up to a cap."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from aspicpy.estimators.posterior.chains import SETTLING, TARGET, WARM_UP, Chains, Run
from aspicpy.estimators.posterior.convergence import HIGHEST_R_HAT, LEAST_ESS, Mixing, mixing
from aspicpy.estimators.posterior.draws import Draws, draws_of, varies
from aspicpy.estimators.posterior.layout import Layout
from aspicpy.estimators.posterior.starts import starts
from aspicpy.kernels.posterior import records as at
from aspicpy.model.assessment import Assessment
from aspicpy.parallel.threads import Progress

DEFAULT_DRAWS = 4000
#: More divergences than this share of the transitions call for a shorter step.
MOST_DIVERGENT = 0.002
#: The cap: on attempts, on transitions for each draw kept, and on gradients times the years and observations in each.
MOST_ATTEMPTS, MOST_THINNING, MOST_WORK = 7, 32, 1.5e9
#: A year costs about this many times more in continuous time.
CONTINUOUS_COST = 5
#: For the run without indices, which only describes the prior.
PRIOR_CHAINS, PRIOR_DRAWS = 2, 500


class Sampled(NamedTuple):
    draws: Draws
    names: list[str]  # of what varies, with `trajectory` last
    mixing: Mixing  # by name
    thinning: int
    divergences: int
    stopped_at_bounds: int

    @property
    def diverges(self) -> bool:
        return self.divergences > MOST_DIVERGENT * self.thinning * len(self.draws.likelihood)


def sample(assessment: Assessment, layout: Layout, jobs: int | None, progress: Progress | None) -> Sampled:
    """Each attempt learns from the one before and then replaces it, with shorter steps or more of them."""
    if layout.fixed.get("sigma_process") == 0 and all("." in each.name for each in layout.free):
        raise assessment.error("every parameter of the stock is fixed, with no process error. Free one, or use `fit`.")
    count = assessment.posterior.chains
    each = math.ceil((assessment.posterior.draws or DEFAULT_DRAWS) / count)
    done, total = 0, sum(stage for stage, _ in WARM_UP) + SETTLING + each

    def tick(transitions: int) -> None:
        nonlocal done
        done += transitions
        if progress:
            progress(done, total)

    chains, thinning, target = _warmed(assessment, layout, count, 0, jobs, tick), 1, TARGET
    density = layout.density
    cost = len(density.years) * (1 if density.settings["discrete"][0] else CONTINUOUS_COST) + len(density.observations)
    for attempt in range(1, MOST_ATTEMPTS + 1):
        run = chains.sample(each, thinning, target)
        found = _judged(layout, run)
        longer = _longer(found, count * each)
        if not found.diverges and (found.mixing.converged or longer == thinning):
            break
        spent = chains.leapfrogs + run.transitions["leapfrogs"].sum() * (1 + found.diverges) * longer / thinning
        if attempt == MOST_ATTEMPTS or spent * cost > MOST_WORK:
            break
        thinning, target = longer, 1.0 - (1.0 - target) / (3.0 if found.diverges else 1.0)
        total += SETTLING + each * thinning
        chains.learn(run)
        chains.short_share = 0.1
    return found


def _longer(found: Sampled, draws: int) -> int:
    """The thinning to try next. No amount of it gives much more than an effective draw for each one kept."""
    if found.mixing.converged or (draws < 1.5 * LEAST_ESS and found.mixing.bulk.min() > draws / 2):
        return found.thinning
    least = np.minimum(found.mixing.bulk, found.mixing.tail).min()
    slow = not least > LEAST_ESS / 4 and found.mixing.r_hat.max() > HIGHEST_R_HAT
    return min(MOST_THINNING, found.thinning * (4 if slow and not found.diverges else 2))


def sample_prior(assessment: Assessment, layout: Layout, jobs: int | None) -> Draws:
    """A short run, for a layout without observations."""
    run = _warmed(assessment, layout, PRIOR_CHAINS, 1, jobs, lambda _: None).sample(PRIOR_DRAWS, 1, TARGET - 0.05)
    return draws_of(layout, run.positions)


def _warmed(
    assessment: Assessment, layout: Layout, count: int, stream: int, jobs: int | None, tick: Callable[[int], None]
) -> Chains:
    generator = np.random.default_rng([assessment.seed, stream])
    found = starts(layout, count, generator)
    if found is None:
        raise assessment.error(
            "no stock within the priors, bounds and fixed values could have yielded these catches. Check that MSY and "
            "K are in the units of the catch, and widen or remove what `parameters` says."
        )
    chains = Chains(layout, *found, generator.spawn(count), jobs, tick)
    chains.warm_up()
    return chains


def _judged(layout: Layout, run: Run) -> Sampled:
    draws, (chains, each, _) = draws_of(layout, run.positions), run.positions.shape
    names = [name for name, values in draws.values.items() if varies(values)]
    years = [row for path in (draws.biomass, draws.b_bmsy, draws.f_fmsy) for row in path.T if varies(row)]
    found = mixing(np.array([*(draws.values[name] for name in names), *years]).reshape(-1, chains, each))
    worst = (
        np.append(part[: len(names)], extreme(part[len(names) :]))
        for part, extreme in zip(found, (np.max, np.min, np.min), strict=True)
    )
    stopped = run.transitions["stopped"]
    counts = (int((stopped == cause).sum()) for cause in (at.DIVERGED, at.AT_BOUND))
    return Sampled(draws, [*names, "trajectory"], Mixing(*worst), stopped.shape[1] // each, *counts)
