"""`bootstrap`."""

from aspicpy.cli.options import BATCH, Files, Options, Trials, input_files, with_options


@with_options(*BATCH)
def bootstrap(options: Options, files: Files = None, trials: Trials = None) -> None:
    """Fit, and find confidence intervals by bootstrap.

    Writes NAME.bot, NAME.det, NAME.bio and NAME.bootstrap.json for each file.
    """
    from aspicpy.cli.batches import batch, tasks

    raise SystemExit(batch.run_batch(input_files(files), options.setting("bootstrap.trials", trials), tasks.bootstrap))
