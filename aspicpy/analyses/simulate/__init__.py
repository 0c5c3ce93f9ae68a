"""Operating models, simulation studies and closed loops."""
