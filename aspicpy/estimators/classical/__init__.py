"""The estimators of ASPIC and of the papers that compare them, a module each, and the search that they share."""
