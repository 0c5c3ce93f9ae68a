"""What a posterior says in words: of its quantities, its priors, and what is doubtful."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from aspicpy.estimators.posterior.influence import SENSITIVE, conflicts, from_priors, pressed
from aspicpy.estimators.posterior.result import PriorSetting, PriorShift, Sensitivity
from aspicpy.estimators.posterior.sampling import Sampled
from aspicpy.model.assessment import PRIOR_ARGUMENTS, Array, Assessment, Prior
from aspicpy.model.errors import Notice
from aspicpy.model.text import cell_text, shorten

_LABELS = {
    "msy": "MSY",
    "k": "K",
    "bmsy": "Bmsy",
    "fmsy": "Fmsy",
    "b1_k": "B1/K",
    "phi": "Bmsy/K",
    "b_bmsy": "B/Bmsy",
    "f_fmsy": "F/Fmsy",
    "depletion": "B/K",
    "sigma_process": "process sigma",
    "outlier_share": "share of outliers",
    "outlier_scale": "scale of outliers",
    "mean_b_bmsy": "mean B/Bmsy",
    "mean_f_fmsy": "mean F/Fmsy",
    "sigma_observation": "observation sigma",
}


def label(assessment: Assessment, name: str) -> str:
    kind, _, series = name.partition(".")
    if series.startswith("regime"):
        return f"MSY from {name.rpartition('.')[2]}, over the last regime's"
    words = _LABELS.get(kind, kind)
    return f"{words} of {shorten(assessment.series[int(series)].name, 30)}" if series else words


def together(words: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(words[:-1]), words[-1])))


def rounded(value: float, digits: int = 3) -> str:
    return f"{float(f'{value:.{digits}g}'):.8g}"


def prior_words(prior: Prior) -> str:
    if prior.kind == "lognormal":
        return f"lognormal: median {rounded(prior.arguments[0], 4)}, log sd {prior.log_sd:.4g}"
    arguments = ", ".join(
        f"{name} {rounded(value, 4)}" for name, value in zip(PRIOR_ARGUMENTS[prior.kind], prior.arguments, strict=True)
    )
    return f"{'inverse gamma on its square' if prior.kind == 'inverse_gamma' else prior.kind}: {arguments}"


def sampling_notices(assessment: Assessment, sampled: Sampled) -> Iterator[Notice]:
    plan, mixing, count = sampled.plan, sampled.mixing, len(sampled.draws.likelihood)
    narrow = "Give the process sigma, r and B1/K firmer priors, or leave out an index that contradicts the others."
    if not sampled.mixed:
        least, r_hat = np.nan_to_num(np.minimum(mixing.bulk, mixing.tail)), np.nan_to_num(mixing.r_hat, nan=np.inf)
        if least.min() < plan.least_ess:
            name, fault = (
                sampled.names[least.argmin()],
                f"has {least.min():.0f} effective draws, and needs {plan.least_ess}",
            )
        else:
            name, fault = (
                sampled.names[r_hat.argmax()],
                f"has an R-hat of {r_hat.max():.3f}, above {plan.highest_r_hat}",
            )
        remedy = f"The traces (--plots png) show whether they found different answers. {narrow}"
        if count < min(2000, plan.draws):
            remedy = f"Raise posterior.draws from {count:,}, or remove it."
        transitions = f"{count * sampled.thinning:,} transitions"
        message = f"The chains have not converged after {transitions}: {label(assessment, name)} {fault}. {remedy}"
        yield Notice("not_converged", message)
    if sampled.diverges:
        message = (
            f"{sampled.divergences:,} of {count * sampled.thinning:,} transitions diverged, even with short steps,"
        )
        yield Notice("not_converged", f"{message} so part of the posterior may have been missed. {narrow}")


def influence_notices(
    assessment: Assessment,
    assumptions: Mapping[str, PriorSetting],
    values: Mapping[str, Array],
    moved: Mapping[str, PriorShift] | None,
    scaled: Sequence[Sensitivity],
) -> Iterator[Notice]:
    """`moved` is None if there is no index."""
    if moved is None:
        message = "There is no index, so this is a catch-only assessment: the answer rests on the priors. The catches"
        yield Notice("catch_only", f"{message} only rule out stocks too small to have borne them.")
    elif set(weak := from_priors(moved)) - {"msy"}:  # the catches alone say most of what is known of most stocks' MSY
        names = [label(assessment, name) for name in weak]
        message = f"The indices say little of {together(names)}: that is mostly what the priors and the catches imply."
        yield Notice("mostly_prior", f"{message} Check that the priors suit this stock.")
    # The process sigma sets the spread of every projection, even where MSY and status hardly depend on it.
    telling = {"sigma_process", *(each.scaled for each in scaled if each.sensitivity >= SENSITIVE)}
    for name in conflicts(assumptions, values):
        each, median = assumptions[name], cell_text(float(np.median(values[name])))
        if each.prior and name.partition(".")[0] in telling:
            prior = f"{'the default' if each.default else 'your'} prior on {label(assessment, name)}"
            message = f"The data conflict with {prior} ({prior_words(each.prior)}): they pull it to {median}."
            yield Notice("prior_conflict", f"{message} The answer is a compromise, so try another prior.")
    for name, limit in pressed(assumptions, values):
        message = f"The draws of {label(assessment, name)} pile up against its limit of {limit:.4g}, which therefore"
        yield Notice(
            "near_bound", f"{message} shapes the answer. Check it, and widen its `bounds` or prior if need be."
        )
