# For the project and report commands.
title: Northern Namibian hake, five policies
units: thousand t
data: hake.csv
series:
  - name: Fishery
    catch: catch
    index: cpue
parameters:
  b1_k: {fixed: 1}
projection:
  years: 10
  interim_catch: [220]   # assumed for 1989, before advice can take effect
  scenarios:
    - {name: Constant catch, catch: 250}
    - {name: Current F, f_last: 1}
    - {name: Three quarters of Fmsy, f_fmsy: 0.75}
    - {name: ICES rule, rule: ices}
    - name: Phased increase
      steps: [{catch: [230, 250]}, {f_fmsy: 1}]
