"""`fit`."""

from aspicpy.cli.options import BATCH, Files, Options, input_files, with_options


@with_options(*BATCH)
def fit(options: Options, files: Files = None) -> None:
    """Fit a production model and report the stock's status.

    Writes NAME.fit and NAME.fit.json for each file.
    """
    from aspicpy.cli.batches import batch, tasks

    raise SystemExit(batch.run_batch(input_files(files), options, tasks.fit))
