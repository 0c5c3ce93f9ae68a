"""The bootstrap's sections of `.bot`."""

import math

import numpy as np

from aspicpy.model.assessment import Array
from aspicpy.model.text import scientific
from aspicpy.model.trials import Bootstrap, Intervals, Spread
from aspicpy.runs.fit import details
from aspicpy.runs.fit.aspic.terms import ratio
from aspicpy.runs.fit.aspic.typesetting import bullet, decimal, heading, section_lines
from aspicpy.runs.fit.summary import interval_levels

#: Fewer trials than this leave the ends of a 95% interval to a handful of them.
ENOUGH_TRIALS = 500


def bootstrap_sections(bootstrap: Bootstrap) -> list[str]:
    extra = [line for section in details.bootstrap_sections(bootstrap) for line in section_lines(section)]
    return [*_table(bootstrap), *_repast(bootstrap), *_notes(bootstrap), *extra]


def two_levels(bootstrap: Bootstrap) -> tuple[str, str]:
    """The levels for ASPIC's two pairs of columns, of which the first is 80% wherever that was asked for."""
    levels = sorted(interval_levels(bootstrap), key=lambda level: level != "80")
    return levels[0], levels[min(1, len(levels) - 1)]


def replaced_counts(bootstrap: Bootstrap) -> dict[str, int]:
    """Replaced trials under ASPIC's causes, and `other`."""
    counts = dict.fromkeys(("no_convergence", "msy", "k", "phi", "q", "other"), 0)
    for cause, count in bootstrap.replaced_by_cause.items():
        family = cause.partition(".")[0]
        counts[family if family in counts else "other"] += count
    return counts


def _groups(bootstrap: Bootstrap) -> list[dict[str, tuple[Spread, Intervals]]]:
    """The rows, by their labels."""
    assessment = bootstrap.fit.assessment
    estimated = {name: (spread, bootstrap.intervals[name]) for name, spread in bootstrap.spread.items()}
    if "equilibrium_yield" in estimated and bootstrap.trials > 1:
        estimated["share"] = _share_of_msy(bootstrap)
    numbered = list(enumerate(assessment.series))
    first = next((j for j, _ in numbered if f"q.{j}" in estimated), 0)
    groups = [
        {"B1/K": "b1_k", "K": "k"},
        {f"q({j + 1})": f"q.{j}" for j, _ in numbered},
        {"MSY": "msy", f"Ye({assessment.years[-1] + 1})": "equilibrium_yield", "Y.(Fmsy)": "yield_at_fmsy"},
        {"Bmsy": "bmsy", "Fmsy": "fmsy"},
        {f"fmsy({j + 1})": f"effort_msy.{j}" for j, series in numbered if series.is_fishery},
        {"B./Bmsy": "b_bmsy", "F./Fmsy": "f_fmsy", "Ye./MSY": "share"},
        {"n": "n", "phi": "phi"} if assessment.model.shape == "generalized" else {},
        {f"q{j + 1}/q{first + 1}": f"q_ratio.{j}" for j, _ in numbered},
    ]
    kept = ({label: estimated[name] for label, name in group.items() if name in estimated} for group in groups)
    return [group for group in kept if group]


def _share_of_msy(bootstrap: Bootstrap) -> tuple[Spread, Intervals]:
    """Equilibrium yield over MSY, which only this table has."""
    from aspicpy.model.intervals import Sample

    share = bootstrap.values["equilibrium_yield"] / bootstrap.values["msy"]
    sample = Sample(share[:, None])
    by_level = sample.limits([50.0, *bootstrap.fit.assessment.bootstrap.levels], bootstrap.interval_kind)
    limits = {level: (float(ends[0, 0]), float(ends[0, 1])) for level, ends in by_level.items()}
    middle = sample.quantile(0.5)[0]
    values = (share[0], middle, share.mean() - share[0], share.std(ddof=1), limits["50"][1] - limits["50"][0])
    return Spread(*map(float, values)), limits


def _table(bootstrap: Bootstrap) -> list[str]:
    """ASPIC 7 words the heading differently, and has no columns for bias."""
    options, levels = bootstrap.fit.assessment.aspic, two_levels(bootstrap)
    bias = options is None or options.version == 5
    kind = f"{bootstrap.interval_kind.replace('_', '-').capitalize()} approximate confidence limits"
    names = "".join(f"{level + '% ' + side:>13}" for level in levels for side in ("lower", "upper"))
    lines = [
        *heading(f"ESTIMATES FROM {'BOOTSTRAPPED' if bias else 'BOOTSTRAP'} ANALYSIS"),
        f"{'':19}{'    Estimated  Estimated' * bias}    {kind:^48}       Inter-",
        f"Param         Point{'   bias in pt   relative' * bias}    {'-' * 48}     quartile   Relative",
        f"name       estimate{'     estimate       bias' * bias}{names}        range   IQ range",
    ]
    for group in _groups(bootstrap):
        lines += ["", *(_row(label, spread, limits, levels, bias) for label, (spread, limits) in group.items())]
    return lines


def _row(label: str, spread: Spread, limits: Intervals, levels: tuple[str, str], bias: bool) -> str:
    size = abs(spread.estimate)
    biases = f"{scientific(spread.bias):>13} {_share(100.0 * ratio(spread.bias, size), 2):>9}%"
    ends = "".join(f"{scientific(end):>13}" for level in levels for end in limits[level])
    return (
        f"{label:<8} {scientific(spread.estimate):>10}{biases * bias}{ends}"
        f"{scientific(spread.interquartile_range):>13} {_share(ratio(spread.interquartile_range, size), 3):>10}"
    )


def _share(value: float, digits: int) -> str:
    return decimal(value, digits) if abs(value) < 1e5 else scientific(value, 2)


def _repast(bootstrap: Bootstrap) -> list[str]:
    f_fmsy: Array | None = bootstrap.values.get("f_fmsy")
    if f_fmsy is None or not (f_fmsy > 0).all():
        return []
    variation = float(np.std(1.0 / f_fmsy, ddof=1) * f_fmsy[0]) if len(f_fmsy) > 1 else math.nan
    return [
        *heading("INFORMATION FOR REPAST (Prager, Porch, Shertzer, & Caddy. 2003. NAJFM 23: 349-361)"),
        f"Unitless limit reference point in F (Fmsy/F.):{1.0 / f_fmsy[0]:20.4g}",
        f"CV of above (from bootstrap distribution):{scientific(variation):>28}",
    ]


def _notes(bootstrap: Bootstrap) -> list[str]:
    counts = replaced_counts(bootstrap)
    few = f" Use {ENOUGH_TRIALS} or more for limits that are to be quoted." * (bootstrap.trials < ENOUGH_TRIALS)
    causes = ", ".join(f"{cause} {count}" for cause, count in bootstrap.replaced_by_cause.items() if count)

    def pair(left: str, key: str, right: str, value: object) -> str:
        left = f"Trials replaced for {left}:"
        return f"{left}{counts[key]:{48 - len(left)}d}{'':11}{right}{value!s:>{56 - len(right)}}"

    return [
        *heading("NOTES ON BOOTSTRAPPED ESTIMATES:"),
        f"- Bootstrap results were computed from {bootstrap.trials} trials.{few}",
        f"- The first trial is the fit itself. Resampling: {bootstrap.method}.",
        "- A trial that fails or ends at a bound is replaced, so the limits depend on the bounds.",
        "- The limits take the model and the catches to be right.",
        *bullet(f"Replaced in all: {bootstrap.replaced}{f' ({causes})' if causes else ''}."),
        "",
        pair("lack of convergence", "no_convergence", "Trials replaced for MSY out of bounds:", counts["msy"]),
        pair("q out-of-bounds", "q", "Trials replaced for phi out of bounds:", counts["phi"]),
        pair("K out-of-bounds", "k", "Residual-adjustment factor:", decimal(bootstrap.inflation, 4)),
    ]
