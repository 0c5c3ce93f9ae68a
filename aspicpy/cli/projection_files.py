"""`run` for ASPICP's projection files."""

import time
from dataclasses import replace
from pathlib import Path

from aspicpy.cli import destinations, steps, terminal
from aspicpy.cli.options import Options


def run_ctl(path: Path, options: Options) -> None:
    from aspicpy.analyses.presenting import with_plots
    from aspicpy.analyses.project.aspicp import extend
    from aspicpy.analyses.project.prj_file import aspicp_output
    from aspicpy.formats.aspic.aspicp import read_ctl
    from aspicpy.formats.aspic.bio import read_bio

    if options.set or options.summary:
        terminal.note(f"Warning: {path}: --set and --summary do not apply to a projection file.")
    started = time.perf_counter()
    steps.announce_compiling(options)
    control = read_ctl(path)
    destinations.check_one(path, replace(options, command="project"), control.source.files, (".prj", ".prb"))
    title, trials = read_bio(control.bio)
    extension = extend(trials, control.steps, control.intervals)
    output = aspicp_output(control, title, extension, time.perf_counter() - started)
    if extension.projection:
        shown = replace(extension.projection, past_years=max(1, len(trials.years) - control.skipped_years))
        output = with_plots(output, shown, options.plots)
    steps.deliver(output, path, control.source.files, options)
