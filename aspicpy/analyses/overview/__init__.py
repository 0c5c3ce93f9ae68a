"""The whole assessment on one HTML page."""
