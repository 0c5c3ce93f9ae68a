"""What each estimator minimizes."""
