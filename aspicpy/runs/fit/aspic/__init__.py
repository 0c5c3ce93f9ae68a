"""ASPIC's output files. Scripts find values in them by heading, by label and by counting lines: move nothing."""
