"""Commands that take many files in one call."""
