stock:
  k: 10000
  msy: 1000
  areas: [north, south]
  share: {north: 0.4}
  mixing: 0.2
  f_fmsy:
    north: {1991: 0.3, 1995: 3, 2000: 0.3}
    south: {1991: 0.1, 2000: 1.6}
  indices: [{area: north, cv: 0.1}, {area: south, cv: 0.1}]
