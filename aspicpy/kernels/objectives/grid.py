"""The numerically integrated state-space likelihood (Punt 2003, eq. 4-9).

Each year has a grid of its own, laid where a Gaussian update says that the state will be. So the same few points serve
whether either sigma is large or next to zero. Only the placing is Gaussian; the densities on the grid are exact.
"""

from math import exp, log, log1p, log2, pi, sqrt

from aspicpy.kernels import problem as at
from aspicpy.kernels.compilation.decorators import entry, kernel
from aspicpy.kernels.dynamics.year import biomass_at, take
from aspicpy.kernels.objectives.scoring import dynamics_of, evaluate
from aspicpy.kernels.objectives.states import (
    assimilate,
    first_variance,
    observation_variance,
    penalized,
    process_variance,
    tie_sigmas,
    trace,
)
from aspicpy.kernels.problem import INFEASIBLE, Problem, Records

_EXTINCT = -1e30  # in place of the next state, where the catch cannot be taken
_NEGLIGIBLE = 1e-14
# The unfished stock runs for this many times 1/r, within these limits, from a start that is already close.
_SETTLING, _FEWEST_YEARS, _MOST_YEARS = 5.0, 5, 150


@kernel
def _lay(nodes: Records, mean: float, variance: float) -> float:
    """Space the nodes evenly, reaching further into the tails the more there are. Returns the spacing."""
    size = len(nodes)
    spacing = 2.0 * (1.0 + log2(size)) * sqrt(variance) / (size - 1)
    for i in range(size):
        nodes[i].state, nodes[i].mass, nodes[i].likelihood = mean + (i - 0.5 * (size - 1)) * spacing, 0.0, 1.0
    return spacing


@kernel
def _scatter(nodes: Records, spacing: float, mean: float, variance: float, mass: float) -> None:
    """Add a normal distribution to the nodes' masses. On an even grid, each height is the last times a ratio."""
    nearest = int(min(max((mean - nodes[0].state) / spacing + 0.5, 0.0), len(nodes) - 1.0))
    offset, bend = nodes[nearest].state - mean, exp(-spacing * spacing / variance)
    peak = mass * spacing * exp(-0.5 * offset * offset / variance) / sqrt(2.0 * pi * variance)
    nodes[nearest].mass += peak
    for way in (1, -1):
        i, height, ratio = nearest + way, peak, exp(-spacing * (way * offset + 0.5 * spacing) / variance)
        while 0 <= i < len(nodes) and height > _NEGLIGIBLE * peak:
            height *= ratio
            ratio *= bend
            nodes[i].mass += height
            i += way


@kernel
def _advance(problem: Problem, nodes: Records, t: int) -> float:
    """Take each node through year `t`, or an unfished year if t < 0. Returns the likelihood of its observations."""
    values = problem.values
    stock, total = dynamics_of(problem.settings[0], values), 0.0
    for i in range(len(nodes)):
        node = nodes[i]
        x = exp(node.state)
        year = take(x, problem.years[t].catch / values[at.K] if t >= 0 else 0.0, stock)
        node.next = _EXTINCT if year.untaken > 0.0 else log(year.end)
        for j in range(len(problem.series) if t >= 0 else 0):
            series, cell = problem.series[j], problem.cells[j, t]
            if cell.weight * series.weight > 0.0:
                biomass = biomass_at(cell.timing, x, year.f, year.mean, year.end, stock)
                predicted = values[series.q] * values[at.K] * biomass
                error, variance = cell.log_observed - log(predicted), observation_variance(problem, j, t)
                node.likelihood *= exp(-0.5 * error * error / variance) / sqrt(2.0 * pi * variance)
        node.mass *= node.likelihood
        total += node.mass
    for i in range(len(nodes)):
        nodes[i].mass /= total
    return total


@kernel
def _forecast(nodes: Records, noise: float) -> tuple[float, float, float]:
    """The mean and variance of the next state, roughly, and the variance of the noise to spread the nodes by.

    The moments are matched on the natural scale, where extinction is a zero and not an infinity. Noise much finer than
    the grid would fall between its nodes, so it is widened; a finer grid needs less of that.
    """
    mean = variance = 0.0
    for i in range(len(nodes)):
        mean += nodes[i].mass * exp(nodes[i].next)
    for i in range(len(nodes)):
        variance += nodes[i].mass * (exp(nodes[i].next) / mean - 1.0) ** 2
    variance = log1p(variance)
    noise = max(noise, variance * (1.4 * (1.0 + log2(len(nodes))) / (len(nodes) - 1)) ** 2)
    return log(mean) - 0.5 * variance, variance + noise, noise


@kernel
def _moments(nodes: Records, row: Records) -> None:
    mean = variance = 0.0
    for i in range(len(nodes)):
        mean += nodes[i].mass * nodes[i].backward * nodes[i].state
    for i in range(len(nodes)):
        variance += nodes[i].mass * nodes[i].backward * (nodes[i].state - mean) ** 2
    row.state, row.spread = mean, sqrt(variance)


@kernel
def _smooth(problem: Problem, first: int) -> None:
    """Back to year `first`: the mean and spread of each state given all the data, and its tie to the next."""
    grid, years = problem.grid, problem.years
    for t in range(problem.cells.shape[1] - 2, first - 1, -1):
        nodes, later, noise = grid[t], grid[t + 1], years[t + 1].predicted_variance
        total = product = 0.0
        for i in range(len(nodes)):
            node = nodes[i]
            node.backward = 0.0
            for m in range(len(later)):
                onward = exp(-0.5 * (later[m].state - node.next) ** 2 / noise) * later[m].likelihood * later[m].backward
                node.backward += onward
                product += node.mass * onward * (node.state - nodes[0].state) * (later[m].state - years[t + 1].state)
            total += node.mass * node.backward
        for i in range(len(nodes)):
            nodes[i].backward /= total
        _moments(nodes, years[t])
        years[t].correlation = product / (total * years[t].spread * years[t + 1].spread)


@kernel
def integrated(problem: Problem) -> float:
    """L is the product over years of the sum over nodes of p(state | earlier data) p(observations | state)."""
    tie_sigmas(problem)
    settings, grid, count = problem.settings[0], problem.grid, problem.cells.shape[1]
    unfished = int(min(max(_SETTLING / problem.values[at.R], _FEWEST_YEARS), _MOST_YEARS)) if settings.stationary else 0
    mean, variance = log(problem.values[at.B1_K]), first_variance(problem)
    likelihood, noise, earlier = 0.0, variance, grid[0]
    for t in range(-unfished, count):
        nodes = grid[t if t >= 0 else len(grid) - 1 - (-t - 1) % 2]  # unfished years take turns in the last two rows
        centre, width, _ = assimilate(problem, t, mean, variance, mean) if t >= 0 else (mean, variance, 0.0)
        spacing = _lay(nodes, centre, width)
        if t == -unfished:
            _scatter(nodes, spacing, mean, variance, 1.0)
        else:
            for i in range(len(earlier)):
                if earlier[i].next != _EXTINCT:
                    _scatter(nodes, spacing, earlier[i].next, noise, earlier[i].mass)
        total = _advance(problem, nodes, t)
        if not total > 1e-250:
            return INFEASIBLE * (2.0 - max(t, 0) / count)
        if t >= 0:  # what went extinct is missing from `total`, and counts against the parameters
            likelihood -= log(total)
            problem.years[t].predicted_variance = noise
        mean, variance, noise = _forecast(nodes, process_variance(problem))
        earlier = nodes
    for i in range(len(earlier)):
        earlier[i].backward = 1.0
    _moments(earlier, problem.years[count - 1])
    first = 0 if settings.detail else len(problem.years) - 2  # status needs only the last year with a catch
    _smooth(problem, first)
    trace(problem, first)
    return penalized(problem, likelihood)


@entry
def score(problem: Problem) -> float:
    return evaluate(integrated, problem)
