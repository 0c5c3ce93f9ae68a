"""Results as text, ASPIC files, JSON, CSV, plots and HTML."""
