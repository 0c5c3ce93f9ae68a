"""Rules that inputs must meet, whatever the estimator."""
