"""What is said and drawn of a fit. The estimators compute it."""
