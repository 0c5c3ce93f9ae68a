"""The figure of many stocks."""

from functools import partial

from aspicpy.analyses.stocks.compute import Stocks
from aspicpy.render.figures.kobe import Mark, kobe_figure
from aspicpy.render.figures.style import Plot


def stocks_figures(stocks: Stocks) -> list[Plot]:
    shown = {name: outcome for name, outcome in stocks.outcomes.items() if outcome.has_status}
    marks = [Mark(name, outcome.b_bmsy.estimate, outcome.f_fmsy.estimate) for name, outcome in shown.items()]
    caption = "Each stock as its model estimates it, at the end of its own data."
    caption += " Those whose status is unknown are left out." * (len(shown) < len(stocks.outcomes))
    return (
        [Plot("stocks_kobe", partial(kobe_figure, marks=marks, framework=stocks.framework), caption)] if marks else []
    )
