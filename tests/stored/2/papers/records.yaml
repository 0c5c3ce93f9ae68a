replicates: 3
quantities: [msy, effort_msy]
tolerate: [knife_edge]
stock:
  k: 3000
  r: 1.2
  q: 6e-5
  effort: {1: 2000, 12: 15000, 20: 6000, 25: 9000}
  catch_error: 0.15
  effort_error: 0.15
fit: {condition_on: effort, loss: proportional}
