# The settings behind Table 4 of Prager (1992).
title: Eastern Atlantic yellowfin tuna
units: thousand t
data: yellowfin.csv
series:
  - name: All fleets
    catch: catch
    effort: effort
fit:
  condition_on: effort
  loss: proportional
  b1_penalty: 1
