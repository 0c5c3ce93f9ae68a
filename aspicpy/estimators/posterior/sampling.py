"""Running the chains for as long as convergence needs, up to a cap."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from aspicpy.estimators.posterior.chains import SETTLING, WARM_UP, WARM_UP_ACCEPTANCE, Chains, Stretch
from aspicpy.estimators.posterior.convergence import HIGHEST_R_HAT, LEAST_ESS, Mixing, mixing
from aspicpy.estimators.posterior.draws import Draws, draws_of, varies
from aspicpy.estimators.posterior.layout import Layout
from aspicpy.estimators.posterior.result import Restart
from aspicpy.estimators.posterior.starts import starts
from aspicpy.kernels.posterior import records as at
from aspicpy.parallel.threads import Progress

#: The cap on attempts, and on transitions for each draw kept.
MOST_ATTEMPTS, MOST_THINNING = 7, 32
#: A year costs about this many times more in continuous time.
CONTINUOUS_COST = 5
#: For the run without indices, which only describes the prior.
PRIOR_CHAINS = 2


class Plan(NamedTuple):
    """How long to sample, and what is good enough."""

    draws: int  # unless the user says
    acceptance: float  # that steps are first tuned to
    most_work: float  # gradients times the years and observations in each, for that many draws
    prior_draws: int  # a chain
    frugal: bool  # whether to tether the guide, to judge only some years, and to lengthen a run rather than replace it
    least_ess: float = LEAST_ESS
    highest_r_hat: float = HIGHEST_R_HAT
    most_divergent: float = 0.002  # as a share of the transitions; more call for a shorter step


#: For the older conventions, whose seeded results must not change.
ORIGINAL = Plan(4000, 0.85, 1.5e9, 500, False)
FRUGAL = Plan(2000, 0.88, 4.5e7, 200, True, most_divergent=0.005)
#: For a refit, of which little but the medians is read.
ROUGH = Plan(800, 0.8, 2e6, 0, True, least_ess=50, highest_r_hat=1.1, most_divergent=0.05)


class Sampled(NamedTuple):
    plan: Plan
    draws: Draws
    names: list[str]  # of what varies, with `trajectory` last
    mixing: Mixing  # by name
    thinning: int
    divergences: int
    stopped_at_bounds: int

    @property
    def diverges(self) -> bool:
        return self.divergences > self.plan.most_divergent * self.thinning * len(self.draws.likelihood)

    @property
    def mixed(self) -> bool:
        r_hat, ess = self.mixing.r_hat, np.minimum(self.mixing.bulk, self.mixing.tail)
        return bool((r_hat <= self.plan.highest_r_hat).all() and (ess >= self.plan.least_ess).all())


def _plan(layout: Layout) -> Plan:
    return FRUGAL if layout.assessment.posterior.conventions == "empirical" else ORIGINAL


def sample(
    layout: Layout, jobs: int | None, progress: Progress | None, restart: Restart | None = None
) -> tuple[Sampled, Restart]:
    """Each attempt follows on from the one before, with shorter steps or more of them. A restart is `ROUGH`."""
    assessment, plan = layout.assessment, ROUGH if restart else _plan(layout)
    if layout.fixed.get("sigma_process") == 0 and all("." in each.name for each in layout.free):
        raise assessment.error("every parameter of the stock is fixed, with no process error. Free one, or use `fit`.")
    count = assessment.posterior.chains
    each = math.ceil((assessment.posterior.draws or plan.draws) / count)
    done, total = 0, sum(stage for stage, _ in WARM_UP) + SETTLING + each

    def tick(transitions: int) -> None:
        nonlocal done
        done += transitions
        if progress:
            progress(done, total)

    density, acceptance = layout.density, plan.acceptance
    cost = len(density.years) * (1 if density.settings["discrete"][0] else CONTINUOUS_COST) + len(density.observations)
    most_work = plan.most_work * (max(1.0, count * each / plan.draws) if plan.frugal else 1.0)
    chains = _warmed(layout, plan, count, 0, jobs, tick, restart)
    stretch = chains.sample(each, 1)
    sampled = _judged(layout, plan, stretch)
    for _ in range(1, MOST_ATTEMPTS):
        thinning, longer = sampled.thinning, _longer(sampled, count * each)
        if not sampled.diverges and longer == thinning:
            break
        extend = plan.frugal and longer == 2 * thinning and not sampled.diverges
        more = thinning if extend else longer
        needed = stretch.transitions["leapfrogs"].sum() * (1 + sampled.diverges) * more / thinning
        if (chains.leapfrogs + needed) * cost > most_work:
            break
        total += SETTLING * (not extend) + each * more
        if extend:
            stretch = stretch.joined(chains.sample(each, thinning))
        else:
            acceptance = 1.0 - (1.0 - acceptance) / (3.0 if sampled.diverges else 1.0)
            chains.learn(stretch)
            chains.short_share = 0.1
            chains.settle(acceptance)
            stretch = chains.sample(each, longer)
        sampled = _judged(layout, plan, stretch)
    return sampled, chains.restart(stretch)


def _longer(sampled: Sampled, draws: int) -> int:
    """The thinning to try next. No amount of it gives much more than an effective draw for each one kept."""
    plan, (r_hat, bulk, tail) = sampled.plan, sampled.mixing
    if sampled.mixed or (draws < 1.5 * plan.least_ess and bulk.min() > draws / 2):
        return sampled.thinning
    slow = not np.minimum(bulk, tail).min() > plan.least_ess / 4 and r_hat.max() > plan.highest_r_hat
    return min(MOST_THINNING, sampled.thinning * (4 if slow and not sampled.diverges else 2))


def sample_prior(layout: Layout, jobs: int | None) -> Draws:
    """A short run, for a layout without observations."""
    plan = _plan(layout)._replace(acceptance=WARM_UP_ACCEPTANCE)
    chains = _warmed(layout, plan, PRIOR_CHAINS, 1, jobs, lambda _: None)
    return draws_of(layout, chains.sample(plan.prior_draws, 1).positions)


def _warmed(
    layout: Layout,
    plan: Plan,
    count: int,
    stream: int,
    jobs: int | None,
    tick: Callable[[int], None],
    restart: Restart | None = None,
) -> Chains:
    generator = np.random.default_rng([layout.assessment.seed, stream])
    if restart and (chains := Chains.restarted(layout, restart, generator.spawn(count), jobs, tick)):
        return chains
    first = starts(layout, count, generator)
    if first is None:
        raise layout.assessment.error(
            "no stock within the priors, bounds and fixed values could have yielded these catches. Check that MSY and "
            "K are in the units of the catch, and widen or remove what `parameters` says."
        )
    chains = Chains(layout, *first, generator.spawn(count), jobs, tick, tethered=plan.frugal)
    chains.warm_up()
    chains.settle(plan.acceptance)
    return chains


def _judged(layout: Layout, plan: Plan, stretch: Stretch) -> Sampled:
    draws, (chains, each, _) = draws_of(layout, stretch.positions), stretch.positions.shape
    names = [name for name, values in draws.values.items() if varies(values)]
    paths = (path.T[:: -5 if plan.frugal else 1] for path in (draws.biomass, draws.b_bmsy, draws.f_fmsy))
    years = [row for path in paths for row in path if varies(row)]
    measures = mixing(np.array([*(draws.values[name] for name in names), *years]).reshape(-1, chains, each))
    worst = (
        np.append(part[: len(names)], extreme(part[len(names) :]))
        for part, extreme in zip(measures, (np.max, np.min, np.min), strict=True)
    )
    stopped = stretch.transitions["stopped"]
    counts = (int((stopped == cause).sum()) for cause in (at.DIVERGED, at.AT_BOUND))
    return Sampled(plan, draws, [*names, "trajectory"], Mixing(*worst), stopped.shape[1] // each, *counts)
