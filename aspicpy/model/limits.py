"""The largest inputs accepted, past which a reader refuses at once, and the least standard deviation."""

MAX_YEARS = 1_000
MAX_SERIES = 50
MAX_TRIALS = 100_000
MAX_FILE_BYTES = 20_000_000


#: Stands in for a standard deviation of zero, which has no logarithm. Reaching it is a limit, not a fault.
SMALLEST_SIGMA = 1e-4
