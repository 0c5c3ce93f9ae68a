"""The output of `project --ensemble` and `report --ensemble`."""

from dataclasses import replace
from functools import partial

from aspicpy.analyses.ensemble.result import Ensemble
from aspicpy.analyses.ensemble.sections import (
    estimates_table,
    headline,
    member_matrix,
    members_section,
    members_table,
    title,
    units,
)
from aspicpy.analyses.ensemble.tables import ensemble_tables
from aspicpy.analyses.project.advice_report import advice, options_section
from aspicpy.analyses.project.report import (
    in_brief,
    matrix_section,
    outlook_section,
    years_section,
)
from aspicpy.formats import settings
from aspicpy.render.document import Document, Section
from aspicpy.render.json_result import envelope, plain
from aspicpy.render.output import Output, document_output


def ensemble_output(ensemble: Ensemble) -> Output:
    members = [
        {
            **plain(member),
            **{key: plain(getattr(member.projection, key)) for key in ("scenarios", "largest_catch", "ices", "advice")},
            "input": envelope(member.assessment.source)["input"],
            "settings": settings(member.assessment),
        }
        for member in ensemble.members
    ]
    result = envelope(ensemble.source, ensemble={**plain(ensemble), "members": members}, **plain(ensemble.projection))
    result |= {"calibrated": plain(ensemble.calibrated)} if ensemble.calibrated else {}
    lead, future = Section("", [headline(ensemble), estimates_table(ensemble)]), ensemble.projection
    advised = Section("Advice", list(advice(future, units(ensemble))))
    sections = [lead, members_section(ensemble), advised, options_section(future, units(ensemble))]
    sections += [outlook_section(future, units(ensemble)), matrix_section(future)]
    report = Document(title(ensemble), [*sections, member_matrix(ensemble), years_section(future)])
    summary = Document(
        title(ensemble), [Section("", [*lead.blocks, members_table(ensemble), *in_brief(future, units(ensemble))])]
    )
    output = document_output("ensemble", result, report, summary, ensemble.status)
    if ensemble.with_page:
        from aspicpy.analyses.ensemble.page import document

        output = replace(output, pages={".ensemble": document(ensemble)})
    return replace(output, tables=partial(ensemble_tables, ensemble))
