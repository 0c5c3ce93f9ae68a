# Punt (2003), Can. J. Fish. Aquat. Sci.: 16 cells and 1,600 data sets. For a quick look, add --replicates 5.
title: Estimators with process and observation error (Punt 2003)
replicates: 100
quantities: [r, k, depletion, biomass, f_fmsy, msy]

stock:   # no K is given: each replicate has the one that leads to `depletion`
  catch_from: ../hake.csv
  time: discrete
  r: 0.35
  process_error: 0.2
  indices: [{timing: start, sigma: 0.2}]

model: {time: discrete}
parameters:
  b1_k: {fixed: 1}
estimators:
  observation: {}
  total_error: {}
  kalman: {}
  state_space: {}
  # Not in the paper: told, as total error is, that the two sigmas are equal.
  tied state_space: {fit.estimator: state_space, fit.sigma_ratio: 1}

factors:
  scenario:
    baseline: {}
    no process error: {stock.process_error: 0, stock.indices.0.sigma: 0.283}
    no observation error: {stock.process_error: 0.283, stock.indices.0.sigma: 0}
    r 0.15: {stock.r: 0.15}
    r 0.25: {stock.r: 0.25}
    r 0.45: {stock.r: 0.45}
    starts at 0.6 K: {stock.b1_k: 0.6, parameters.b1_k: {}}   # which the estimators then estimate
  stock.depletion: [0.2, 0.24, 0.4, 0.6, 0.8]

cases:
  - {where: {scenario: [baseline, no process error, no observation error], stock.depletion: 0.24}, skip: true}
  - {where: {scenario: [r 0.15, r 0.25, r 0.45], stock.depletion: [0.2, 0.24, 0.6, 0.8]}, skip: true}
  - {where: {scenario: starts at 0.6 K, stock.depletion: [0.2, 0.4, 0.6, 0.8]}, skip: true}
