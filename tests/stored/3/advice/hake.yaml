data: hake.csv
fit: {estimator: diffusion, steps: 4}
framework: {overfished: 0.6, limit: 0.25}
projection:
  years: 2
  interim: [{f_last: 0.9}]
  previous_advice: 250
  advice: {rule: ices, percentile: {catch: 30, f_fmsy: 40}, cap: [-30, 20]}
  scenarios: [{f: 0.1, percentile: 15}, {f_fmsy: 1, calibrated: true}]
