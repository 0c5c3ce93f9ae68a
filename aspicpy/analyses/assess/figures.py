"""The figures of `assess` for one stock, which are `report`'s."""

from aspicpy.analyses.overview.figures import overview_figures as assess_figures

__all__ = ["assess_figures"]
