title: Northern Namibian hake, five policies
units: thousand t
series:
- {name: Fishery, catch: catch, index: index}
parameters:
  b1_k: {fixed: 1.0}
bootstrap: {trials: 5}
projection:
  scenarios:
  - {name: Constant catch, catch: 250.0}
  - {name: Current F, f_last: 1.0}
  - {name: Three quarters of Fmsy, f_fmsy: 0.75}
  - name: ICES rule
    rule: {}
  - name: Phased increase
    steps:
    - {catch: 230.0}
    - {catch: 250.0}
    - {f_fmsy: 1.0}
  interim_catch: [220.0]
data:
  year: [1965, 1966, 1967, 1968, 1969, 1970, 1971, 1972, 1973, 1974, 1975, 1976, 1977, 1978, 1979, 1980, 1981, 1982,
    1983, 1984, 1985, 1986, 1987, 1988]
  catch: [93.51, 212.444, 195.032, 382.712, 320.43, 402.467, 365.557, 606.084, 377.642, 318.836, 309.374, 389.02,
    276.901, 254.251, 170.006, 97.181, 90.523, 176.532, 214.181, 228.672, 212.177, 231.179, 136.942, 212.0]
  index: [1.78, 1.31, 0.91, 0.96, 0.88, 0.9, 0.87, 0.72, 0.57, 0.45, 0.42, 0.42, 0.49, 0.43, 0.4, 0.45, 0.55, 0.53,
    0.58, 0.64, 0.66, 0.65, 0.61, 0.63]
