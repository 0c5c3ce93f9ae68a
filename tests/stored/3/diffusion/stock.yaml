data: stock.csv
series:
  - {catch: catch, index: cpue, robust: true, creep: 0.01}
model: {regimes: [1977], robust_catch: true}
fit: {estimator: diffusion, steps: 2, fallback_priors: weak}
parameters:
  outlier_share: {fixed: 0.05}
  outlier_scale: {start: 10}
