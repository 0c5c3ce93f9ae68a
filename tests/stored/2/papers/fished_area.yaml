# The first data set of studies/spreading_fleet.yaml, rounded. Its true MSY is 1,000, K 10,000 and mixing 0.1.
title: A simulated fishery that spreads
units: t
data: fished_area.csv
series:
  - {name: Fishery, catch: catch, index: cpue}
model:
  fished_area: fished
parameters:
  b1_k: {fixed: 1}
  mixing: {start: 0.3}  # without this line, no fish cross the edge of the fished area
