# Run with: aspicpy posterior hake_posterior.yaml
title: Northern Namibian hake, Bayesian
units: thousand t
data: hake.csv
series:
  - {name: Fishery, catch: catch, index: cpue}
parameters:
  r: {prior: {lognormal: {median: 0.35, log_sd: 0.4}}}
  b1_k: {prior: {lognormal: {median: 1, log_sd: 0.2}}}   # about unfished in 1965
posterior:
  catch_error: 0.05
projection:
  uncertainty: posterior   # for project, diagnose and report
