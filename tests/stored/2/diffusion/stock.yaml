data: stock.csv
series:
  - {name: Catch, catch: catch, catch_weight: catch_weight}
  - {name: Survey, index: cpue, timing: 0.25, sigma: {prior: {lognormal: {median: 0.1, log_sd: 1}}}}
fit: {estimator: diffusion, steps: 4, ratio_priors: false}
parameters:
  sigma_catch: {fixed: 0.1}
  sigma_f: {prior: {lognormal: {median: 0.3, log_sd: 0.5}}}
  sigma_process: {prior: {lognormal: {median: 0.1, log_sd: 0.5}}}
  b_bmsy: {year: 1980, prior: {lognormal: {median: 1, log_sd: 0.5}}}
bootstrap: {trials: 100}
projection: {years: 1, scenarios: [{rule: ices}]}
