"""`diagnose`, `project` and `--plots` from the command line."""

import csv
from pathlib import Path
from xml.etree import ElementTree

import matplotlib
import pytest

from aspicpy.analyses.project.result import whole_percent
from aspicpy.model.framework import share_text
from aspicpy.render.figures.style import Plot, legend_below, literal, new_figure

FEW = ("--set", "bootstrap.trials=20")


def rows(name):
    return list(csv.DictReader(Path(name).read_text(encoding="utf-8-sig").splitlines()))


def words(svg):
    return [element.text for element in ElementTree.fromstring(svg).iterfind(".//{*}text")]


def test_diagnose_writes_the_same_numbers_everywhere(samples, cli):
    done = cli("diagnose", "fleets.yaml", "--peels", 2, "--json", "--csv", *FEW)
    rho = done.json["retrospective"]["mohn_rho"]["b_bmsy"]
    assert done.status == 0 and len(done.json["hindcast"]["mase"]) == 3
    assert f"Mohn's rho is {rho:+.3f} for B/Bmsy" in Path("fleets.diagnose.txt").read_text()
    assert sum(float(row["b_bmsy_change"]) for row in rows("fleets.peels.csv")) / 2 == pytest.approx(rho)
    assert len(rows("fleets.influence.csv")) == 3 + 3 * 35


def test_catches_are_added_to_the_files_scenarios(samples, cli):
    done = cli("project", "hake_projection.yaml", "--catch", "200,2.5e2", "--catch", "200", "--json", "--csv", *FEW)
    *given, low, high = done.json["scenarios"]
    assert (len(given), low["name"], high["name"]) == (5, "Catch 200", "Catch 250")
    assert low["point"]["catch"][:2] == pytest.approx([220, 200])
    assert [float(row["p_green"]) for row in rows("hake_projection.kobe_matrix.csv")[-10:]] == high["p_green"]
    assert "No scenarios were given" in cli("project", "hake.yaml", *FEW).out


@pytest.mark.parametrize("catch", ["1,000", "200,", "-5", "nan", "1e999", "200;250"])
def test_a_doubtful_catch_is_refused(samples, cli, catch):
    done = cli("project", "hake.yaml", f"--catch={catch}")
    assert done.status == 2 and "is not a catch" in done.err


@pytest.mark.parametrize("command", ["diagnose", "project", "report"])
def test_the_equilibrium_estimator_is_refused_with_the_reason(samples, cli, command):
    done = cli(command, "hake.yaml", "--set", "fit.estimator=equilibrium", "--out", "results")
    assert done.status == 2 and "gives no biomass by year" in done.err and not Path("results").exists()


@pytest.mark.parametrize("command", ["diagnose", "project"])
def test_a_caution_heads_the_text_report(samples, cli, command):
    cli(command, "hake.yaml", "--set", "fit.estimator=process", *FEW)
    assert "takes the index as exact" in Path(f"hake.{command}.txt").read_text()[:1000]


def test_percentages_never_flatter():
    assert whole_percent([0.596, 0.29, 0.999, 1.0]) == [59, 29, 99, 100]
    assert [share_text(share) for share in (0, 0.004, 0.5, 0.996, 1)] == ["0%", "<1%", "50%", ">99%", "100%"]


@pytest.mark.parametrize(
    ("command", "kind", "start", "names"),
    [
        ("fit", "png", b"\x89PNG", "indices trajectory kobe production"),
        ("bootstrap", "svg", b"<?xml", "indices trajectory kobe production distributions"),
        ("diagnose", "svg", b"<?xml", "indices runs normality retrospective hindcast influence"),
        ("project", "pdf", b"%PDF", "projection kobe_matrix"),
    ],
)
def test_each_command_saves_its_figures(samples, cli, command, kind, start, names):
    assert cli(command, "hake.yaml", "--plots", kind, *FEW).status == 0
    found = {path.name: path.read_bytes()[: len(start)] for path in samples.glob(f"*.{kind}")}
    assert found == {f"hake.{name}.{kind}": start for name in names.split()}
    if command == "bootstrap":
        assert "Biomass (thousand t)" in words(Path("hake.trajectory.svg").read_bytes())


def test_a_users_text_is_drawn_as_typed_whatever_their_matplotlibrc():
    def draw():
        figure, (axes,) = new_figure()
        axes.plot([1, 2], label=literal("_$\\nosuch$ <b> 鮪\x1b"))
        legend_below(figure, axes)
        return figure

    with matplotlib.rc_context({"text.usetex": True}):
        svg = Plot("a", draw).render("svg")
    assert "_$\\nosuch$ <b> 鮪" in [word.strip() for word in words(svg)]
    assert svg == Plot("a", draw).render("svg")
