"""What leaves aspicpy for a report: the page, the Word file, and the tidy tables behind the figures."""

import csv
import io
import re
from dataclasses import replace
from functools import cache
from pathlib import Path

import docx
import numpy as np
import pytest
from conftest import SAMPLES
from matplotlib.collections import PolyCollection

import aspicpy
from aspicpy import formats, runs
from aspicpy.analyses.ensemble import page as pooled_page
from aspicpy.analyses.ensemble.members import diagnosed
from aspicpy.analyses.overview.compute import overview
from aspicpy.analyses.presenting import figures_of, output_of
from aspicpy.model.framework import ICES
from aspicpy.render.csv_tables import render_csv
from aspicpy.render.document import Document, Matrix, Paragraph, Section, Table
from aspicpy.render.figures.kobe import Mark, Track, kobe_figure
from aspicpy.render.figures.style import distinct_labels
from aspicpy.render.text import paper_tables, render_text
from aspicpy.render.word import render_docx

MANUAL = (Path(__file__).parents[2] / "docs" / "reports.md").read_text(encoding="utf-8")
MODELS = {
    "bootstrap": {"title": "Hake, by ASPIC"},
    "posterior": {"title": "Hake, Bayesian", "projection.uncertainty": "posterior"},
    "diffusion": {"title": "Hake, by SPiCT", "fit.estimator": "diffusion", "fit.steps": 4},
}
QUICK = {"bootstrap.trials": 40}
COMMON = "quantities history index_fits production kobe kobe_draws projection kobe_matrix peel_history residuals"


@cache
def run(model, file="hake.yaml"):
    return runs.run(formats.read(SAMPLES / file, QUICK | MODELS.get(model, {}), "advice"), 1)


@cache
def result(kind):
    if kind == "ensemble":
        return diagnosed(aspicpy.ensemble({f"{model}/hake.yaml": run(model).result for model in MODELS}), 0, 1)
    if kind in MODELS:
        return overview(run(kind), 1, 1, beside=kind == "posterior")
    return {
        "areas": lambda: run("", "two_areas.yaml").result,
        "areas projected": lambda: aspicpy.project(run("", "two_areas.yaml").result),
        "project": lambda: result("posterior").projection,
        "diagnose": lambda: result("posterior").diagnostics,
    }[kind]()


def tables(kind):
    return {table.name: table for table in output_of(result(kind)).tables()}


def records(table):
    return list(csv.DictReader(io.StringIO(render_csv(table))))


def tables_of(figure):
    """As the manual lists them."""
    listed = {
        name: re.findall("`(\\w+)`", right)
        for left, right in re.findall(r"(?m)^\| (`.*) \| (`.*) \|$", MANUAL)
        for name in re.findall("`(\\w+)`", left)
    }
    if figure not in listed and figure.startswith("ensemble_"):
        return [f"ensemble_{name}" for name in listed[figure.removeprefix("ensemble_")]]
    return listed.get(figure) or listed[figure.removeprefix("posterior_")]


def drawn(figure):
    """The heights of every line, point and band, but for reference lines and single marks."""
    heights = [line.get_ydata() for axes in figure.axes for line in axes.lines if len(line.get_ydata()) > 3]
    bands = [each for axes in figure.axes for each in axes.collections if isinstance(each, PolyCollection)]
    heights += [path.vertices[:, 1] for band in bands for path in band.get_paths()]
    values = np.concatenate([[], *heights])
    return values[np.isfinite(values) & (values != 0)]


@pytest.mark.parametrize("kind", [*MODELS, "ensemble", "areas", "areas projected", "project", "diagnose"])
def test_what_each_figure_draws_is_in_the_table_that_the_manual_names(kind):
    written, plots = tables(kind), figures_of(result(kind))
    assert plots
    for plot in plots:
        cells = [cell for name in tables_of(plot.name) for row in written[name].rows for cell in row]
        numbers = np.sort([cell for cell in cells if isinstance(cell, float) and np.isfinite(cell)])
        assert len(numbers), plot.name
        if plot.name != "normality":  # which standardizes them
            heights = drawn(plot.draw()) / (100 if plot.name == "influence" else 1)
            nearest = numbers[np.searchsorted(numbers, heights - 1e-9 * abs(heights)).clip(max=len(numbers) - 1)]
            np.testing.assert_allclose(nearest, heights, rtol=1e-8, err_msg=plot.name)


def test_every_model_writes_the_same_columns():
    columns = [[list(tables(model)[name].columns) for name in COMMON.split()] for model in MODELS]
    assert columns[0] == columns[1] == columns[2]


@pytest.mark.parametrize("model", MODELS)
def test_the_tables_hold_the_estimates_that_are_reported(model):
    keys, written = output_of(result(model)).result, tables(model)
    if model == "diffusion":
        reported = keys["stochastic"] | keys["latest"]
    else:
        reported = keys["posterior"]["median"] if model == "posterior" else keys["estimates"]
    for name in ("estimates", "quantities"):
        values = {row["quantity"]: row["estimate"] for row in records(written[name])}
        assert all(float(values[key]) == pytest.approx(reported[key]) for key in ("msy", "b_bmsy", "f_fmsy"))
    assert written["kobe"].rows[-1][1:] == pytest.approx((reported["b_bmsy"], reported["f_fmsy"]))


def test_the_production_curve_is_schaefers_parabola():
    estimates = run("bootstrap").fit.estimates
    biomass, production = np.array([row[1:3] for row in tables("bootstrap")["production"].rows if row[0] is None]).T
    np.testing.assert_allclose(production, estimates.r * biomass * (1 - biomass / estimates.k), atol=1e-6)


def test_the_manuals_ggplot2_lines_draw_every_models_tables(folder, r):
    if r('cat(requireNamespace("ggplot2", quietly = TRUE))') != ["TRUE"]:
        pytest.skip("ggplot2 is not installed")
    Path("lines.R").write_text(re.search("(?s)```r\n(.*?)```", MANUAL)[1], encoding="utf-8")
    for model in MODELS:
        Path(model).mkdir()
        for name, table in tables(model).items():
            Path(model, f"hake.{name}.csv").write_text(render_csv(table), encoding="utf-8")
    counts = r(f"""pdf(NULL)
        for (model in c({", ".join(map(repr, MODELS))})) {{
          setwd(model)
          for (line in parse("../lines.R")) {{
            figure <- eval(line)
            if (inherits(figure, "ggplot")) {{
              if (model == "posterior") print(figure)
              cat(min(sapply(ggplot_build(figure)$data[1], nrow)), "")
            }}
          }}
          setwd("..")
        }}""")
    assert len(counts) == 3 * 7 and min(map(int, counts)) >= 24  # the years of data


def test_a_page_keeps_the_samplers_statistics_for_its_appendix():
    front, appendix = render_text(result("posterior").document()).split("\nChecklist\n")
    assert not re.search("R-hat|ESS|chains|divergent", front) and "R-hat" in appendix
    order = ["the stock is", "a full assessment would find", "advises a catch", "B/Bmsy, calibrated", "Catch options"]
    assert sorted(order, key=" ".join(front.split()).index) == order and "ICES" not in front


def test_a_page_on_thin_data_leads_with_unknown_status():
    data = {"year": [*range(2000, 2010)], "catch": [5, 6, 8, 9, 9, 8, 7, 7, 6, 6]}
    thin = aspicpy.report({"data": data, "projection": {"uncertainty": "posterior"}, "posterior": {"draws": 400}})
    said = [block.text for block in thin.document().sections[0].blocks if isinstance(block, Paragraph)]
    assert "status is unknown" in said[0] and not re.search("advises|probability that", " ".join(said))


def test_an_ensembles_page_tells_its_members_apart():
    page = pooled_page.document(result("ensemble"))
    blocks = {section.heading: section.blocks[0] for section in page.sections if section.blocks}
    assert page.title == "Hake: an ensemble of 3 runs"
    assert [row[0] for row in blocks["Diagnostics"].rows] == ["by ASPIC", "Bayesian", "by SPiCT"]
    assert "fit.estimator=diffusion" in blocks["How the members differ"].rows[2][2]
    assert {"Bayesian", "by SPiCT"} <= {row[2] for row in blocks["Priors"].rows}


def test_word_has_real_headings_captions_and_a_shaded_matrix():
    title = '<w:br/> & "Merluza" \x07\uffff鮪'
    page = result("bootstrap").document()
    sections = [replace(each, plots=each.plots * (each.heading == "Status")) for each in page.sections]
    word = docx.Document(io.BytesIO(render_docx(Document(title, sections))))
    styled = [(paragraph.style.name, paragraph.text) for paragraph in word.paragraphs]
    assert styled[0] == ("Title", '<w:br/> & "Merluza"   鮪')
    assert {("Heading 1", "Kobe II matrix"), ("Heading 1", "Appendix"), ("Heading 2", "Settings")} <= {*styled}
    fields = word.element.xpath("//w:fldSimple/@w:instr")
    assert fields.count("SEQ Table \\* ARABIC") == len(word.tables) and len(word.inline_shapes) == 1
    matrix = next(table for table in word.tables if table.cell(0, 1).text == "1989")
    for row, scenario in zip(matrix.rows[1:], result("bootstrap").projection.scenarios, strict=True):
        percents = [int(cell.text) for cell in row.cells[1:]]
        assert percents == pytest.approx(100 * scenario.p_green, abs=0.51)  # of 40 trials
        fills = [bytes.fromhex(fill) for fill in row._tr.xpath(".//w:shd/@w:fill")]
        assert [blue > red for red, _, blue in fills] == [percent >= 50 for percent in percents]


def test_a_table_too_wide_for_paper_continues_with_every_cell():
    wide = Matrix(["Scenario", *(f"member_{i}.yaml" for i in range(20))], [["none", *range(20)]], "Green.")
    parts = list(paper_tables(wide))
    assert len(parts) > 2 and [cell for part in parts for cell in part.rows[0][1:]] == [*range(20)]
    assert all(isinstance(part, Matrix) and part.rows[0][0] == "none" for part in parts)
    narrow = Table(["a", "b"], [["words " * 99, 1.0]])
    assert [part.rows for part in paper_tables(narrow)] == [narrow.rows]
    assert render_text(Document("T", [Section("Empty"), Section("Full", [narrow])])).count("Empty") == 0


def test_one_far_year_does_not_stretch_the_kobe_plot():
    b_bmsy = np.append(15.0, np.linspace(2.0, 0.6, 29))
    figure = kobe_figure(Track(np.arange(1990, 2020), b_bmsy, np.linspace(0.1, 1.5, 30)))
    assert 2.0 < figure.axes[0].get_xlim()[1] < 2.5
    assert "Off the scale, to 15" in [text.get_text() for text in figure.legends[0].get_texts()]


def test_many_stocks_are_counted_by_the_frameworks_quadrants():
    marks = [Mark(str(i), 0.7, 0.5) for i in range(10)] + [Mark("low", 0.4, 1.2)] * 3 + [Mark("bad", np.nan, np.nan)]
    words = [text.get_text() for text in kobe_figure(marks=marks, framework=ICES).axes[0].texts]
    assert words == ["10", "0", "0", "3", "MSY Btrigger", "Blim"]  # green, orange, yellow, red


def test_long_names_stay_apart_in_a_legend():
    for names in ([f"{'long ' * 9}{i}" for i in range(8)], [f"{'long ' * 9}{i}{' long' * 9}" for i in range(8)]):
        labels = distinct_labels(names, 24)
        assert len(set(labels)) == 8 and max(map(len, labels)) < 30


def test_down_weighted_points_look_different():
    hake = aspicpy.read(SAMPLES / "hake.yaml")
    weights = np.where(hake.years < 1968, 0.2, hake.years != 1980)
    fit = aspicpy.fit(replace(hake, series=(replace(hake.series[0], annual_weight=weights),)))
    years = {line.get_label(): list(line.get_xdata()) for line in fit.plot("indices").axes[0].lines}
    assert (years["Down-weighted"], years["Given no weight"]) == ([1965, 1966, 1967], [1980])


@pytest.mark.parametrize("path", sorted((SAMPLES.parent / "tests/stored/3/tidy").glob("*.csv")), ids=lambda p: p.name)
def test_a_stored_tidy_table_has_todays_columns_and_numbers(path):
    stored = list(csv.DictReader(io.StringIO(path.read_text(encoding="utf-8"))))
    for then, now in zip(stored, records(tables("bootstrap")[path.name.split(".")[1]]), strict=True):
        for column, cell in then.items():
            assert column in now
            if cell and now[column] != cell:  # the search stops within 1e-4 of the optimum on any machine
                assert float(now[column]) == pytest.approx(float(cell), rel=1e-4, abs=1e-5)
