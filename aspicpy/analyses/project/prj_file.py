"""What `run` writes for an ASPICP file: the `.prj` report, and every trial in `.prb`."""

from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np

from aspicpy.analyses.project.aspicp import Extension
from aspicpy.analyses.project.report import by_year, matrix_section
from aspicpy.analyses.project.tables import projection_tables
from aspicpy.formats.aspic.aspicp import ProjectionFile
from aspicpy.formats.aspic.bio import bio
from aspicpy.model.assessment import Array, Years
from aspicpy.model.version import __version__
from aspicpy.render.document import Document, Paragraph, Section, Table
from aspicpy.render.json_result import envelope, plain
from aspicpy.render.output import Output
from aspicpy.render.text import WIDTH
from aspicpy.runs.fit.aspic.fit_file import elapsed_line
from aspicpy.runs.fit.aspic.typesetting import bullet, heading, inert, rows, section_lines


def aspicp_output(control: ProjectionFile, bio_title: str, extension: Extension, seconds: float = 0.0) -> Output:
    projection, notes = extension.projection, list(_notes(control, extension))
    settings = {
        "title": control.title,
        "bio": control.bio.name,
        "intervals": control.intervals,
        "time": "discrete" if extension.discrete else "continuous",
        "steps": control.steps,
    }
    results = plain(projection) if projection else {"status": extension.status, "scenarios": []}
    files = {
        ".prj": _report(control, bio_title, extension, notes, seconds),
        ".prb": bio(control.title, extension.trials),
    }
    blocks: list[Paragraph | Table] = [
        *map(by_year, projection.scenarios if projection else ()),
        *map(Paragraph, notes),
    ]
    summary = Document(control.title, [Section("", blocks)])
    tables = partial(projection_tables, projection) if projection else tuple
    return Output(
        "project", envelope(control.source, settings=settings, **results), summary, files, extension.status, tables
    )


def _notes(control: ProjectionFile, extension: Extension) -> Iterator[str]:
    time = "discrete" if extension.discrete else "continuous"
    yield f"{len(extension.trials.bmsy):,} trials from {control.bio.name}, projected in {time} time."
    unsmoothed = ", and are not smoothed, although the file asks for that" if control.smooth else ""
    yield f"Intervals are {control.intervals.replace('_', '-')}{unsmoothed}."


def _report(control: ProjectionFile, bio_title: str, extension: Extension, notes: list[str], seconds: float) -> str:
    trials = extension.trials
    years = trials.years[0] + np.arange(trials.biomass.shape[1])
    lines = [
        inert(control.title, WIDTH),
        f"aspicpy {__version__} -- projection from bootstrap trials",
        "This report was written by aspicpy, which is not ASPICP.",
        "",
        *bullet(f"Title of the bootstrap: {bio_title}"),
        *(line for note in notes for line in bullet(note)),
        *(line for warning in extension.status.warnings for line in bullet(f"WARNING: {warning.message}")),
        *heading("USER'S PROJECTION SPECIFICATIONS"),
        "Year        Value   Meaning",
    ]
    meanings = {"catch": "Yield", "f_last": f"Multiple of F in {trials.years[-1]}"}
    for year, step in enumerate(control.steps, trials.years[-1] + 1):
        lines.append(f"{year:<6d}{step.value:11.3E}   {meanings[step.kind]}")
    lines += _table(
        "TRAJECTORY OF RELATIVE BIOMASS B/Bmsy (START OF YEAR)",
        years,
        trials.biomass[0] / trials.bmsy[0],
        extension.b_bmsy,
    )
    lines += _table(
        "TRAJECTORY OF RELATIVE FISHING MORTALITY RATE F/Fmsy",
        years[:-1],
        trials.f[0, :-1] / trials.fmsy[0],
        extension.f_fmsy,
    )
    if projection := extension.projection:
        (forecast,) = projection.scenarios
        lines += _table(
            "TABLE OF PROJECTED YIELDS", forecast.year, forecast.point["catch"], forecast.intervals["catch"]
        )
        lines += section_lines(matrix_section(projection))
    return "\n".join([*lines, "", elapsed_line(seconds), ""])


def _table(title: str, years: Years, point: Array, limits: Mapping[str, Array]) -> list[str]:
    """The first row is the third line below the title, where readers look for it."""
    names = ["Estimate", *(f"{level}% {side}" for level in limits for side in ("low", "high"))]
    columns = [point, *(side for ends in limits.values() for side in ends.T)]
    header = "Year  " + "".join(f"{name:>13}" for name in names)
    return [*heading(title), header, *rows("%-6d" + "%13.4E" * len(columns), [years, *columns], "NA")]
