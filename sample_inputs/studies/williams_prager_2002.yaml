# Williams and Prager (2002), Can. J. Fish. Aquat. Sci., doi:10.1139/F02-123: 240 cells and 48,000 data sets.
# For a quick look, add --replicates 5.
title: Dynamic and equilibrium estimators of the generalized model (Williams and Prager 2002)
replicates: 200
quantities: [b_bmsy, f_fmsy, msy, phi]

stock:
  years: 40
  k: 1e6
  indices: [{q: 1, timing: start}]

model: {shape: generalized}
fit: {b1_penalty: 0, search: local}   # from a logistic fit, as in the paper
tolerate: [knife_edge, not_identified]   # which leaves the paper's failures: no convergence, or a bound
estimators: [observation, equilibrium]

factors:
  trajectory: {decreasing: {}, increasing: {}, concave: {}, convex: {}, complex: {}}
  stock.phi: [0.35, 0.5, 0.65]
  fmsy:   # effort is averaged over more years for a slower stock
    0.1: {stock.fmsy: 0.1, fit.averaging_years: 9}
    0.2: {stock.fmsy: 0.2, fit.averaging_years: 5}
    0.4: {stock.fmsy: 0.4, fit.averaging_years: 3}
    0.8: {stock.fmsy: 0.8, fit.averaging_years: 2}
  stock.indices.0.cv: [0.02, 0.05, 0.15, 0.25]

# B/K at the start of some years, joined by a smooth curve. The paper only draws its trajectories, so these are our own
# construction: they have the shapes that it names, and end at the B/Bmsy of its Table 1.
cases:
  - {where: {trajectory: decreasing, stock.phi: 0.35}, set: {stock.b_k: {1: 0.65, 21: 0.35, 41: 0.098}}}
  - {where: {trajectory: decreasing, stock.phi: 0.5}, set: {stock.b_k: {1: 0.8, 21: 0.5, 41: 0.25}}}
  - {where: {trajectory: decreasing, stock.phi: 0.65}, set: {stock.b_k: {1: 0.95, 21: 0.65, 41: 0.3965}}}
  - {where: {trajectory: increasing, stock.phi: 0.35}, set: {stock.b_k: {1: 0.1, 21: 0.35, 41: 0.623}}}
  - {where: {trajectory: increasing, stock.phi: 0.5}, set: {stock.b_k: {1: 0.25, 21: 0.5, 41: 0.77}}}
  - {where: {trajectory: increasing, stock.phi: 0.65}, set: {stock.b_k: {1: 0.4, 21: 0.65, 41: 0.923}}}
  - {where: {trajectory: concave, stock.phi: 0.35}, set: {stock.b_k: {1: 0.65, 16: 0.15, 29: 0.39, 41: 0.602}}}
  - {where: {trajectory: concave, stock.phi: 0.5}, set: {stock.b_k: {1: 0.8, 16: 0.3, 29: 0.54, 41: 0.75}}}
  - {where: {trajectory: concave, stock.phi: 0.65}, set: {stock.b_k: {1: 0.95, 16: 0.45, 29: 0.69, 41: 0.9425}}}
  - {where: {trajectory: convex, stock.phi: 0.35}, set: {stock.b_k: {1: 0.15, 13: 0.38, 25: 0.55, 41: 0.1015}}}
  - {where: {trajectory: convex, stock.phi: 0.5}, set: {stock.b_k: {1: 0.3, 13: 0.53, 25: 0.7, 41: 0.25}}}
  - {where: {trajectory: convex, stock.phi: 0.65}, set: {stock.b_k: {1: 0.45, 13: 0.68, 25: 0.85, 41: 0.403}}}
  - {where: {trajectory: complex, stock.phi: 0.35}, set: {stock.b_k: {1: 0.6, 9: 0.2, 22: 0.45, 31: 0.25, 41: 0.413}}}
  - {where: {trajectory: complex, stock.phi: 0.5}, set: {stock.b_k: {1: 0.75, 9: 0.35, 22: 0.6, 31: 0.4, 41: 0.495}}}
  - {where: {trajectory: complex, stock.phi: 0.65}, set: {stock.b_k: {1: 0.9, 9: 0.5, 22: 0.75, 31: 0.55, 41: 0.5915}}}
