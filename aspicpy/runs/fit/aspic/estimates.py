"""The sections of `.fit` and `.bot` on goodness of fit, parameters, reference points and shape."""

import math
import re

import numpy as np

from aspicpy.estimators.definition import estimator_of
from aspicpy.model.fit import Fit, Optimum
from aspicpy.model.text import NONE, scientific
from aspicpy.runs.fit.aspic import terms
from aspicpy.runs.fit.aspic.typesetting import POINT_FIT, RULE, bullet, decimal, heading, inert

#: The most series whose correlations fit across the page.
CORRELATIONS_ACROSS = 10


def fit_sections(fit: Fit) -> list[str]:
    return [*_correlations(fit), *_goodness(fit), *_parameters(fit), *_management(fit)]


def _label(symbol: str, words: str) -> str:
    return f"{symbol:<9} {words:<41} "


def _series_label(symbol: str, fit: Fit, j: int) -> str:
    """Readers take the first "E-" or "E+" on a line for its number, and "CPUE-Japan" has one."""
    return _label(f"{symbol}({j + 1})", inert(re.sub(r"E(?=[+-])", "E ", fit.series[j].name), 40))


def _correlations(fit: Fit) -> list[str]:
    size = len(fit.series)
    if size < 2:
        return []
    matrix, counts = terms.correlations(fit)
    lines = heading("CORRELATION AMONG INPUT SERIES EXPRESSED AS CPUE (NUMBER OF PAIRWISE OBSERVATIONS BELOW)")
    edge = " " * 39
    for first in range(0, size, CORRELATIONS_ACROSS):
        across = range(first, min(size, first + CORRELATIONS_ACROSS))
        for i in range(first, size):
            shown = [j for j in across if j <= i]
            name = inert(fit.series[i].name, 34)
            lines += [
                edge + "|",
                f"{i + 1:2d}  {name:<35}|" + "".join(f"{decimal(matrix[i, j]):>8}" for j in shown),
                edge + "|" + "".join(f"{counts[i, j]:8.0f}" for j in shown),
            ]
        lines += [edge + "-" * (8 * len(across) + 1), edge + " " + "".join(f"{j + 1:8d}" for j in across)]
    return lines


def _goodness(fit: Fit) -> list[str]:
    statistics, settings = fit.statistics, fit.assessment.fit
    kind = {"WTDSSE": "SSE", "MLE": "loss", "MAP": "loss"}.get(
        objective := terms.objective_type(fit.assessment), objective
    )
    lines = [
        *heading("GOODNESS-OF-FIT AND WEIGHTING (NON-BOOTSTRAPPED ANALYSIS)"),
        f"{'':53}Weighted           Weighted      Current    Inv. var.    R-squared",
        f"Loss component number and title{kind:>30}     N          MSE       weight       weight      in CPUE",
        "",
    ]
    if settings.condition_on == "yield":
        lines.append(_label("Loss(-1)", "SSE in yield") + scientific(_untaken_catch(fit)))
    lines.append(
        f"{_label('Loss(0)', 'Penalty for B1 > K')}{scientific(statistics.penalty):>9}     1          N/A"
        f"{scientific(settings.b1_penalty):>13}          N/A"
    )
    for j, (series, suggested) in enumerate(zip(fit.series, _inverse_variance_weights(fit), strict=True)):
        lines.append(
            f"{_series_label('Loss', fit, j)}{scientific(series.loss):>9}{series.observations:6d}"
            f"{scientific(series.mse):>13}{scientific(series.series_weight):>13}{scientific(suggested):>13}"
            f"{decimal(max(series.r_squared, -9999.0)):>13}"
        )
    if estimator_of(fit.assessment).sums_deviations and not fit.priors:
        rest = fit.objective - statistics.penalty - sum(series.loss for series in fit.series)
        lines.append(_label("Loss(P)", "Process deviations") + scientific(rest))
    rmse = math.sqrt(statistics.mse) if statistics.mse >= 0 else math.nan
    return [
        *lines,
        "." * 93,
        f"TOTAL OBJECTIVE FUNCTION, MSE, RMSE:{scientific(fit.objective, 8):>25}"
        f"{scientific(statistics.mse):>19}{scientific(rmse):>13}",
        "",
        f"Estimated contrast index (good=0.5, best=1.0):{decimal(fit.contrast, 4):>15}"
        "          Share of the range of biomass that was seen",
        f"Estimated nearness index (best=1.0):{decimal(fit.nearness, 4):>25}          How near biomass came to Bmsy",
        f"Negative log likelihood:{decimal(statistics.negative_log_likelihood, 4):>37}",
        f"AICc:{decimal(statistics.aicc, 4):>56}"
        f"          {statistics.observations} observations, {statistics.parameters} parameters",
    ]


def _untaken_catch(fit: Fit) -> float:
    """The sum of squared log ratios of model to observed catch. It is zero in a good fit, but for rounding."""
    if fit.trajectory is None:
        return math.nan
    observed, taken = fit.assessment.total_catch, fit.trajectory.catch[:-1]
    both = (observed > 0) & (taken > 0)
    return round(float(np.sum(np.log(taken[both] / observed[both]) ** 2)), 10)


def _inverse_variance_weights(fit: Fit) -> list[float]:
    """The series weights that a reweighting would try next, scaled to a mean of 1 over the observations."""
    weights = [series.series_weight / series.mse if series.mse > 0 else math.nan for series in fit.series]
    counted = [(w, series.observations) for w, series in zip(weights, fit.series, strict=True) if w > 0]
    mean = terms.ratio(sum(w * count for w, count in counted), sum(count for _, count in counted))
    return [weight / mean for weight in weights]


def _parameters(fit: Fit) -> list[str]:
    estimates = fit.estimates

    def row(label: str, name: str, value: float, text: str = "") -> str:
        searched = terms.parameter(fit, name)
        # K is estimated too when it follows from MSY and an estimated Fmsy or r.
        free = searched.estimated or (name == "k" and math.isnan(searched.start) and not math.isnan(value))
        start = NONE if math.isnan(value) else scientific(searched.start)
        return f"{label}{text or scientific(value):<9}{start:>19}{NONE:>13}{free:13d}{searched.start_given:13d}"

    return [
        *heading("MODEL PARAMETER ESTIMATES" + POINT_FIT),
        f"Parameter{'Estimate':>52}     User/pgm guess    2nd guess    Estimated   User guess",
        "",
        row(_label("B1/K", f"Starting relative biomass (in {fit.assessment.years[0]})"), "b1_k", estimates.b1_k),
        row(_label("MSY", "Maximum sustainable yield"), "msy", estimates.msy),
        row(_label("K", "Maximum population size"), "k", estimates.k),
        row(_label("phi", "Shape of production curve (Bmsy/K)"), "phi", estimates.phi, decimal(estimates.phi, 4)),
        "",
        "--------- Catchability Coefficients by Data Series ---------------",
        *(row(_series_label("q", fit, j), f"q.{j}", q) for j, q in enumerate(estimates.q)),
    ]


def _management(fit: Fit) -> list[str]:
    estimates, last = fit.estimates, int(fit.assessment.years[-1])
    gamma = (
        terms.ratio(1.0, estimates.phi * (1.0 - estimates.phi ** (estimates.n - 1.0)))
        if abs(estimates.n - 1) > 1e-6
        else math.nan
    )

    def row(label: str, value: float | str, logistic: str = NONE, general: str = "") -> str:
        text = value if isinstance(value, str) else scientific(value)
        return f"{label}{text:<10}{logistic:>31}{general or logistic:>26}"

    share = _label("", "...as proportion of MSY")
    return [
        *heading("MANAGEMENT and DERIVED PARAMETER ESTIMATES" + POINT_FIT),
        f"Parameter{'Estimate':>52}{'Logistic formula':>32}{'General formula':>26}",
        "",
        row(_label("MSY", "Maximum sustainable yield"), estimates.msy),
        row(_label("Bmsy", "Stock biomass giving MSY"), estimates.bmsy, "K/2", "K*n**(1/(1-n))"),
        row(_label("Fmsy", "Fishing mortality rate at MSY"), estimates.fmsy, "MSY/Bmsy"),
        "",
        row(_label("n", "Exponent in production function"), decimal(estimates.n, 4)),
        row(_label("g", "Fletcher's gamma"), gamma, NONE, "[n**(n/(n-1))]/[n-1]"),
        "",
        row(_label("B./Bmsy", f"Ratio: B({last + 1})/Bmsy"), estimates.b_bmsy),
        row(_label("F./Fmsy", f"Ratio: F({last})/Fmsy"), estimates.f_fmsy),
        row(_label("Fmsy/F.", f"Ratio: Fmsy/F({last})"), terms.ratio(1.0, estimates.f_fmsy)),
        "",
        row(_label("Y.(Fmsy)", f"Yield available at Fmsy in {last + 1}"), estimates.yield_at_fmsy),
        row(share, terms.ratio(estimates.yield_at_fmsy, estimates.msy)),
        row(
            _label("Ye.", f"Equilibrium yield available in {last + 1}"),
            estimates.equilibrium_yield,
            "4*MSY*(B/K-(B/K)**2)",
            "g*MSY*(B/K-(B/K)**n)",
        ),
        row(share, terms.ratio(estimates.equilibrium_yield, estimates.msy)),
        "",
        "--------- Fishing effort rate at MSY in units of each CE or CC series ---------",
        *(
            row(_series_label("fmsy", fit, j), estimates.effort_msy[j], f"Fmsy/q({j + 1:2d})")
            for j, series in enumerate(fit.assessment.series)
            if series.is_fishery
        ),
    ]


def shape_sections(fit: Fit) -> list[str]:
    test, lines = fit.shape_test, []
    if fit.shape_grid:
        lines += _grid(fit)
    if test is None or not fit.optima:
        return lines
    fox = fit.assessment.model.shape == "fox"
    lines += [
        *heading(f"COMPARISON OF LOGISTIC AND {'FOX' if fox else 'GENERALIZED'} MODELS"),
        " Model   Code   Exponent     Bmsy/K         B1/K          MSY            K           q1    Objective fn."
        "          AIC_c",
        "",
    ]
    models = (("L", test.logistic, test.logistic_aicc), ("F" if fox else "G", fit.optima[0], fit.statistics.aicc))
    for letter, optimum, aicc in models:
        estimates = optimum.estimates
        lines.append(
            f" {letter}{terms.optimum_code(fit, optimum):9d}{estimates.n:12.2f}{estimates.phi:11.3f}"
            f"{scientific(estimates.b1_k):>13}{_scale(optimum, 13)}{scientific(aicc, 5):>16}"
        )
    if not math.isnan(test.p_value):
        first, second = test.degrees_of_freedom
        lines += [
            "",
            f"Test of Ho, exponent = 2.00:  F-statistic is {test.f_statistic:.3f} with {first} and {second} degrees of "
            f"freedom.  Under Ho, P = {test.p_value:.4f}.",
            *bullet("Catch and index data seldom fix the shape well, so do not choose it on this test alone."),
        ]
    return lines


def _scale(optimum: Optimum, width: int) -> str:
    """MSY, K, the first q and the objective."""
    estimates = optimum.estimates
    values = "".join(
        f"{scientific(value):>{width}}" for value in (estimates.msy, estimates.k, terms.first_defined(estimates.q))
    )
    return f"{values}{scientific(optimum.objective, 5):>{width + 3}}"


def _grid(fit: Fit) -> list[str]:
    """The logistic fit for reference, then each shape, with a star on the one reported."""
    test = fit.shape_test

    def row(optimum: Optimum, aicc: float, mark: str) -> str:
        estimates = optimum.estimates
        return (
            f"{estimates.n:5.2f}{estimates.phi:10.2f}{terms.optimum_code(fit, optimum):8d}"
            f"{decimal(estimates.b1_k, 5):>11}"
            f"{_scale(optimum, 12)}{scientific(aicc):>15}   {mark}"
        )

    lines = [
        *heading("RESULTS OF GRID SEARCH FOR EXPONENT -- GENERALIZED MODEL"),
        "Exponent   Bmsy/K   Err     B1/K         MSY          K           q1       Objective         AIC_c     Best"
        "      Prob>F",
        RULE,
        *([row(test.logistic, test.logistic_aicc, "(Ref)"), ""] if test else []),
    ]
    for optimum in sorted(fit.shape_grid, key=lambda optimum: optimum.estimates.phi):
        # Every shape has as many parameters as the best, so AICc differs only by the likelihood.
        aicc = fit.statistics.aicc + 2.0 * (optimum.negative_log_likelihood - fit.statistics.negative_log_likelihood)
        best = f"  *{decimal(test.p_value, 5, '') if test else '':>13}".rstrip()
        lines.append(row(optimum, aicc, best if math.isclose(optimum.estimates.phi, fit.estimates.phi) else "  -"))
    return lines
