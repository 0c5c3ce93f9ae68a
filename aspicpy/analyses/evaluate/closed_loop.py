"""The closed loop: set a quota, fish, observe, and assess again.

Replicates advance together, along the last axis of every array. Refits are of one stock, so need a loop of one.
"""

import copy
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from aspicpy.analyses.evaluate.managers import Assessed, Assessor, Manager, Procedure
from aspicpy.analyses.evaluate.truths import Truth
from aspicpy.analyses.simulate.histories import stream
from aspicpy.model.assessment import Array
from aspicpy.model.design import IndexRule
from aspicpy.model.scenarios import Scenario

#: An index goes on being observed if it was in any of this many last years of the history.
RECENT_YEARS = 5


class Fished(NamedTuple):
    """What became of the true stock in a year."""

    catch: Array
    cut: Array  # 1 if the stock could not yield what was sought
    f_fmsy: Array
    b_bmsy: Array  # at the year's end
    bmsy: Array  # of the biomass that is fished
    msy: Array


@dataclass(frozen=True, eq=False)
class Loop:
    """All that a worker needs."""

    procedure: Procedure
    truth: Callable[[int, Sequence[int]], Truth]  # from a seed and the replicates
    seed: int
    purpose: int  # of the stream for the errors of the loop's years

    @property
    def continuing(self) -> NDArray[np.bool_]:
        return np.array([index.observed[-RECENT_YEARS:].any() for index in self.procedure.model.indices])

    def run(self, replicates: Sequence[int]) -> Array:
        """(rules, years, the fields of `Fished` and then of `Assessed`, replicates).

        Every rule meets the same past and the same errors, and starts from the same assessment.
        """
        truth, management = self.truth(self.seed, replicates), self.procedure.management
        shape = (management.years, 2 + len(self.procedure.model.indices))
        errors = np.array([stream(self.seed, i, self.purpose).standard_normal(shape) for i in replicates])
        kinds = [Manager if isinstance(rule, IndexRule) else Assessor for rule in management.rules]
        managers = {kind: kind(self.procedure, truth) for kind in set(kinds)}
        return np.array(
            [
                self._under(rule, copy.copy(truth), copy.copy(managers[kind]), errors)
                for rule, kind in zip(management.rules, kinds, strict=True)
            ]
        )

    def _under(self, rule: Scenario | IndexRule, truth: Truth, manager: Manager, errors: Array) -> list[Array]:
        management, indices, years = self.procedure.management, self.procedure.model.indices, []
        sigmas, tagging = np.array([[i.sigma] for i in indices]), np.array([[i.tagging] for i in indices])
        agreed = [truth.catch[-1]] * (1 + len(management.interim))  # until the first advice, the last catch goes on
        for t in range(management.years):
            process, implementation, *observation = errors[:, t].T
            agreed.append(manager.quota(rule, t, agreed))
            year = truth.fish(agreed[t + 1] * np.exp(management.implementation_error * implementation), process)
            observed = self.continuing[:, None] & ~(tagging & (year.catch == 0))
            index = np.where(observed, year.exact * np.exp(sigmas * np.array(observation)), np.nan)
            fished = Fished(year.catch, year.cut.astype(float), year.f_fmsy, year.b_bmsy, truth.bmsy, truth.msy)
            years.append(np.array([*fished, *manager.observe(year, index, t)]))
        return years


def split(years: Array) -> tuple[Fished, Assessed]:
    """One rule's part of what `Loop.run` returns. Each field is then (years, replicates)."""
    fields = years.swapaxes(0, 1)
    return Fished(*fields[: len(Fished._fields)]), Assessed(*fields[len(Fished._fields) :])
