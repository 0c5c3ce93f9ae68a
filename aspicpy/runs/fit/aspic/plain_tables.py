"""ASPIC's plain tables, which R's `read.table` reads: `.prn`, `.det`, `.gen` and `.sum`."""

import math
import re
import time

import numpy as np

from aspicpy.model.assessment import Array
from aspicpy.model.fit import Estimates, Fit, Status
from aspicpy.model.text import printable, scientific
from aspicpy.model.trials import Bootstrap
from aspicpy.runs.fit.aspic import terms
from aspicpy.runs.fit.aspic.typesetting import rows

_SUM_COLUMNS = ("err", "pwr", "b1r", "emsy", "k", "msy", "q", "brel", "frel", "ye", "aic")
SUM_HEADER = " ".join(
    [
        "day month year time inpfile runtype modeltype ssetype",
        *(f"{name}.{model}" for model in "2g" for name in _SUM_COLUMNS),
        "fprob nstep.g",
    ]
)
#: In `.sum`, ASPIC gives a model that was not fitted this code, and -1 for each value.
NOT_FITTED = 100


def prn(fit: Fit) -> str:
    path = fit.trajectory
    years = fit.assessment.years if path is None else path.year
    columns = {f"cpue{j:02d}.obs": series.observed for j, series in enumerate(fit.series, 1)}
    columns |= {f"cpue{j:02d}.est": series.predicted for j, series in enumerate(fit.series, 1)}
    columns |= {"f.fmsy": path.f_fmsy if path else np.empty(0), "b.bmsy": path.b_bmsy if path else np.empty(0)}
    body = rows(
        "%5d" + " %11.4E" * len(columns), [years, *(terms.padded(c, len(years)) for c in columns.values())], "NA"
    )
    return "\n".join([" year" + "".join(f"{name:>12}" for name in columns), *body, ""])


def det(bootstrap: Bootstrap) -> str:
    names = {"loss": "objective", "msy": "msy", "bmsy": "bmsy", "brel": "b_bmsy", "frel": "f_fmsy", "b1.k": "b1_k"}
    names |= {"k": "k"} | {f"q.{j + 1:02d}": f"q.{j}" for j in range(len(bootstrap.fit.series))}
    if bootstrap.fit.assessment.model.shape == "generalized":
        names["phi"] = "phi"
    blank: Array = np.full(bootstrap.trials, np.nan)
    columns = [np.arange(1, bootstrap.trials + 1), *(bootstrap.values.get(name, blank) for name in names.values())]
    header = "trial" + "".join(f"{name:>16}" for name in names)
    return "\n".join([header, *rows("%5d" + " %15.8E" * len(names), columns, "NA"), ""])


def gen(fit: Fit) -> str:
    names = ("B1.R", "MSY", "K", "q1", "BMSY", "B.BMSY", "F.FMSY", "Ye")
    lines = ["exponent  posn" + "".join(f"{name:>12}" for name in names) + "         objfn   ierr"]
    for optimum in fit.shape_grid or fit.optima[:1]:
        e = optimum.estimates
        values = (e.b1_k, e.msy, e.k, terms.first_defined(e.q), e.bmsy, e.b_bmsy, e.f_fmsy, e.equilibrium_yield)
        lines.append(
            f"{e.n:8.2f} {e.phi:5.2f}{''.join(f' {_number(value):>11}' for value in values)}"
            f" {_number(optimum.objective, 5):>13} {terms.optimum_code(fit, optimum):5d}"
        )
    return "\n".join([*lines, ""])


def sum_row(fit: Fit, status: Status, bootstrapped: bool) -> str:
    """Columns ending in `.2` are for the logistic model, and in `.g` for a Fox or generalized one."""
    assessment, test, now = fit.assessment, fit.shape_test, time.localtime()
    absent = f"{NOT_FITTED:4d}" + f" {_number(-1.0)}" * (len(_SUM_COLUMNS) - 1)
    own = _sum_model(terms.error_code(fit, status)[0], fit.estimates, fit.statistics.aicc)
    if assessment.model.shape == "logistic":
        models = f"{own} {absent} {_number(-1.0)}    -1"
    else:
        logistic = test and _sum_model(
            terms.optimum_code(fit, test.logistic), test.logistic.estimates, test.logistic_aicc
        )
        steps = assessment.aspic.steps if assessment.aspic else -1
        models = f"{logistic or absent} {own} {_number(test.p_value if test else math.nan):>10} {steps:5d}"
    name = printable(assessment.source.name)
    if not re.fullmatch(r"[\w.+-]+", name):
        name = '"' + name.replace("\\", "/").replace('"', "'") + '"'
    return (
        f"{now.tm_mday:2d} {terms.MONTHS[now.tm_mon - 1]} {now.tm_year} {now.tm_hour:02d}{now.tm_min:02d} {name} "
        f"{terms.run_type(assessment, bootstrapped)} {terms.model_type(assessment):<8} "
        f"{terms.objective_type(assessment)} {models}"
    )


def _sum_model(code: int, e: Estimates, aicc: float) -> str:
    effort, q = terms.first_defined(e.effort_msy), terms.first_defined(e.q)
    values = (e.n, e.b1_k, effort, e.k, e.msy, q, e.b_bmsy, e.f_fmsy, e.equilibrium_yield, aicc)
    return f"{code:4d}" + "".join(f" {_number(value):>10}" for value in values)


def _number(value: float, digits: int = 3) -> str:
    return scientific(value, digits, "NA")
