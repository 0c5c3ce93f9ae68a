"""The interface of a run, and the parts that every model builds its own from."""
