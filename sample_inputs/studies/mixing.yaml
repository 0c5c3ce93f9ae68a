# For `aspicpy study`: can a fit tell how fast fish move between two areas, and what does ignoring the areas cost?
# The north is fished hard while the south is nearly left alone, and then the fleet moves south.
title: A stock in two areas
units: t
quantities: [msy, k, b_bmsy, mixing, share.north, b_bmsy.north, b_bmsy.south]
stock:
  k: 10000
  msy: 1000
  areas: [north, south]
  share: {north: 0.4}
  f_fmsy:
    north: {1985: 0.3, 1995: 3.5, 2000: 3, 2006: 0.3, 2024: 0.5}
    south: {1985: 0.1, 2002: 0.2, 2012: 2.2, 2018: 2.2, 2024: 1.6}
  indices:
    - {name: north, area: north, q: 0.001, cv: 0.1}
    - {name: south, area: south, q: 0.001, cv: 0.1}
parameters:
  b1_k: {fixed: 1}
estimators:
  two areas: {}
  one area: {model.areas: []}
factors:
  stock.mixing: [0.2, 0.05, 1, 5]
