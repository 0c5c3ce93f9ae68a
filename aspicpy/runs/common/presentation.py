"""What a model gives to reports, tables and figures, beyond what `Run` has. matplotlib loads only for figures."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from aspicpy.kernels.dynamics.stocks import Stocks
from aspicpy.model.assessment import Array, Assessment, Purpose
from aspicpy.model.fit import Fit
from aspicpy.model.reference import phi_from_exponent
from aspicpy.parallel.threads import Progress
from aspicpy.render.document import Paragraph, Section, Table
from aspicpy.runs.common.run import History, Run

if TYPE_CHECKING:
    from aspicpy.render.figures.style import Plot


class IndexFit(NamedTuple):
    """One series against the model. Its arrays follow `predicted.time`."""

    name: str
    measure: str  # `index`, `cpue`, `biomass`, `effort` or `catch`
    observed: Array
    predicted: History  # with the intervals in which an observation should fall, if the model has them
    weight: Array
    outlier: NDArray[np.bool_] | bool = False  # whether robust errors take it for one

    @property
    def residual(self) -> Array:
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.asarray(np.log(self.observed / self.predicted.value))


def measure_of(assessment: Assessment, position: int) -> str:
    series = assessment.series[position]
    return "biomass" if series.biomass is not None else "cpue" if series.is_fishery else "index"


class Curve(NamedTuple):
    """The production curve that is drawn."""

    k: float
    msy: float
    n: float
    recruitment_limit: float = 0.0  # the B/K below which production falls in proportion to biomass

    @property
    def bmsy(self) -> float:
        return self.k * float(phi_from_exponent(np.array(self.n)))

    def production(self, biomass: Array) -> Array:
        growth = Stocks(self.k, self.msy / self.bmsy, self.n, discrete=True).fish(biomass, 0.0).end - biomass
        return growth * np.minimum(1.0, biomass / self.k / self.recruitment_limit) if self.recruitment_limit else growth


class Presentation(ABC):
    basis: ClassVar[str]  # of its uncertainty, and so of advice: `advice_basis` in the JSON result
    draws_name: ClassVar[str]  # in a legend
    index_caption: ClassVar[str]
    prefix: ClassVar[str] = ""  # of its figures' names
    residual_panels: ClassVar[bool] = True  # whether each series' figure has its residuals beside it
    #: The basis of the model that a page shows beside this one, and what its assessments are checked for.
    other: ClassVar[tuple[str, Purpose] | None] = None

    run: Run

    @abstractmethod
    def result(self) -> dict[str, Any]:
        """The run's JSON result."""

    @abstractmethod
    def tables(self) -> Iterator[Table]:
        """For `--csv`."""

    @abstractmethod
    def index_fits(self) -> list[IndexFit]: ...

    @abstractmethod
    def yearly(self, name: str) -> History | None:
        """The model's `catch` or `process_deviation` in each year of the data, if it has one."""

    @abstractmethod
    def appendix(self) -> Iterator[Section]:
        """A page's sections on the estimates, the priors and how they were computed, with their figures."""

    @abstractmethod
    def priors(self) -> list[tuple[str, str]]:
        """Each quantity that has a prior, and that prior in words."""

    @property
    def fit(self) -> Fit | None:
        """The optimum, if the model has one to profile."""
        return None

    @property
    def has_history(self) -> bool:
        return True

    @property
    def can_project(self) -> bool:
        return True

    @property
    def basis_words(self) -> str:
        """What follows "the advice rests on"."""
        return f"the {self.basis}"

    def curve(self) -> Curve:
        estimates = self.run.estimates()
        return Curve(estimates["k"].value, estimates["msy"].value, estimates["n"].value)

    def conditional_limits(self, name: str) -> Array | None:
        """For a history with no intervals: 95% limits that take the parameters as known."""
        return None

    def history_plots(self) -> Iterator["Plot"]:
        """Figures that follow that of the stock's history."""
        yield from ()

    def certainty(self) -> Iterator[Paragraph]:
        """How sure the status is, where the run's headline does not say."""
        if draws := self.run.status_draws():
            yield Paragraph(self.run.assessment.framework.chances(*draws))

    def run_other(self, assessment: Assessment, jobs: int | None, progress: Progress | None) -> Run:
        """The model that `other` names. A `Fault` says why it cannot be run."""
        raise NotImplementedError

    def result_beside(self) -> dict[str, Any]:
        """What it adds to the JSON result of a page that rests on another model."""
        return {}

    def described_beside(self) -> Iterator[Paragraph | Table]:
        """What such a page says of it."""
        yield Paragraph(f"The {self.basis}: {self.run.description().text}")

    def figures(self) -> list["Plot"]:
        from aspicpy.runs.common import figures

        kinds = (figures.index_plots, figures.history_plots, figures.process_plots, figures.kobe_plots)
        common = (plot for kind in (*kinds, figures.production_plots) for plot in kind(self.run))
        return [*common, *(plot for section in self.appendix() for plot in section.plots)]
