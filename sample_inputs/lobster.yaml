# The index only falls, so these data say little about productivity: expect wide intervals.
title: New Zealand rock lobster
units: t
data: lobster.csv
series:
  - name: Fishery
    catch: catch
    index: cpue
parameters:
  b1_k: {fixed: 1}   # taken as unfished in 1945
