# Polacheck, Hilborn and Punt (1993), Can. J. Fish. Aquat. Sci.: 9 cells and 4,500 data sets, each simulated from a fit
# to real data. For a quick look, add --replicates 20.
title: Three estimators of the logistic model (Polacheck, Hilborn and Punt 1993)
replicates: 500
quantities: [msy, effort_msy, f_fmsy]

model: {time: discrete}
estimators:
  observation: {parameters.b1_k: {fixed: 1}}
  process: {}
  equilibrium: {fit.averaging_years: 3}

factors:
  truth:
    observation error:
      stock.from_fit.set: {series.0.timing: start, model.time: discrete, parameters.b1_k.fixed: 1}
    process error:   # a history in which the stock dies out is drawn again
      stock.from_fit.set: &process {series.0.timing: start, fit.estimator: process}
    process error within 10%:   # so is one that ends far from the fitted depletion
      stock.from_fit.set: *process
      stock.within: 0.1
  species:
    hake: {stock.from_fit.file: ../hake.csv}
    lobster: {stock.from_fit.file: ../lobster.csv}
    albacore: {stock.from_fit.file: ../albacore.csv}
