"""The largest inputs accepted, past which a reader refuses at once, and the limits of a sigma and of r."""

MAX_YEARS = 1_000
MAX_SERIES = 50
MAX_TRIALS = 100_000
MAX_FILE_BYTES = 20_000_000


#: Stands in for a standard deviation of zero, which has no logarithm. Reaching it is a limit, not a fault.
SMALLEST_SIGMA = 1e-4
#: Discrete-time dynamics oscillate without end at r = 2, which is Fmsy = 1 for the logistic.
LARGEST_DISCRETE_R = 1.98
