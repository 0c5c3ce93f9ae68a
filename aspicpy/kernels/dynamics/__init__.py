"""How a stock grows and is fished."""
