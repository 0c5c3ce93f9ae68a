"""What every result offers in a notebook. pandas and matplotlib load only when one of these is called."""

from typing import TYPE_CHECKING, ClassVar

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

    from aspicpy.model.assessment import Assessment, Purpose


class Result:
    """`analysis` names the folder whose `report.py` and `figures.py` present it. A run presents itself."""

    analysis: ClassVar[str]

    def __init_subclass__(cls) -> None:
        cls.__repr__ = Result.__repr__  # type: ignore[method-assign]  # which `dataclass` then leaves alone

    @property
    def table_names(self) -> list[str]:
        """Those that `to_frame` takes."""
        from aspicpy.notebook import tables

        return list(tables(self))

    @property
    def plot_names(self) -> list[str]:
        """Those that `plot` takes."""
        from aspicpy.notebook import plots

        return list(plots(self))

    def to_frame(self, name: str | None = None) -> "DataFrame":
        """One of the tables that `--csv` writes, by default the first."""
        from aspicpy.notebook import to_frame

        return to_frame(self, name)

    def plot(self, name: str | None = None) -> "Figure":
        """One of the figures that `--plots` writes, by default the first."""
        from aspicpy.notebook import plot

        return plot(self, name)

    def __repr__(self) -> str:
        from aspicpy.notebook import in_a_line

        return in_a_line(self)

    def _repr_html_(self) -> str:
        from aspicpy.notebook import as_html

        return as_html(self)


class RunResult(Result):
    """A fit, a bootstrap or a posterior."""

    purpose: ClassVar["Purpose"] = "fit"  # that its assessment was checked for

    if TYPE_CHECKING:

        @property
        def assessment(self) -> "Assessment": ...

    def summary(self) -> "DataFrame":
        """By quantity: the estimate and its 80% and 95% limits, as the report prints them."""
        from aspicpy.notebook import summary

        return summary(self)
