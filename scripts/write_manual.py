"""Writes the parts of the manual that follow from the program. A test keeps them current.

The commands in docs/reference.md and man/aspicpy.1 come from the program's own help, docs/control.schema.json from
its keys, and man/aspicpy-control.5 from the reference's section on the control file.

usage: python scripts/write_manual.py
"""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import typer

from aspicpy.cli.app import build_app
from aspicpy.cli.commands import JOBS
from aspicpy.formats.control.schema import json_schema

ROOT = Path(__file__).resolve().parents[1]
REFERENCE = ROOT / "docs" / "reference.md"
_GENERATED = re.compile(r"(?s)(<!-- Written by scripts/write_manual.py -->\n).*?(<!-- end -->)")


def manual() -> dict[Path, str]:
    reference = _GENERATED.sub(lambda match: match[1] + commands() + match[2], REFERENCE.read_text(encoding="utf-8"))
    return {
        REFERENCE: reference,
        ROOT / "man" / "aspicpy.1": man_page("aspicpy", 1, "assess fish stocks", _section(reference, "Commands")),
        ROOT / "man" / "aspicpy-control.5": man_page(
            "aspicpy-control", 5, "the keys of a control file", _section(reference, "Control file")
        ),
        ROOT / "docs" / "control.schema.json": json.dumps(json_schema(), indent=2) + "\n",
    }


def commands() -> str:
    """Two tables: the commands by job, and each option with the commands that take it."""
    program: Any = typer.main.get_command(build_app())
    lines = []
    takers: dict[tuple[str, str], list[str]] = {}
    for job, names in JOBS.items():
        lines += [f"| {job} | Does |", "|---|---|"]
        for name in names:
            command = program.commands[name]
            arguments = [_placeholder(each) for each in command.params if each.param_type_name == "argument"]
            lines.append(f"| `{' '.join([name, *arguments])}` | {_cell(command.help)} |")
            for option in (each for each in command.params if each.param_type_name == "option" and not each.hidden):
                call = max(option.opts, key=len) + ("" if option.is_flag else f" {_placeholder(option)}")
                takers.setdefault((call, _cell(option.help)), []).append(name)
        lines.append("")
    lines += ["| Option | Meaning | Of |", "|---|---|---|"]
    for (call, meaning), names in sorted(takers.items(), key=lambda item: (-len(item[1]), item[0])):
        others = [name for name in program.commands if name not in names]
        of = ", ".join(names) if len(names) <= len(others) else f"all but {', '.join(others)}" if others else "all"
        lines.append(f"| `{_cell(call)}` | {meaning} | {of} |")
    return "\n".join(lines) + "\n"


def _placeholder(parameter: Any) -> str:
    word = parameter.metavar or "|".join(getattr(parameter.type, "choices", ())) or parameter.name.upper()
    return str(word).strip("[].") + "..." * (parameter.nargs == -1)


def _cell(text: str | None) -> str:
    return " ".join((text or "").split()).replace("|", "\\|")


def _section(page: str, heading: str) -> str:
    return page.partition(f"\n## {heading}\n")[2].partition("\n## ")[0]


def man_page(name: str, section: int, purpose: str, markdown: str) -> str:
    other = "aspicpy-control (5)" if section == 1 else "aspicpy (1)"
    head = [f'.TH {name.upper()} {section} "" aspicpy', ".SH NAME", f"{name} \\- {purpose}", ".SH DESCRIPTION"]
    return "\n".join([*head, *_roff(markdown), ".SH SEE ALSO", f".BR {other}"]) + "\n"


def _roff(markdown: str) -> Iterator[str]:
    """Headings, code, lists and paragraphs as such, and each row of a table as a tagged paragraph."""
    for block in re.findall(r"(?s)```.*?```|\S.*?(?=\n\n|\Z)", re.sub(r"<!--.*?-->\n?", "", markdown)):
        lines = block.strip().splitlines()
        if block.startswith("```"):
            yield from (".PP", ".nf", *(_escaped(line) for line in lines[1:-1]), ".fi")
        elif block.startswith("#"):
            yield f".SH {_inline(block.lstrip('# ').upper())}"
        elif block.startswith("|"):
            header, _, *rows = ([cell.strip() for cell in re.split(r"(?<!\\)\|", line)[1:-1]] for line in lines)
            yield f".SS {_inline(header[0])}"
            for tag, *cells in rows:
                named = zip(header[1:], cells, strict=True)
                words = [cell if key in ("Meaning", "Does") else f"[{key}: {cell}]" for key, cell in named if cell]
                yield from (".TP", _inline(tag), _inline(" ".join(sorted(words, key=lambda word: word[0] == "["))))
        else:
            for item in re.split(r"(?m)^- ", block)[block.startswith("- ") :]:
                yield from (".IP \\(bu 2" if block.startswith("- ") else ".PP", _inline(" ".join(item.split())))


def _inline(text: str) -> str:
    text = _escaped(re.sub(r"\[([^\]]+)\]\([^)]*\)", r"\1", text).replace("\\|", "|"))
    return re.sub(r"`([^`]+)`|\*\*([^*]+)\*\*", lambda match: f"\\fB{match[1] or match[2]}\\fR", text)


def _escaped(text: str) -> str:
    return "\\&" * text.startswith((".", "'")) + text.replace("\\", "\\e").replace("-", "\\-")


if __name__ == "__main__":
    for path, text in manual().items():
        path.write_text(text, encoding="utf-8", newline="\n")
