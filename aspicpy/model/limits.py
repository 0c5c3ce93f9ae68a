"""The largest inputs accepted. Past one of these, a reader refuses at once."""

MAX_YEARS = 1_000
MAX_SERIES = 50
MAX_TRIALS = 100_000
MAX_FILE_BYTES = 20_000_000
