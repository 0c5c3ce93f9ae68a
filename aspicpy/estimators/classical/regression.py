"""What the two estimators that regress one relative index on its own past have in common."""

import numpy as np

from aspicpy.estimators.classical.search.layout import Layout
from aspicpy.estimators.classical.search.objective import Searched
from aspicpy.estimators.remedies import OBSERVATION
from aspicpy.model.faults import Fault, listed


class Regression(Searched):
    weighs_series = False

    def check(self) -> None:
        measured = [series for series in self.assessment.series if series.abundance is not None]
        if len(measured) != 1 or measured[0].biomass is not None:
            names = listed(s.name + " (absolute)" * (s.biomass is not None) for s in measured) or "none"
            name = self.assessment.fit.estimator
            problem = f"the {name} estimator is a regression on one relative index, but the measures of abundance are:"
            raise Fault(f"{problem} {names}. Keep one index, or fit them all with {OBSERVATION}", ("fit", "estimator"))


def indexed(layout: Layout) -> int:
    """The position of the series that has the index."""
    return int(np.argmax(layout.counts))
