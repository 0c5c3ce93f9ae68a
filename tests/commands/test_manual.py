"""The manual is true: its commands and code run, its links lead somewhere, and it leaves no command or option out."""

import re
import runpy
import shlex
from pathlib import Path

import pytest
import typer

import aspicpy
from aspicpy.cli.app import build_app

ROOT = Path(__file__).parents[2]
PAGES = [*sorted(ROOT.glob("*.md")), ROOT / "sample_inputs" / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def text(path):
    return path.read_text(encoding="utf-8")


def commands(page):
    code = "".join(re.findall(r"(?s)```(.*?)```", text(page)))
    return re.findall(r"(?m)^aspicpy (.*?)(?: +#.*)?$", code)


def blocks(page, language):
    return re.findall(rf"(?s)```{language}\n(.*?)```", text(ROOT / "docs" / page))


@pytest.mark.parametrize(
    "page", [page for page in PAGES if commands(page) and page.stem != "tutorial"], ids=lambda page: page.name
)
def test_the_commands_shown_succeed(page, folder, cli):
    """The tutorial has a test of its own, and so have schedulers. Long studies are cut to two replicates."""
    lines = [re.sub(r" --scheduler \S+", "", line) for line in commands(page)]
    lines = [line + " --set replicates=1 --set factors=null" * line.startswith("gain walters") for line in lines]
    if not lines[0].startswith("init"):
        cli("init", "--example", "hake")
    if any("*.inp" in line for line in lines):
        cli("convert", "hake.yaml", "--to", "aspic5")
    if page.stem == "meeting":
        rows = text(Path("hake.csv")).splitlines()
        Path("stocks.csv").write_text("\n".join([f"stock,{rows[0]}", *(f"Hake,{row}" for row in rows[1:])]))
    if page.stem == "simulation":
        Path("trial.yaml").write_text(blocks(page.name, "yaml")[0], encoding="utf-8")
    for line in lines:
        done = cli(
            *shlex.split(line), *["--replicates", "2"] * line.startswith(("study studies/", "evaluate studies/"))
        )
        assert done.status == 0, f"{line}: {done.err}"


@pytest.mark.parametrize(
    ("page", "language", "position", "call"),
    [
        ("simulation.md", "yaml", 1, ["study", "--replicates", "1"]),
        ("interim.md", "csv", 0, ["gain"]),
        ("interim.md", "yaml", 0, ["update"]),
        ("interim.md", "yaml", 1, ["gain", "--jobs", "1"]),
        ("closed-loop.md", "yaml", 0, ["evaluate", "--replicates", "1", "--years", "3", "--jobs", "1"]),
        ("diffusion.md", "yaml", 0, ["fit"]),
        ("posterior.md", "yaml", 0, ["posterior", "--set", "data=hake.csv"]),
        ("advice.md", "yaml", 0, ["project", "--set", "data=hake.csv", "--trials", "50"]),
    ],
)
def test_the_files_shown_work(page, language, position, call, samples, cli):
    Path(f"shown.{language}").write_text(blocks(page, language)[position], encoding="utf-8")
    done = cli(call[0], f"shown.{language}", *call[1:])
    assert done.status == 0, done.err
    assert Path(f"shown.{call[0]}.json").exists()


def test_the_python_examples_run_and_the_page_names_the_whole_api(samples):
    page, names = text(ROOT / "docs" / "api.md"), {}
    for code in blocks("api.md", "python"):
        exec(code, names)
    assert names["advice"].advice.catch > 0 and Path("out/hake.bot").exists()
    assert [name for name in aspicpy.__all__ if name not in page] == ["__version__"]


def test_the_generated_pages_are_current():
    """If not, run scripts/write_manual.py."""
    written = runpy.run_path(str(ROOT / "scripts" / "write_manual.py"))["manual"]()
    assert [path.name for path, content in written.items() if text(path) != content] == []
    known = typer.main.get_command(build_app()).commands
    options = {option for command in known.values() for each in command.params for option in each.opts}
    for page in (ROOT / "docs" / "reference.md", ROOT / "man" / "aspicpy.1"):
        words = set(re.findall(r"[-\w]+", text(page).replace("\\-", "-").replace("\\fB", " ")))
        assert {*known, *(option for option in options if option.startswith("--"))} <= words


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text(page)):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", text(target))
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_the_readme_lists_every_page_and_ci_runs_its_test_command():
    readme = text(ROOT / "README.md")
    assert all(f"docs/{page.name}" in readme for page in (ROOT / "docs").glob("*.md"))
    command = next(line for line in readme.splitlines() if "pytest" in line)
    assert all(step in text(ROOT / ".ci" / "run") for step in command.split(" && "))
    assert f"version: {aspicpy.__version__}\n" in text(ROOT / "CITATION.cff")
