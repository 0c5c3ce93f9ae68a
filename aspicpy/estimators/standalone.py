"""An estimator that has parameters and a search of its own, in place of those that the rest share."""

from abc import ABC, abstractmethod

from aspicpy.estimators.definition import Estimator, estimator_of
from aspicpy.estimators.parameters import Slot, slots
from aspicpy.model.assessment import Assessment
from aspicpy.model.errors import Notice
from aspicpy.model.fit import Fit


class Standalone(Estimator, ABC):
    @abstractmethod
    def check_information(self) -> None:
        """Raise a `Fault` if it cannot fit these data, which have passed every other check."""

    @abstractmethod
    def slots(self) -> list[Slot]:
        """Its parameters, with their starts and bounds."""

    @abstractmethod
    def notices(self) -> list[Notice]:
        """What it leaves out of the data and the settings, or takes otherwise than it was given."""

    @abstractmethod
    def fit(self) -> Fit:
        """As `estimators.fit`."""


def slots_of(assessment: Assessment) -> list[Slot]:
    """The parameters of whichever estimator the assessment names."""
    estimator = estimator_of(assessment)
    return estimator.slots() if isinstance(estimator, Standalone) else slots(assessment)
