"""From any result to the output and figures that its own folder makes. matplotlib loads only if they are wanted."""

from collections.abc import Iterable
from dataclasses import replace
from importlib import import_module
from typing import TYPE_CHECKING, Any

from aspicpy.model.result import RunResult
from aspicpy.render.output import Output
from aspicpy.runs import run_of

if TYPE_CHECKING:
    from aspicpy.render.figures.style import Plot


def output_of(result: object, plots: str | None = None) -> Output:
    """`plots` is the format of the figures, if any are wanted."""
    output = run_of(result).output() if isinstance(result, RunResult) else _made_by(result, "report", "output")
    return with_plots(output, result, plots)


def figures_of(result: object) -> Iterable["Plot"]:
    if isinstance(result, RunResult):
        return run_of(result).presentation.figures()
    return list(_made_by(result, "figures", "figures"))


def with_plots(output: Output, result: object, plots: str | None) -> Output:
    if not plots:
        return output
    from aspicpy.render.figures.style import plot_files

    return replace(output, files={**output.files, **plot_files(figures_of(result), str(plots), output.status)})


def _made_by(result: object, module: str, product: str) -> Any:
    if (analysis := getattr(type(result), "analysis", None)) is None:
        raise TypeError(f"expected a result of aspicpy, such as a Fit, but got {type(result).__name__}")
    return getattr(import_module(f"aspicpy.analyses.{analysis}.{module}"), f"{analysis}_{product}")(result)
