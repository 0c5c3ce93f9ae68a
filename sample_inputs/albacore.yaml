title: South Atlantic albacore
units: thousand t
data: albacore.csv
series:
  - name: Fishery
    catch: catch
    index: cpue
parameters:
  b1_k: {fixed: 1}   # taken as unfished in 1967
