"""`assess` for one stock, with the defaults that are recommended; and what its other jobs keep of a run."""
