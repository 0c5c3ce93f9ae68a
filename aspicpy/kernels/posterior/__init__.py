"""The posterior's density with its gradient, and the sampler. Each function named `..._back` is another's adjoint."""
