"""The text of ASPIC 5 and ASPIC 7 input files, for an assessment that has every start and bound they need."""

import math

import numpy as np

from aspicpy.formats.aspic.bounds import stated_bounds
from aspicpy.formats.aspic.common import CONDITIONING, LEVELS, LOSSES, SERIES_TYPES
from aspicpy.model.assessment import TIMINGS, AspicOptions, Assessment, Parameter, Series


def aspic5_text(assessment: Assessment) -> str:
    fit, options, given = assessment.fit, assessment.aspic or AspicOptions(), assessment.parameter
    weighted = any(series.annual_weight is not None for series in assessment.series)
    stock, qs = [given(name) for name in ("b1_k", "msy", "k")], [series.q for series in assessment.series]
    shape, *shape_values = _shape5(assessment)
    objective = "WTDSSE" if weighted else _code(LOSSES, fit.loss)
    lines = [
        _line("mode", _mode(assessment)),
        _title(assessment.title),
        _line("shape, conditioning, objective", shape, _code(CONDITIONING, fit.condition_on), objective, *shape_values),
        _line("verbosity and optional files", options.verbosity),
        _line("bootstrap trials, second confidence level", *_bootstrap(assessment)),
        _line("random search: mode, trials", *options.random_search),
        _line("simplex tolerance", options.tolerances[0]),
        _line("restart tolerance, agreeing restarts", options.tolerances[1], options.restarts),
        _line("tolerance for F, steps a year", options.tolerances[2], options.steps or AspicOptions.steps),
        _line("largest F", fit.max_f),
        _line("weight of the B1 > K penalty", fit.b1_penalty),
        _line("number of series", len(qs)),
        _line("series weights", *(series.weight for series in assessment.series)),
        *(_line(f"starting {name}", _start(p)) for name, p in zip(("B1/K", "MSY", "K"), stock, strict=True)),
        _line("starting q", *map(_start, qs)),
        _line("1 to estimate, 0 to fix: B1/K, MSY, K, each q", *map(_flag, stock + qs)),
        _line("bounds on MSY", *stated_bounds(given("msy"), "msy")),
        _line("bounds on K", *stated_bounds(given("k"), "k")),
        _line("seed", assessment.seed),
        _line("number of years", len(assessment.years)),
    ]
    return _with_series(lines, assessment, "annual_weight" if weighted else None)


def aspic7_text(assessment: Assessment) -> str:
    fit, options, given = assessment.fit, assessment.aspic or AspicOptions(), assessment.parameter
    shape = {"logistic": "LOGISTIC", "fox": "FOX", "generalized": "GENFIT"}[assessment.model.shape]
    lines = ["ASPIC-V7", _title(assessment.title)]
    settings = {
        "Mode, verbosity, trials, second level": (_mode(assessment), options.verbosity, *_bootstrap(assessment)),
        "Shape, conditioning, objective": (shape, _code(CONDITIONING, fit.condition_on), _code(LOSSES, fit.loss)),
        "Years, series": (len(assessment.years), len(assessment.series)),
        "Random search: mode, trials": options.random_search,
        "Tolerances: simplex, restarts, F": options.tolerances,
        "Largest F, agreeing restarts, steps a year": (fit.max_f, options.restarts, options.steps),
        "Seed": (assessment.seed,),
    }
    for comment, values in settings.items():
        lines += [f"# {comment}", _values(*values)]
    lines.append("# Parameter, start, 1 to estimate or 0 to fix, (for q, the series' weight,) bounds")
    for label, name in (("B1K ", "b1_k"), ("MSY ", "msy"), ("Fmsy", "fmsy")):
        penalty = ("penalty", fit.b1_penalty) if name == "b1_k" else ()
        lines.append(_values(label, _start(given(name)), _flag(given(name)), *stated_bounds(given(name)), *penalty))
    lines += [_values("q   ", _start(s.q), _flag(s.q), s.weight, *stated_bounds(s.q)) for s in assessment.series]
    if shape == "GENFIT":
        phi = given("phi")
        start, low, high = (round(100 * v, 10) for v in (_start(phi), *(phi.bounds or (0.01, 0.99))))
        lines.append(_values("pos ", start, _flag(phi), low, high, fit.bounds_factor))
    return _with_series([*lines, "DATA"], assessment, "cv" if fit.loss == "likelihood" else None)


def _values(*values: object) -> str:
    """Numbers keep every digit. A missing one is -1."""
    texts = (
        ("-1" if math.isnan(v) else repr(float(v)).removesuffix(".0")) if isinstance(v, float) else v for v in values
    )
    return "  ".join(map(str, texts))


def _line(comment: str, *values: object) -> str:
    return f"{_values(*values):<34} ## {comment}"


def _title(text: str) -> str:
    return '"' + (text.replace('"', '""') or " ") + '"'


def _code(codes: dict[str, str], meaning: str) -> str:
    return next(code for code, value in codes.items() if value == meaning)


def _mode(assessment: Assessment) -> str:
    if assessment.fit.reweight:
        return "IRF"
    return "BOT" if assessment.aspic and assessment.aspic.mode == "BOT" else "FIT"


def _bootstrap(assessment: Assessment) -> tuple[int, int]:
    second = next((level for level in assessment.bootstrap.levels if level != LEVELS[0]), LEVELS[0])
    return assessment.bootstrap.trials, round(second)


def _shape5(assessment: Assessment) -> tuple[object, ...]:
    if assessment.model.shape != "generalized":
        return (assessment.model.shape.upper(),)
    phi = assessment.parameter("phi")
    values = phi.grid or ((*phi.bounds, _start(phi)) if phi.bounds else (_start(phi), _start(phi), 0))
    return "GENFIT" if phi.bounds else "GENGRID", *(round(100 * v) for v in values), assessment.fit.bounds_factor


def _start(parameter: Parameter) -> float:
    """1 stands in for a q that the series does not have."""
    return parameter.start or parameter.fixed or 1.0


def _flag(parameter: Parameter) -> int:
    return int(parameter.start is not None)


def _with_series(lines: list[str], assessment: Assessment, last_column: str | None) -> str:
    for series in assessment.series:
        code = _series_type(series)
        measure, _, has_catch = SERIES_TYPES[code]
        columns = [getattr(series, role) for role in (measure, *["catch"] * has_catch)]
        if last_column:  # every row needs one, even where it has no observation to weigh
            given = getattr(series, last_column)
            columns.append(np.ones(len(assessment.years)) if given is None else np.nan_to_num(given, nan=1.0))
        rows = zip(assessment.years, *columns, strict=True)
        lines += [_title(series.name), code, *(_values(*row) for row in rows)]
    return "\n".join(lines) + "\n"


def _series_type(series: Series) -> str:
    if series.catch is not None:
        return "CC" if series.effort is None else "CE"
    return next(
        code
        for code, (measure, timing, has_catch) in SERIES_TYPES.items()
        if not has_catch and getattr(series, measure) is not None and TIMINGS[timing] == series.timing
    )
