# Prager (1992), ICCAT: his two simulated stocks, each fitted on effort and on yield.
# 3 cells and 1,500 data sets. For a quick look, add --replicates 20.
title: Errors in catch and effort (Prager 1992)
replicates: 500
quantities: [msy, effort_msy, k, r, b_bmsy, f_fmsy]
tolerate: [knife_edge]   # so productive a stock, once below Bmsy, is unstable under given catches

stock:
  k: 3000
  r: 1.2
  b1_k: 0.8666667   # 2,600 over 3,000
  q: 6e-5
  # The paper does not tabulate its effort. Ours builds to one and a half times that at MSY, and then falls back.
  effort: {1: 2000, 12: 15000, 20: 6000, 25: 9000}

fit: {loss: proportional, b1_penalty: 1}
estimators:
  on effort: {fit.condition_on: effort}   # as in the paper
  on yield: {fit.condition_on: yield}

factors:
  errors:
    catch: {stock.catch_error: 0.15}
    catch and effort: {stock.catch_error: 0.15, stock.effort_error: 0.15}
    effort: {stock.effort_error: 0.15}   # not in the paper, but the question that it ends with
