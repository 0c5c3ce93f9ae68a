# For `aspicpy evaluate`: three ways of managing hake, with a catch rate that falls more slowly than the stock.
title: Harvest rules for Northern Namibian hake
units: thousand t
stock:
  from_fit: ../hake.yaml
  process_error: 0.1
  indices: [{hyperstability: 0.9}]
parameters:
  b1_k: {fixed: 1}
management:
  years: 30
  implementation_error: 0.05
  rules:
    - {name: Constant catch, catch: 220}
    - {name: ICES rule, rule: ices}
    - {name: Cautious rule, rule: {f_fmsy: 0.75, trigger: 1, limit: 0.4}}
