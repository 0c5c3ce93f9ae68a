"""From any result to the output and figures that its own folder makes. matplotlib loads only if they are wanted."""

from dataclasses import replace
from importlib import import_module
from typing import Any

from aspicpy.render.output import Output


def output_of(result: object, plots: str | None = None) -> Output:
    """`plots` is the format of the figures, if any are wanted."""
    return with_plots(_made_by(result, "report", "output"), result, plots)


def with_plots(output: Output, result: object, plots: str | None) -> Output:
    if not plots:
        return output
    from aspicpy.render.figures.style import plot_files

    figures = plot_files(_made_by(result, "figures", "figures"), str(plots), output.status)
    return replace(output, files={**output.files, **figures})


def _made_by(result: object, module: str, product: str) -> Any:
    if (analysis := getattr(type(result), "analysis", None)) is None:
        raise TypeError(f"expected a result of aspicpy, such as a Fit, but got {type(result).__name__}")
    folder = {"fit": "runs.fit", "bootstrap": "runs.fit.bootstrap", "posterior": "runs.posterior"}.get(analysis)
    made = import_module(f"aspicpy.{folder or f'analyses.{analysis}'}.{module}")
    return getattr(made, f"{analysis}_{product}".replace(".", "_"))(result)
