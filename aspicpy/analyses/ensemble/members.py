"""What tells an ensemble's members apart: their settings, their priors and their diagnostics."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from statistics import median

from aspicpy.analyses.diagnose.compute import diagnose
from aspicpy.analyses.ensemble.result import Ensemble
from aspicpy.analyses.ensemble.sections import labels
from aspicpy.formats import settings
from aspicpy.parallel.threads import Progress
from aspicpy.render.document import Cell, Paragraph, Section, Table
from aspicpy.render.numerals import fixed
from aspicpy.runs.fit.details import setting_groups


def diagnosed(
    ensemble: Ensemble, peels: int = 5, jobs: int | None = None, progress: Progress | None = None
) -> Ensemble:
    """With each member's diagnostics, for the page. A short series keeps at least half its years."""
    members = []
    for member in ensemble.members:
        count = min(peels, len(member.assessment.years) // 2)
        members.append(replace(member, diagnostics=diagnose(member.run, count, influence=False, jobs=jobs)))
        if progress:
            progress(len(members), len(ensemble.members))
    return replace(ensemble, members=tuple(members))


def diagnostics_section(ensemble: Ensemble) -> Section:
    rows: list[list[Cell]] = []
    for label, member in zip(labels(ensemble), ensemble.members, strict=True):
        if tests := member.diagnostics:
            mase = median([score for score in tests.hindcast.mase if not math.isnan(score)] or [math.nan])
            failed = ", ".join(check.code.replace("_", " ") for check in tests.checklist if check.passed is False)
            rhos = (fixed(rho, sign="+") for rho in tests.retrospective.mohn_rho.values())
            rows.append([label, *rhos, fixed(mase), failed or "none"])
    if not rows:
        return Section("Diagnostics", [Paragraph("None was run. `report` on a member gives its own.")])
    caption = (
        "Rho is Mohn's, for B/Bmsy and F/Fmsy. MASE is the median over series; below 1 it beats no change. "
        "`report` on a member says what to try for each check that it failed."
    )
    return Section("Diagnostics", [Table(["Member", "Rho B", "Rho F", "MASE", "Checks that failed"], rows, caption)])


def differences_section(ensemble: Ensemble) -> Section:
    given = [
        [
            f"{key}={item}" if "=" not in item else f"{key}.{item}".replace(".=", "=")
            for name, value in settings(member.assessment, defaults=False).items()
            for key, items in setting_groups(name, value)
            for item in items
            if name != "title"
        ]
        for member in ensemble.members
    ]
    shared = set.intersection(*map(set, given))
    rows = [
        (
            label,
            member.name,
            ", ".join(item for item in own if item not in shared),
            (member.assessment.source.sha256 or "")[:12],
        )
        for label, member, own in zip(labels(ensemble), ensemble.members, given, strict=True)
    ]
    caption = "The settings that the members do not all share, without any that is a default."
    return Section("How the members differ", [Table(["Member", "Name", "Settings", "SHA-256 begins"], rows, caption)])


def priors_section(ensemble: Ensemble) -> Section:
    """Each prior once, with the members that have it."""
    names = labels(ensemble)
    holders: dict[tuple[str, str], list[str]] = {}
    for name, member in zip(names, ensemble.members, strict=True):
        for prior in member.run.presentation.priors():
            holders.setdefault(prior, []).append(name)
    order = list(dict.fromkeys(quantity for quantity, _ in holders))
    rows = [(*prior, _among(holders[prior], names)) for prior in sorted(holders, key=lambda p: order.index(p[0]))]
    return Section("Priors", [Table(["Quantity", "Prior", "Members"], rows)] * bool(rows))


def _among(some: Sequence[str], every: Sequence[str]) -> str:
    others = [name for name in every if name not in some]
    return "all" if not others else f"all but {'; '.join(others)}" if len(others) < len(some) else "; ".join(some)


def member_sections(ensemble: Ensemble) -> Iterator[Section]:
    """For a page's appendix."""
    yield from (replace(part(ensemble), appendix=True) for part in (differences_section, priors_section))
