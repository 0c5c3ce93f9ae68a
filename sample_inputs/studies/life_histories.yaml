# For `aspicpy evaluate --cell N`: three life histories, each from three starts, managed by the default assessment.
# benchmarks/closed_loop.py runs every cell, under this and other ways of managing.
title: Fast, medium and slow stocks in closed loop
stock:
  ages: {plus_group: true, recruitment_autocorrelation: 0.4}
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
      stock.ages.count: 8
      stock.ages.natural_mortality: 0.6
      stock.ages.weight: {growth: 0.6}
      stock.ages.vulnerability: {age_50: 1.5, slope: 3}
      stock.ages.maturity: {age_50: 2, slope: 3}
      stock.ages.steepness: 0.7
      stock.ages.recruitment_sigma: 0.6
    medium:
      stock.ages.count: 15
      stock.ages.natural_mortality: 0.25
      stock.ages.weight: {growth: 0.25}
      stock.ages.vulnerability: {age_50: 3, slope: 1.5}
      stock.ages.maturity: {age_50: 4, slope: 1.5}
      stock.ages.steepness: 0.75
      stock.ages.recruitment_sigma: 0.6
    slow:
      stock.ages.count: 35
      stock.ages.natural_mortality: 0.1
      stock.ages.weight: {growth: 0.12}
      stock.ages.vulnerability: {age_50: 6, slope: 1}
      stock.ages.maturity: {age_50: 8, slope: 0.8}
      stock.ages.steepness: 0.65
      stock.ages.recruitment_sigma: 0.6
  start:   # the harvest rate over that of MSY, in 30 years
    light: {stock.f_fmsy: {1: 0.1, 15: 0.4, 30: 0.4}}
    full: {stock.f_fmsy: {1: 0.2, 15: 1, 30: 1}}
    depleted: {}
cases:   # a slower stock takes more fishing to deplete in the time
  - {where: {start: depleted, life: fast}, set: {stock.f_fmsy: {1: 0.3, 15: 1.5, 30: 1.5}}}
  - {where: {start: depleted, life: medium}, set: {stock.f_fmsy: {1: 0.3, 15: 1.7, 30: 1.7}}}
  - {where: {start: depleted, life: slow}, set: {stock.f_fmsy: {1: 0.3, 15: 2.2, 30: 2.2}}}
