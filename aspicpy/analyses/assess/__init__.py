"""`assess` for one stock, and what its other jobs keep of a run."""
