"""Chains that warm up together and then run side by side. Each has its own random numbers, whatever its thread."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from aspicpy.estimators.posterior.adaptation import Metric, adapt
from aspicpy.estimators.posterior.layout import Layout
from aspicpy.estimators.posterior.result import Restart
from aspicpy.kernels.arrays import Records
from aspicpy.kernels.posterior import records as at
from aspicpy.kernels.posterior.records import Density, Sampler
from aspicpy.model.assessment import Array
from aspicpy.parallel.threads import thread_map

#: The transitions of each stage of the warm-up, and the most doublings of a trajectory in it.
WARM_UP = ((24, 5), (24, 6), (40, 6), (90, 7))
#: The transitions that settle the step, once the metric is final.
SETTLING = 50
#: The mean acceptance that steps are tuned to while warming up.
WARM_UP_ACCEPTANCE = 0.85 - 0.05  # a last bit below 0.8, on which seeded results depend
#: The transitions in which restarted chains get used to their new data, and the positions kept for them to start from.
RESTARTING, RESTART_POSITIONS = 24, 64
#: Steps vary by this share either way, so that none stays in time with an orbit.
JITTER = 0.15
#: `Chains.short_share` of the transitions have a step this much shorter, which gets in and out of tight corners.
SHORT = 0.25
#: A call of the kernel makes transitions for about this many years in all, so that Ctrl-C is soon heard.
YEARS_A_CALL = 10_000
#: The most draws that are learned from.
MOST_LEARNED = 1200
_GUIDE = ["anchor", "tether", "within_year", "below"]


class Stretch(NamedTuple):
    positions: Array  # (chains, draws, size)
    transitions: Records  # (chains, draws * thinning)

    def joined(self, later: "Stretch") -> "Stretch":
        """Both, with every second draw, so that there are as many as before."""
        positions, transitions = (np.concatenate(pair, axis=1) for pair in zip(self, later, strict=True))
        return Stretch(positions[:, 1::2].copy(), transitions)


class Chains:
    def __init__(
        self,
        layout: Layout,
        starts: Array,
        scales: Array,
        generators: list[np.random.Generator],
        jobs: int | None,
        tick: Callable[[int], None],
        tethered: bool = False,
    ) -> None:
        """`tick` is told of each batch of transitions that all chains have made."""
        self.layout, self.generators, self.jobs, self.tick = layout, generators, jobs, tick
        self.metric = Metric.diagonal(starts.mean(axis=0), scales, len(layout.free))
        self.points = [self.metric.whiten(start) for start in starts]
        self.step, self.short_share, self.leapfrogs, self.tethered = 0.2, 0.0, 0, tethered
        shapes = ((2**at.DEEPEST, 3, layout.size), (2**at.DEEPEST, 2), (2, layout.size))
        self.rooms = [[np.zeros(shape) for shape in shapes] for _ in starts]

    def warm_up(self) -> None:
        for count, depth in WARM_UP:
            stretch = self._tune(count, WARM_UP_ACCEPTANCE, depth)
            self.learn(Stretch(stretch.positions[:, count // 3 :], stretch.transitions[:, count // 3 :]))

    def learn(self, stretch: Stretch, most: int = MOST_LEARNED) -> Array:
        """Adapt to a stretch's draws. Returns those that were learnt from, in the new coordinates.

        A chain stuck where the density is negligible goes on from the best one's draws.
        """
        chains, count, size = stretch.positions.shape
        levels = stretch.transitions["log_density"].mean(axis=1)
        stuck = levels < levels.max() - 6.0 - 3.0 * math.sqrt(1.5 * size / count)
        positions = stretch.positions[:, :: -math.ceil(chains * count / most)].copy()  # the latest first
        for c in np.flatnonzero(stuck):
            positions[c] = np.roll(positions[levels.argmax()], 1 + c, axis=0)
        self.metric = adapt(self.layout, positions.reshape(-1, size), self.tethered)
        self.points = [self.metric.whiten(position) for position in positions[:, 0]]
        return positions

    def restart(self, stretch: Stretch) -> Restart:
        """What is needed to carry on from the last stretch. It changes the guide, so nothing is to be sampled after."""
        self.tethered, density = True, self.layout.density
        positions = self.learn(stretch, MOST_LEARNED // 3).swapaxes(0, 1).reshape(-1, self.layout.size)
        kept = len(self.layout.free) + len(density.years)
        return Restart(
            tuple(each.name for each in self.layout.free),
            int(self.layout.assessment.years[0]),
            positions[:: math.ceil(len(positions) / RESTART_POSITIONS) | 1, :kept].copy(),
            density.years[_GUIDE].copy(),
            density.centre_slopes.copy(),
            Metric(self.metric.origin[:kept], self.metric.scales[:kept], self.metric.mixing[:, :kept]),
            self.step,
        )

    @classmethod
    def restarted(
        cls,
        layout: Layout,
        restart: Restart,
        generators: list[np.random.Generator],
        jobs: int | None,
        tick: Callable[[int], None],
    ) -> "Chains | None":
        """Ready to sample, on data that end earlier or later. None if the parameters differ, or no old draw fits.

        A year's coordinate is measured from what the guide expects, so old coordinates follow the new data at once.
        """
        density, free = layout.density, len(layout.free)
        if (restart.parameters, restart.first_year) != (tuple(p.name for p in layout.free), layout.assessment.years[0]):
            return None
        nearest = np.minimum(np.arange(len(density.years)), len(restart.guide) - 1)
        shared = free + min(len(density.years), len(restart.guide))
        positions = np.zeros((len(restart.positions), layout.size))
        positions[:, :shared] = restart.positions[:, :shared]
        density.years[_GUIDE], density.centre_slopes[:] = restart.guide[nearest], restart.centre_slopes[nearest]
        possible = np.flatnonzero(np.isfinite(layout.describe(positions).log_density))
        if len(possible) < len(positions) / 2:
            density.years[_GUIDE], density.centre_slopes[:] = (0.0, 0.0, 1.0, 0.0), 0.0
            return None
        first = positions[np.resize(possible, len(generators))]
        chains = cls(layout, first, np.ones(layout.size), generators, jobs, tick, tethered=True)
        origin, scales, mixing = np.zeros(layout.size), np.ones(layout.size), np.zeros((free, layout.size))
        origin[:shared], scales[:shared], mixing[:, :shared] = (part[..., :shared] for part in restart.metric)
        chains.metric, chains.step = Metric(origin, scales, mixing), restart.step
        chains.points = [chains.metric.whiten(position) for position in first]
        chains._tune(RESTARTING, WARM_UP_ACCEPTANCE, 6)
        return chains

    def settle(self, acceptance: float) -> None:
        self._tune(SETTLING, acceptance, at.DEEPEST)

    def sample(self, draws: int, thinning: int) -> Stretch:
        """`draws` for each chain."""
        batch = thinning * max(1, YEARS_A_CALL // (len(self.layout.density.years) * thinning))
        positions, transitions = [], []
        for done in range(0, draws * thinning, batch):
            stretch = self._advance(min(batch, draws * thinning - done), 0.0, at.DEEPEST)
            positions.append(stretch.positions[:, thinning - 1 :: thinning].copy())
            transitions.append(stretch.transitions)
        return Stretch(np.concatenate(positions, axis=1), np.concatenate(transitions, axis=1))

    def _tune(self, count: int, target: float, depth: int) -> Stretch:
        stretch = self._advance(count, target, depth)
        self.step = math.exp(np.log(stretch.transitions["step"][:, count // 3 :]).mean())
        return stretch

    def _advance(self, count: int, target: float, depth: int) -> Stretch:
        from aspicpy.kernels.posterior.nuts import sample

        chains, size = len(self.points), self.layout.size
        stretch = Stretch(np.empty((chains, count, size)), np.zeros((chains, count), at.TRANSITION))

        def advance(c: int) -> None:
            density = Density(*(part.copy() for part in self.layout.density))
            sampler, generator = Sampler(*self.metric, *self.rooms[c]), self.generators[c]
            random = generator.standard_normal((count, size)), generator.random((count, 3 * depth))
            short = generator.random(count) < (0.0 if target else self.short_share)
            stretch.transitions[c]["step"] = generator.uniform(1 - JITTER, 1 + JITTER, count) * np.where(
                short, SHORT, 1.0
            )
            sample(
                density,
                sampler,
                self.points[c],
                self.step,
                target,
                *random,
                stretch.transitions[c],
                stretch.positions[c],
            )

        list(thread_map(advance, range(chains), self.jobs))
        self.leapfrogs += int(stretch.transitions["leapfrogs"].sum())
        self.tick(count)
        return stretch
