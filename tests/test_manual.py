"""The manual is true: its commands and code run, its links lead somewhere, and it leaves no command or option out."""

import re
import shlex
from pathlib import Path

import pytest
import typer

import aspicpy
from aspicpy.cli.app import build_app

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "sample_inputs" / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
MAN = ROOT / "man" / "aspicpy.1"


def text(path):
    return path.read_text(encoding="utf-8").replace("\\-", "-")


@pytest.mark.parametrize("name", ["README.md", "docs/commands.md", "docs/estimators.md", "man/aspicpy.1"])
def test_the_commands_shown_succeed(name, folder, cli):
    code = "".join(re.findall(r"(?s)(?:```|\.nf)(.*?)(?:```|\.fi)", text(ROOT / name)))
    lines = re.findall(r"(?m)^aspicpy (.*?)(?: +#.*)?$", code)
    assert lines
    if not lines[0].startswith("init"):
        cli("init", "--example", "hake")
    for line in lines:
        done = cli(*shlex.split(line))
        assert done.status == 0, f"{line}: {done.err}"


def test_the_python_examples_run_and_the_page_names_the_whole_api(samples):
    page, names = text(ROOT / "docs" / "api.md"), {}
    for code in re.findall(r"(?s)```python\n(.*?)```", page):
        exec(code, names)
    assert names["same"].objective == names["fit"].objective
    assert [name for name in aspicpy.__all__ if name not in page] == ["__version__"]


@pytest.mark.parametrize("page", [ROOT / "docs" / "commands.md", MAN], ids=lambda page: page.name)
def test_every_command_and_option_is_described(page):
    commands = typer.main.get_command(build_app()).commands
    options = {option for command in commands.values() for each in command.params for option in each.opts}
    assert set(re.findall(r"(?<![-\w])--[a-z]+|(?<=\\fB)--[a-z]+", text(page))) - {"--help"} == {
        option for option in options if option.startswith("--")
    }
    assert all(re.search(rf"(`|\\fB){name}\b", text(page)) for name in commands)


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
