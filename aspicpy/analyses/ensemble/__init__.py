"""Several runs pooled by weight into one status, Kobe plot and matrix."""
