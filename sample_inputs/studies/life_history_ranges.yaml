# As life_histories.yaml, but each replicate draws a life history of its own, and the seed and the fishing differ.
# The default rule was chosen on that design, and is confirmed on this one.
title: Stocks of many life histories in closed loop
seed: 2
stock:
  ages:
    plus_group: true
    steepness: [0.55, 0.85]
    recruitment_sigma: [0.4, 0.7]
    recruitment_autocorrelation: [0.1, 0.6]
  fishing_sigma: 0.15
  indices: [{cv: 0.25}]
estimators: posterior
posterior: {conventions: empirical, draws: 400}
management:
  years: 20
  refit_every: 2
  implementation_error: 0.1

factors:
  life:
    fast:
      stock.ages.count: 10
      stock.ages.natural_mortality: [0.4, 0.7]
      stock.ages.weight: {growth: [0.4, 0.7]}
      stock.ages.vulnerability: {age_50: [1.2, 2], slope: 3}
      stock.ages.maturity: {age_50: [1.8, 2.8], slope: 3}
    medium:
      stock.ages.count: 20
      stock.ages.natural_mortality: [0.17, 0.35]
      stock.ages.weight: {growth: [0.17, 0.35]}
      stock.ages.vulnerability: {age_50: [2, 4], slope: 1.5}
      stock.ages.maturity: {age_50: [3, 5.5], slope: 1.5}
    slow:
      stock.ages.count: 40
      stock.ages.natural_mortality: [0.07, 0.14]
      stock.ages.weight: {growth: [0.09, 0.16]}
      stock.ages.vulnerability: {age_50: [4, 8], slope: 1}
      stock.ages.maturity: {age_50: [6, 11], slope: 0.8}
  start:   # the harvest rate over that of MSY, in 35 years
    light: {stock.f_fmsy: {1: 0.1, 25: 0.5, 35: 0.4}}
    full: {stock.f_fmsy: {1: 0.2, 20: 1.2, 35: 0.9}}
    depleted: {}
cases:
  - {where: {start: depleted, life: fast}, set: {stock.f_fmsy: {1: 0.3, 22: 1.5, 35: 1.4}}}
  - {where: {start: depleted, life: medium}, set: {stock.f_fmsy: {1: 0.3, 22: 1.8, 35: 1.6}}}
  - {where: {start: depleted, life: slow}, set: {stock.f_fmsy: {1: 0.3, 22: 2.2, 35: 2}}}
