"""`assess` for a grid: every run of a control file's `factors`, side by side and pooled."""
