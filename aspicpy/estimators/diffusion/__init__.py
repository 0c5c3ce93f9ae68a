"""SPiCT's model (Pedersen and Berg 2017): biomass and F diffuse in continuous time, and catches too have error."""

from aspicpy.estimators.diffusion.definition import Diffusion

ESTIMATOR = Diffusion
