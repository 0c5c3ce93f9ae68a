# Simulated, with an MSY of 100 and a K of 1000. F peaks in February.
title: Quarterly catches and two surveys
data: [seasonal_catch.csv, seasonal_surveys.csv]
series:
  - {name: Fishery, catch: catch}
  - {name: Spring survey, index: spring}
  - {name: Autumn survey, index: autumn}
fit: {estimator: diffusion}
parameters:
  r: {prior: {lognormal: {median: 0.35, log_sd: 0.5}}}
