title: Hake for each unit of area, with tied sigmas
data: hake.csv
series:
  - {catch: catch, index: cpue, area_size: 2}
model: {time: discrete}
fit: {estimator: state_space, sigma_ratio: 1}
parameters:
  b1_k: {fixed: 1}
