# Priors steady a stock whose data say little. These values are illustrations, not knowledge about lobster.
title: New Zealand rock lobster, with priors
units: t
data: lobster.csv
series:
  - name: Fishery
    catch: catch
    index: cpue
parameters:
  r: {prior: {lognormal: {median: 0.1, cv: 0.5}}}
  b1_k: {prior: {normal: {mean: 0.95, sd: 0.1}}}
