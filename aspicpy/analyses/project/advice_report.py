"""The advice in words, the catch options and the interim assumptions: as a report shows them, and as tidy tables."""

import math
from collections.abc import Iterator
from dataclasses import astuple, fields

from aspicpy.analyses.project.result import CatchOption, InterimYear, Projection, risk_percent, whole_percent
from aspicpy.model.scenarios import ICES_RULE, MEDIAN, Percentiles, Rule, Step
from aspicpy.render.document import Cell, Numeral, Paragraph, Section, Table
from aspicpy.render.numerals import amount, decimals_for, fixed


def advice(projection: Projection, units: str) -> Iterator[Paragraph]:
    """The rule's advice and the largest safe catch, in the order that the readers expect."""
    if projection.status.unknown:
        yield Paragraph(
            "No catch can be advised, since the stock's status is unknown. The figures below follow mostly from the "
            "priors, and do not show that any catch is safe.",
            "headline",
        )
        return
    sentences = [_largest_catch(projection, units), rule_advice(projection, units)]
    lead = "At face value only, since the result is suspect: " * projection.status.suspect
    first, second = reversed(sentences) if projection.rule_leads else sentences
    yield Paragraph(lead + first[0].lower() + first[1:] if lead else first)
    yield Paragraph(second)


def _largest_catch(projection: Projection, units: str) -> str:
    best, framework = projection.largest_catch, projection.framework
    green = "the green quadrant" if framework.name == "kobe" else green_words(projection)
    goal = f"a {100 * projection.projection.probability:g}% probability of {green} in {best.year}"
    goal += f" (and no area below its {framework.b_name})" * bool(projection.area_scenarios)
    if math.isnan(best.catch):
        return f"No constant catch gives {goal}: with no catch at all it is {whole_percent([best.p_green])[0]}%."
    if math.isinf(best.catch):
        return f"Any catch gives {goal}, because fit.max_f holds F below {framework.f_name}. Raise fit.max_f."
    first = projection.scenarios[0].year[len(projection.projection.interim_steps)]
    return f"The largest constant catch from {first} with {goal} is {amount(best.catch, units)}."


def green_words(projection: Projection) -> str:
    return f"B at least {projection.framework.b_name} and F at most {projection.framework.f_name}"


def rule_advice(projection: Projection, units: str) -> str:
    advised, rule = projection.advice, projection.rule
    step, given, previous = rule.steps[0], rule.percentile or Percentiles(), projection.projection.previous_advice
    name = "The ICES rule" if rule == ICES_RULE else f"The harvest rule ({_rule_words(step)})"
    words = f"{name} advises a catch of {amount(advised.catch, units)} in {advised.year}"
    if previous:
        words += f", {100 * (advised.catch / previous - 1):+z.0f}% on the previous advice"
    if isinstance(step, Step) and step.kind == "catch":
        return f"{words}."
    judged = "" if given.b_bmsy == MEDIAN else f" at its {ordinal(given.b_bmsy)} percentile"
    if isinstance(step, Rule) and advised.b_bmsy < step.limit:
        return f"{words}, since B/Bmsy{judged} is {advised.b_bmsy:.2f} as that year starts, which is below the limit."
    spread = "the median" if advised.percentile == MEDIAN else f"the {ordinal(advised.percentile)} percentile"
    target = step.words if isinstance(step, Step) and step.kind != "f_fmsy" else f"{advised.f_fmsy:.3g} Fmsy"
    words += f". The cap holds it there, in place of {amount(advised.uncapped, units)}" * advised.capped
    words += f": {spread} of the catch at {target.removeprefix('1 ')}"
    words += f", whose median is {amount(advised.median, units)}" * (advised.percentile != MEDIAN)
    words += f". It is drawn with {'the calibrated' if advised.calibrated else _OWN} uncertainty."
    if isinstance(step, Rule) and advised.b_bmsy < step.trigger:
        lifted = ", and the cap is lifted" * bool(rule.cap)
        words += f" As that year starts, B/Bmsy{judged} is {advised.b_bmsy:.2f}, which is below the trigger"
        words += f", so F is lowered{lifted}."
    return words


_OWN = "the model's own"


def _rule_words(step: Step | Rule) -> str:
    if isinstance(step, Step):
        return step.words
    ramp = f", less below {step.trigger:g} Bmsy" * (step.trigger > step.limit)
    return f"{step.f_fmsy:g} Fmsy".removeprefix("1 ") + ramp + f", none below {step.limit:g} Bmsy" * (step.limit > 0)


def ordinal(number: float) -> str:
    ending = "th" if number % 100 in (11, 12, 13) else {1.0: "st", 2.0: "nd", 3.0: "rd"}.get(number % 10, "th")
    return f"{number:g}{ending}"


def options_section(projection: Projection, units: str) -> Section:
    """Empty if no catch can be advised, since its first row is the advice."""
    tables = [*interim_table(projection, units), options_table(projection, units)]
    return Section("Catch options", [] if projection.status.unknown else tables)


def options_table(projection: Projection, units: str) -> Table:
    options, year, previous = projection.catch_options, projection.advice.year, projection.projection.previous_advice
    decimals = decimals_for(option.catch for option in options)
    columns: dict[str, list[Cell]] = {
        "Basis": [option.name + " (capped)" * option.capped for option in options],
        "Year": [option.year for option in options],
        "Catch": [fixed(option.catch, decimals) for option in options],
        "Percentile": [Numeral(f"{option.percentile:g}{'*' * option.calibrated}") for option in options],
        "F/Fmsy": [fixed(option.f_fmsy) for option in options],
        "B/Bmsy": [fixed(option.b_bmsy) for option in options],
        "Below Blim %": [risk_percent(option.p_below_limit) for option in options],
    }
    caption = (
        f"Catch options for {year}{f' ({units})' * bool(units)}. B/Bmsy is at the start of the next year, if the catch "
        f"is taken, and its change is over the year. Blim is {projection.framework.limit:g} Bmsy."
    )
    if not math.isnan(options[0].p_below_limit_calibrated):
        columns["Calibrated %"] = [risk_percent(option.p_below_limit_calibrated) for option in options]
        caption += " Calibrated: the same risk, allowing for the model's error on real stocks."
    columns["B change %"] = [fixed(option.biomass_change, 0, "+") for option in options]
    if previous:
        columns["Advice change %"] = [fixed(option.advice_change, 0, "+") for option in options]
        caption += f" The previous advice was {amount(previous, units)}."
    if any(option.calibrated for option in options):
        caption += " *Of the calibrated uncertainty."
    if cut := [option.name for option in options if option.p_cut > 0.5]:
        caption += f" The stock is unlikely to yield the whole catch under: {'; '.join(cut)}."
    if all(option.year == year for option in options):
        del columns["Year"]
    return Table(list(columns), list(zip(*columns.values(), strict=True)), caption)


def interim_table(projection: Projection, units: str) -> Iterator[Table]:
    if years := projection.interim:
        decimals = decimals_for(year.catch for year in years)
        rows: list[list[Cell]] = [
            [each.year, each.assumption, fixed(each.catch, decimals), fixed(each.f_fmsy), fixed(each.b_bmsy)]
            for each in years
        ]
        caption = f"What is assumed before the advice{f' ({units})' * bool(units)}. B/Bmsy is at the year's end."
        yield Table(["Interim year", "Assumption", "Catch", "F/Fmsy", "B/Bmsy"], rows, caption)


def advice_tables(projection: Projection) -> Iterator[Table]:
    """For `--csv`. The columns are named as in the JSON result."""
    tidy = (CatchOption, projection.catch_options, "catch_options"), (InterimYear, projection.interim, "interim")
    for kind, rows, name in tidy:
        yield Table([field.name for field in fields(kind)], list(map(astuple, rows)), name=name)
