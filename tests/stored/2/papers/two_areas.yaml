# The first data set of studies/mixing.yaml, rounded. Its true MSY is 1,000, K 10,000, mixing 0.2 and north share 0.4.
title: A simulated stock in two areas
units: t
data: two_areas.csv
series:
  - {name: Northern fleet, area: north, catch: catch_north, index: cpue_north}
  - {name: Southern fleet, area: south, catch: catch_south, index: cpue_south}
model:
  areas: [north, south]
parameters:
  b1_k: {fixed: 1}
