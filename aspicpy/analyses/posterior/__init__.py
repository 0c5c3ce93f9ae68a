"""The Bayesian assessment: draws of the state-space model's parameters and biomass."""
