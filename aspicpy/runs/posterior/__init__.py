"""The posterior as a run: what is said, drawn, checked and projected of it."""
