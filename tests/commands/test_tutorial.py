"""The tutorial's commands print what it shows, and the manual's examples run."""

import re
import shlex
from pathlib import Path

DOCS = Path(__file__).parents[2] / "docs"


def blocks(page):
    return re.findall(r"(?s)```(\w+)\n(.*?)```", (DOCS / page).read_text(encoding="utf-8"))


NUMBER = r"\d+(?:\.\d+)?"


def leeway(number):
    """Draws differ between processors, by Monte Carlo error. Counts and years do not."""
    if number.is_integer() and (number <= 10 or 1965 <= number <= 1998):
        return 0
    return 4 if number.is_integer() and number <= 100 else 0.08 * number


def is_printed(line, output):
    line = " ".join(line.split())
    pattern = f"({NUMBER})".join(map(re.escape, re.split(NUMBER, line)))
    shown = [float(number) for number in re.findall(NUMBER, line)]
    return any(
        all(abs(float(found) - x) <= leeway(x) for found, x in zip(match.groups(), shown, strict=True))
        for match in re.finditer(pattern, " ".join(output.split()))
    )


def test_the_tutorial(folder, cli):
    files, commands = iter(["hake.yaml", "fox.yaml"]), 0
    for language, text in blocks("tutorial.md"):
        if language == "yaml":
            Path(next(files)).write_text(text, encoding="utf-8")
            continue
        for line in text.splitlines():
            if line.startswith("$ aspicpy "):
                done, commands = cli(*shlex.split(line)[2:]), commands + 1
                assert done.status == 0, done.err
            else:
                assert is_printed(line, done.err + done.out), f"{line}\n{done.out}"
    assert commands == 9 and Path("hake.html").exists() and Path("hake.posterior_kobe.png").exists()


def test_the_examples_on_the_page_about_advice(samples, cli):
    (_, projection), (_, ctl) = blocks("advice.md")
    Path("hake.yaml").write_text(Path("hake.yaml").read_text() + projection, encoding="utf-8")
    Path("future.ctl").write_text(ctl, encoding="utf-8")
    assert len(cli("project", "hake.yaml", "--trials", 20, "--json").json["scenarios"]) == 3
    cli("bootstrap", "hake.yaml", "--trials", 20)
    assert cli("run", "future.ctl", "--json").json["scenarios"][0]["year"] == [1989, 1990, 1991]
