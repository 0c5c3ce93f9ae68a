"""Chains that warm up together and then run side by side. Each has its own random numbers, whatever its thread."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from aspicpy.estimators.posterior.adaptation import Metric, adapt
from aspicpy.estimators.posterior.layout import Layout
from aspicpy.kernels.arrays import Records
from aspicpy.kernels.posterior import records as at
from aspicpy.kernels.posterior.records import Density, Sampler
from aspicpy.model.assessment import Array
from aspicpy.parallel.threads import thread_map

#: The transitions of each stage of the warm-up, and the most doublings of a trajectory in it.
WARM_UP = ((24, 5), (24, 6), (40, 6), (90, 7))
#: The transitions that settle the step, once the metric is final.
SETTLING = 50
#: The mean acceptance that steps are first tuned to.
TARGET = 0.85
#: Steps vary by this share either way, so that none stays in time with an orbit.
JITTER = 0.15
#: `Chains.short_share` of the transitions have a step this much shorter, which gets in and out of tight corners.
SHORT = 0.25
#: A call of the kernel makes transitions for about this many years in all, so that Ctrl-C is soon heard.
YEARS_A_CALL = 10_000
#: The most draws that are learned from.
MOST_LEARNED = 1200


class Run(NamedTuple):
    positions: Array  # (chains, draws, size)
    transitions: Records  # (chains, draws * thinning)


class Chains:
    def __init__(
        self,
        layout: Layout,
        starts: Array,
        scales: Array,
        generators: list[np.random.Generator],
        jobs: int | None,
        tick: Callable[[int], None],
    ) -> None:
        """`tick` is told of each batch of transitions that all chains have made."""
        self.layout, self.generators, self.jobs, self.tick = layout, generators, jobs, tick
        self.metric = Metric.diagonal(starts.mean(axis=0), scales, len(layout.free))
        self.points = [self.metric.whiten(start) for start in starts]
        self.step, self.short_share, self.leapfrogs = 0.2, 0.0, 0
        shapes = ((2**at.DEEPEST, 3, layout.size), (2**at.DEEPEST, 2), (2, layout.size))
        self.rooms = [[np.zeros(shape) for shape in shapes] for _ in starts]

    def warm_up(self) -> None:
        for count, depth in WARM_UP:
            run = self._tune(count, TARGET - 0.05, depth)
            self.learn(Run(run.positions[:, count // 3 :], run.transitions[:, count // 3 :]))

    def learn(self, run: Run) -> None:
        """Adapt to a run's draws. A chain stuck where the density is negligible restarts from the best one's draws."""
        chains, count, size = run.positions.shape
        levels = run.transitions["log_density"].mean(axis=1)
        stuck = levels < levels.max() - 6.0 - 3.0 * math.sqrt(1.5 * size / count)
        positions = run.positions[:, :: -math.ceil(chains * count / MOST_LEARNED)].copy()  # the latest first
        for c in np.flatnonzero(stuck):
            positions[c] = np.roll(positions[levels.argmax()], 1 + c, axis=0)
        self.metric = adapt(self.layout, positions.reshape(-1, size))
        self.points = [self.metric.whiten(position) for position in positions[:, 0]]

    def sample(self, draws: int, thinning: int, target: float) -> Run:
        """`draws` for each chain, after settling the step."""
        self._tune(SETTLING, target, at.DEEPEST)
        batch = thinning * max(1, YEARS_A_CALL // (len(self.layout.density.years) * thinning))
        positions, transitions = [], []
        for done in range(0, draws * thinning, batch):
            run = self._advance(min(batch, draws * thinning - done), 0.0, at.DEEPEST)
            positions.append(run.positions[:, thinning - 1 :: thinning].copy())
            transitions.append(run.transitions)
        return Run(np.concatenate(positions, axis=1), np.concatenate(transitions, axis=1))

    def _tune(self, count: int, target: float, depth: int) -> Run:
        run = self._advance(count, target, depth)
        self.step = math.exp(np.log(run.transitions["step"][:, count // 3 :]).mean())
        return run

    def _advance(self, count: int, target: float, depth: int) -> Run:
        from aspicpy.kernels.posterior.nuts import sample

        chains, size = len(self.points), self.layout.size
        run = Run(np.empty((chains, count, size)), np.zeros((chains, count), at.TRANSITION))

        def advance(c: int) -> None:
            density = Density(*(part.copy() for part in self.layout.density))
            sampler, generator = Sampler(*self.metric, *self.rooms[c]), self.generators[c]
            random = generator.standard_normal((count, size)), generator.random((count, 3 * depth))
            short = generator.random(count) < (0.0 if target else self.short_share)
            run.transitions[c]["step"] = generator.uniform(1 - JITTER, 1 + JITTER, count) * np.where(short, SHORT, 1.0)
            sample(density, sampler, self.points[c], self.step, target, *random, run.transitions[c], run.positions[c])

        list(thread_map(advance, range(chains), self.jobs))
        self.leapfrogs += int(run.transitions["leapfrogs"].sum())
        self.tick(count)
        return run
