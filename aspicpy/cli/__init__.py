"""The command line: the only code that prints or exits."""

import gc
import os
import signal
import sys
import warnings


def main() -> None:
    # The matrices here are tiny, and starting OpenBLAS's threads takes longer than a fit. numpy reads this on import.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that a polite kill tidies up as Ctrl-C does

    # Imports make objects by the ten thousand, and searching them for garbage would slow every command.
    gc.set_threshold(100_000)

    from aspicpy.cli import failures, terminal

    terminal.prepare_streams()
    warnings.showwarning = lambda message, *_, **__: terminal.note(f"Warning: {message}")
    try:
        with failures.reported():
            from aspicpy.cli.app import build_app

            # On Windows, Typer would take run[1].inp for run1.inp, and expand ~, $NAME and %NAME% in every argument.
            build_app("".join(sys.argv[1:2]))(prog_name="aspicpy", windows_expand_args=False)
    finally:
        gc.freeze()  # which spares the searches that Python makes as it exits
