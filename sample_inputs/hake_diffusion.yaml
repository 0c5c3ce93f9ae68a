# SPiCT's model, with its defaults. After `fit`, try `diagnose` and `project`.
title: Northern Namibian hake, by diffusion
units: thousand t
data: hake.csv
series:
  - {name: Fishery, catch: catch, index: cpue, timing: start}   # SPiCT takes a whole year as 1 January
model: {shape: generalized}
fit: {estimator: diffusion}
projection:
  years: 1
  scenarios: [{f_fmsy: 1}, {rule: ices}]
