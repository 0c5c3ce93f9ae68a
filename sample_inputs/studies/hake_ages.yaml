# For `aspicpy evaluate`: rules tested on stocks with ages that have hake's catches and follow its catch rate.
# The life history is only an example. Each replicate draws its own values from the ranges.
title: Harvest rules for Northern Namibian hake, with ages
units: thousand t
replicates: 40
stock:
  from_fit: {file: ../hake_posterior.yaml, set: {posterior.conventions: empirical, posterior.draws: 400}}
  ages:
    natural_mortality: [0.25, 0.45]
    weight: {growth: [0.12, 0.2]}
    vulnerability: {age_50: [2, 3.5]}
    maturity: {age_50: [3, 4.5]}
    steepness: [0.6, 0.9]
    recruitment_autocorrelation: 0.4
    plus_group: true
management:
  years: 21
  implementation_error: 0.1
