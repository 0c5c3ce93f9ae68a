title: Northern Namibian hake
units: thousand t
data: hake.csv
series:
  - name: Fishery
    catch: catch
    index: cpue
parameters:
  b1_k: {fixed: 1}   # taken as unfished in 1965
