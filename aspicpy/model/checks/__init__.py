"""Rules that inputs must meet whatever the estimator, and the error that says where one is broken."""
