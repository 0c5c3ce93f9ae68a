"""The gain of the filter that age-structured assessments behave like, on a simulated stock."""
