"""Threads, processes and dask clusters."""
