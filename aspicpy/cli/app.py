"""The Typer application."""

from importlib import import_module
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from aspicpy.cli import failures, terminal
from aspicpy.cli.commands import COMMANDS, JOBS
from aspicpy.model.version import __version__


class _ByJob(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        """Each with the whole of its first sentence, which the usual list cuts short."""
        width = max(map(len, COMMANDS))
        for job, names in JOBS.items():
            helps = {name: self.commands[name].help or "" for name in names if name in self.commands}
            with formatter.section(job):
                formatter.write_dl([(name.ljust(width), text.partition("\n\n")[0]) for name, text in helps.items()])


def build_app(wanted: str = "") -> typer.Typer:
    """If `wanted` is a command, the others are left out, which saves a tenth of a small fit's time."""
    app = typer.Typer(
        cls=_ByJob,
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,  # importing rich would double the time that --help takes
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    app.callback()(_aspicpy)
    for name in [wanted] if wanted in COMMANDS else COMMANDS:
        app.command(name)(failures.reported()(getattr(import_module(f"aspicpy.cli.commands.{name}"), name)))
    return app


def _show_version(asked: bool) -> None:
    if asked:
        terminal.say(f"aspicpy {__version__}")
        raise SystemExit(failures.DONE)


def _aspicpy(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version and exit.", callback=_show_version, is_eager=True)
    ] = False,
) -> None:
    """Fish stock assessment with surplus-production models.

    \b
    To try it:
      aspicpy init --example hake.csv
      aspicpy assess hake.csv

    Exit status: 0 done; 2 the input or call is wrong; 3 results written but suspect; 1 anything else.
    """
