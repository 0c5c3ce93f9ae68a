# For `aspicpy study`: a fleet that spreads to new grounds as it depletes the old, and later draws back a little.
title: A fishery that spreads
units: t
quantities: [msy, k, b_bmsy, mixing, b_bmsy.fished, fished_msy]
stock:
  k: 10000
  msy: 1000
  mixing: 0.1
  fished_area: {1985: 0.2, 1995: 0.2, 1998: 0.5, 2005: 0.5, 2008: 0.9, 2016: 0.9, 2019: 0.75, 2024: 0.75}
  f_fmsy: {1985: 0.5, 1992: 2.5, 2004: 2, 2012: 2, 2016: 0.6, 2024: 0.9}
  indices: [{name: cpue, q: 0.001, cv: 0.1}]
parameters:
  b1_k: {fixed: 1}
estimators:
  with mixing: {parameters.mixing: {start: 0.3}}
  without mixing: {}
  one area: {model.fished_area: null}
