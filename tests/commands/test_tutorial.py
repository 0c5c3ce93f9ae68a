"""The tutorial's commands print what it shows, and the manual's examples run."""

import re
import shlex
from pathlib import Path

import pytest

from aspicpy import formats
from aspicpy.analyses.assess.compute import checked
from aspicpy.analyses.grid.compute import read_grid
from aspicpy.analyses.stocks.compute import read_batch
from aspicpy.analyses.stocks.settings import read_settings

DOCS = Path(__file__).parents[2] / "docs"


def blocks(page):
    return re.findall(r"(?s)```(\w+)\n(.*?)```", (DOCS / page).read_text(encoding="utf-8"))


NUMBER = r"\d+(?:\.\d+)?"


def leeway(number):
    """Draws differ between processors, by Monte Carlo error. A whole number up to 100 is a percentage."""
    return 4 if number.is_integer() and number <= 100 else 0.08 * number


def is_printed(line, output):
    line = " ".join(line.split())
    pattern = f"({NUMBER})".join(map(re.escape, re.split(NUMBER, line)))
    shown = [float(number) for number in re.findall(NUMBER, line)]
    return any(
        all(abs(float(printed) - x) <= leeway(x) for printed, x in zip(match.groups(), shown, strict=True))
        for match in re.finditer(pattern, " ".join(output.split()))
    )


def test_the_tutorial(folder, cli):
    commands = 0
    for language, text in blocks("tutorial.md"):
        if language == "yaml":
            with Path("hake.yaml").open("a", encoding="utf-8") as file:
                file.write(text)
            continue
        for line in text.splitlines():
            if line.startswith("$ aspicpy "):
                done, commands = cli(*shlex.split(line)[2:]), commands + 1
                assert done.status == 0, done.err
            else:
                assert is_printed(line, done.err + done.out), f"{line}\n{done.out}"
    assert commands == 5 and all(
        map(Path.exists, map(Path, ["hake.docx", "hake.posterior_kobe.png", "grid/hake.html"]))
    )


def test_the_files_on_the_page_about_meetings(samples):
    (_, grid), (_, stocks), (_, priors), *_ = blocks("meeting.md")
    for name, text in {"grid.yaml": grid, "stocks.csv": stocks, "priors.csv": priors}.items():
        Path(name).write_text(text, encoding="utf-8")
    assert [run.weight for run in read_grid(formats.load("grid.yaml"))] == [0.4, 0.2, 0.2, 0.2]
    batch = read_batch(formats.load("stocks.csv"), "stock", read_settings("priors.csv", "stock"))
    hake = checked(batch.stocks["Hake"].changed(batch.settings.stocks["Hake"].overrides))
    assert hake.posterior.resilience == "medium" and hake.priors["b1_k"].log_sd == pytest.approx(0.2)


def test_the_examples_on_the_page_about_advice(samples, cli):
    (_, projection), (_, ctl) = blocks("advice.md")
    Path("hake.yaml").write_text(Path("hake.yaml").read_text() + projection, encoding="utf-8")
    Path("future.ctl").write_text(ctl, encoding="utf-8")
    assert len(cli("project", "hake.yaml", "--trials", 20, "--json").json["scenarios"]) == 3
    cli("bootstrap", "hake.yaml", "--trials", 20)
    assert cli("run", "future.ctl", "--json").json["scenarios"][0]["year"] == [1989, 1990, 1991]
