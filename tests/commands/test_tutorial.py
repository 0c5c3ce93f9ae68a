"""The tutorial's commands print what it shows, and the manual's examples run."""

import re
import shlex
from pathlib import Path

DOCS = Path(__file__).parents[2] / "docs"


def blocks(page):
    return re.findall(r"(?s)```(\w+)\n(.*?)```", (DOCS / page).read_text(encoding="utf-8"))


def test_the_tutorial(folder, cli):
    commands = 0
    for language, text in blocks("tutorial.md"):
        if language == "yaml":
            Path("hake.yaml").write_text(text, encoding="utf-8")
            continue
        for line in text.splitlines():
            if line.startswith("$ aspicpy "):
                done, commands = cli(*shlex.split(line)[2:]), commands + 1
                assert done.status == 0, done.err
            else:
                assert " ".join(line.split()) in " ".join((done.err + done.out).split())
    assert commands == 8 and Path("hake.html").exists() and Path("hake.kobe.png").exists()
    details = Path("hake.diagnose.txt").read_text().split()
    assert {"+0.035", "0.30", "1.43"} <= set(details)  # quoted in the prose


def test_the_examples_on_the_page_about_advice(samples, cli):
    (_, projection), (_, ctl) = blocks("advice.md")
    Path("hake.yaml").write_text(Path("hake.yaml").read_text() + projection, encoding="utf-8")
    Path("future.ctl").write_text(ctl, encoding="utf-8")
    assert len(cli("project", "hake.yaml", "--trials", 20, "--json").json["scenarios"]) == 3
    cli("bootstrap", "hake.yaml", "--trials", 20)
    assert cli("run", "future.ctl", "--json").json["scenarios"][0]["year"] == [1989, 1990, 1991]
