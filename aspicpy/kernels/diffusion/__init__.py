"""The Laplace approximation of the diffusion estimator, and its exact gradient, at a cost linear in the grid."""
