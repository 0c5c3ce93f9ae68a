"""`posterior`."""

from aspicpy.cli.options import BATCH, Files, Options, input_files, with_options


@with_options(*BATCH)
def posterior(options: Options, files: Files = None) -> None:
    """Make a Bayesian assessment, with process error and priors.

    Writes NAME.posterior.txt and NAME.posterior.json for each file. --csv adds the draws.
    """
    from aspicpy.cli.batches import batch, tasks

    raise SystemExit(batch.run_batch(input_files(files), options, tasks.posterior, purpose="posterior"))
