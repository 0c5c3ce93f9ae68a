# Catches are summed over the series, and each series has its own catchability.
title: Three simulated fleets
units: t
data: fleets.csv
series:
  - {name: Trawl, catch: trawl_catch, effort: trawl_effort}
  - {name: Longline, catch: longline_catch, effort: longline_effort}
  - {name: Gillnet, catch: gillnet_catch, index: gillnet_cpue}
parameters:
  b1_k: {fixed: 0.85}
bootstrap:
  levels: [80, 90]
