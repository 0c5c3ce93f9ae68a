"""Design files, for simulations and studies."""
