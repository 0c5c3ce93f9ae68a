"""`.rdat` and `.rdatb`: a fit and a bootstrap as R lists, for `dget()`."""

import math
import time
from collections.abc import Iterable, Mapping

from aspicpy.estimators.latest import extended
from aspicpy.estimators.parameters import scale_parameter
from aspicpy.model.assessment import AspicOptions
from aspicpy.model.fit import Fit
from aspicpy.model.text import printable
from aspicpy.model.trials import Bootstrap
from aspicpy.model.version import __version__
from aspicpy.runs.fit.aspic import terms
from aspicpy.runs.fit.aspic.intervals import replaced_counts, two_levels

#: R refuses a string with many more \u escapes than this.
LONGEST_STRING = 1000


def rdat(fit: Fit, seconds: float) -> str:
    code, message = terms.error_code(fit, fit.status)
    diagnostics = {
        "error.code": _atom(code),
        "error.text": _atom(message),
        "contrast": _atom(fit.contrast),
        "nearness": _atom(fit.nearness),
        "rsquare": _vector(series.r_squared for series in fit.series),
        "obj.fn.value": _atom(fit.objective),
        "cpu.time": _time(seconds),
    }
    if len(fit.series) > 1:
        for name, matrix in zip(("index.corr", "index.n"), terms.correlations(fit), strict=True):
            diagnostics[name] = f"matrix({_vector(matrix.ravel('F').tolist())}, {len(matrix)})"
    diagnostics["warnings"] = _named({warning.code: warning.message for warning in fit.status.warnings})
    e = fit.estimates
    estimates = {"power": e.n, "B1.K": e.b1_k, "MSY": e.msy, "Fmsy": e.fmsy, "Bmsy": e.bmsy, "K": e.k, "r": e.r}
    estimates |= {"phi": e.phi} | {f"q.{j:02d}": q for j, q in enumerate(e.q, 1)}
    estimates |= {"B.Bmsy": e.b_bmsy, "F.Fmsy": e.f_fmsy, "Y.eq": e.equilibrium_yield, "Y.Fmsy": e.yield_at_fmsy}
    parts = {"diagnostics": _list(diagnostics), "estimates": _named(estimates), "t.series": _time_series(fit)}
    return _file(fit, 0, parts)


def rdatb(bootstrap: Bootstrap, seconds: float) -> str:
    fit, counts = bootstrap.fit, replaced_counts(bootstrap)
    causes = dict(zip(("no.convergence", "msy", "K", "phi", "q", "other"), counts.values(), strict=True))
    diagnostics = {
        "error.code": _atom(terms.error_code(fit, bootstrap.status)[0]),
        "cpu.time": _time(seconds),
        "rejected.trials": _named(causes),
        "warnings": _named({warning.code: warning.message for warning in bootstrap.status.warnings}),
    }
    names = {"B1.K": "b1_k", "K": "k", "MSY": "msy"} | {f"q.{j + 1:02d}": f"q.{j}" for j in range(len(fit.series))}
    if fit.assessment.model.shape == "generalized":
        names |= {"gamma": "n", "phi": "phi"}  # ASPIC calls the exponent gamma here
    names |= {"Bmsy": "bmsy", "Fmsy": "fmsy", "Bnext.Bmsy": "b_bmsy", "Flast.Fmsy": "f_fmsy"}
    names |= {"Ynext.at.Fmsy": "yield_at_fmsy", "Ynext.equil": "equilibrium_yield"}
    levels = list(dict.fromkeys(two_levels(bootstrap)))
    rows = ["estimate", *(side + level for level in levels for side in ("lcl", "ucl")), "iqr", "stderr"]

    def column(name: str) -> list[float]:
        if (spread := bootstrap.spread.get(name)) is None:
            return [math.nan] * len(rows)
        limits = (limit for level in levels for limit in bootstrap.intervals[name][level])
        return [spread.estimate, *limits, spread.interquartile_range, spread.standard_error]

    table = _frame({label: column(name) for label, name in names.items()}, _vector(rows))
    return _file(fit, bootstrap.trials, {"diagnostics": _list(diagnostics), "bootstrap": table})


def _file(fit: Fit, trials: int, parts: Mapping[str, str]) -> str:
    info = {
        "date": terms.date_text(time.localtime()),
        "program": "aspicpy",
        "version": __version__,
        "run.type": terms.run_type(fit.assessment, trials > 0),
        "input.file": fit.assessment.source.name,
    }
    head = {"info": _list({name: _atom(text) for name, text in info.items()}), "inputs": _inputs(fit, trials)}
    return f"### Written by aspicpy. Read it in R with dget().\n{_list({**head, **parts})}\n"


def _inputs(fit: Fit, trials: int) -> str:
    assessment, options = fit.assessment, fit.assessment.aspic or AspicOptions()
    numbered = {f"{j:02d}": series for j, series in enumerate(assessment.series, 1)}
    mode, searches = options.random_search
    whole = {"nyr": len(assessment.years), "nboot": trials, "nq": len(numbered), "MC.mode": mode}
    whole |= {"MC.n": searches if mode else 0, "nconv": options.restarts, "seed": assessment.seed}
    searched = {"B1K": "b1_k", "MSY": "msy"} | {f"q{key}": f"q.{j}" for j, key in enumerate(numbered)}
    searched |= {"K": scale_parameter(assessment), "phi": "phi"}
    flags = {f"est.{label}": terms.parameter(fit, name).estimated for label, name in searched.items()}
    flags["annual.weights"] = any(series.annual_weight is not None for series in assessment.series)
    real = dict(zip(("eps.fit", "eps.restart", "eps.effort"), options.tolerances, strict=True))
    real["F.max"] = assessment.fit.max_f
    for label in ("MSY", "K"):
        parameter = terms.parameter(fit, label.lower())
        real |= {
            f"{label}.guess": parameter.start,
            f"{label}.min": parameter.bounds[0],
            f"{label}.max": parameter.bounds[1],
        }
    words = {"title.main": assessment.title, "model.type": terms.model_type(assessment)}
    words |= {"cond.type": terms.conditioning(assessment), "obj.fn": terms.objective_type(assessment)}
    return _list(
        {
            "int": _named(whole),
            "bool": _named(flags),
            "real": _named(real),
            "char": _named(words),
            "series.titles": _named({key: series.name for key, series in numbered.items()}),
            "series.types": _named({key: terms.series_type(series) for key, series in numbered.items()}),
            "series.weights": _vector(series.series_weight for series in fit.series),
        }
    )


def _time_series(fit: Fit) -> str:
    assessment, path = fit.assessment, fit.trajectory
    years = assessment.years if path is None else path.year
    numbered = {f"{j:02d}": series for j, series in enumerate(assessment.series, 1)}
    catches = {f"Y.{key}": series.catch for key, series in numbered.items() if series.catch is not None}
    columns = {"Y.tot.obs": assessment.total_catch, **catches}
    if path is not None:
        columns = {"F.total": path.f, "B": path.biomass, "B.bar": path.mean_biomass}
        columns |= {"Y.tot.obs": assessment.total_catch, "Y.tot.est": path.catch, **catches}
        columns |= {"sp": path.production, "F.Fmsy": path.f_fmsy, "B.Bmsy": path.b_bmsy}
    for key, result in zip(numbered, fit.series, strict=True):
        columns |= {f"U.{key}.ob": result.observed, f"U.{key}.pr": result.predicted}
    data = extended(assessment)
    columns |= {f"wt.{key}": terms.annual_weights(data, s) for key, s in zip(numbered, data.series, strict=True)}
    values = {name: terms.padded(column, len(years)).tolist() for name, column in columns.items()}
    return _frame({"year": years.tolist(), **values}, f"{years[0]}:{years[-1]}")


def _time(seconds: float) -> str:
    return _named(dict(zip(("hr", "min", "sec"), terms.clock(seconds), strict=True)))


def _atom(value: str | float) -> str:
    """`dget` runs what it reads, so all but the plainest characters of a string are escaped."""
    if isinstance(value, str):
        return '"' + "".join(map(_character, printable(value)[:LONGEST_STRING])) + '"'
    if isinstance(value, int):
        return str(int(value))
    return f"{value:.10g}" if math.isfinite(value) else "NA_real_"


def _character(character: str) -> str:
    if character.isascii():
        return "\\" + character if character in '\\"' else character
    return f"\\U{{{ord(character):x}}}"


def _vector(values: Iterable[str | float]) -> str:
    return f"c({', '.join(map(_atom, values))})"


def _named(values: Mapping[str, str | float]) -> str:
    return f"c({', '.join(f'{_atom(name)} = {_atom(value)}' for name, value in values.items())})"


def _list(parts: Mapping[str, str]) -> str:
    return "list(\n" + ",\n".join(f"{name} = {part}" for name, part in parts.items()) + "\n)"


def _frame(columns: Mapping[str, Iterable[float]], row_names: str) -> str:
    body = _list({name: _vector(values) for name, values in columns.items()})
    return f'structure({body}, row.names = {row_names}, class = "data.frame")'
