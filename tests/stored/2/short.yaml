data:
  year: [2001, 2002, 2003, 2004, 2005]
  catch: [10, 25, 40, 38, 21]
  early: [3.1, 2.8, 2.2, null, null]
  late: [null, null, 2.3, 1.7, 1.6]
series:
  - {catch: catch}
  - {index: early}
  - {index: late, q: {same_as: early}, sigma: {same_as: early}}
model: {recruitment_limit: 0.25}
parameters:
  r: {prior: {lognormal: {median: 0.3, log_sd: 0.5}}}
  sigma_process: {prior: {inverse_gamma: {shape: 4, scale: 0.01}}}
  b_bmsy: {year: 2005, prior: {lognormal: {median: 1, log_sd: 0.2}}}
posterior: {conventions: jabba, catch_error: 0.05, base_log_se: 0.1, process_error_from: 2002, depletion_bounds: [0.02, 1.2]}
