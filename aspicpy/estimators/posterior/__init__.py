"""The Bayesian state-space model and its sampler: from an `Assessment` to a `Posterior`."""
