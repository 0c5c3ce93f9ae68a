# Walters (2004), Can. J. Fish. Aquat. Sci.: VPA and catch-at-age assessments, repeated every year, behave like a filter.
# Run `aspicpy gain` with --plots png. The first cell is his Figure 1, and the others are the variants in his text.
title: The filter behind age-structured assessments (Walters 2004)
replicates: 10
scored_from: 5
estimators: [vpa, catch_at_age]

stock:
  ages:
    survival: 0.8
    recruitment_sigma: 0.6
    aged: 800
    # The paper does not give these three.
    count: 15
    weight: {growth: 0.3}
    vulnerability: {age_50: 3, slope: 1.5}
  harvest_rate: {1: 0.05, 20: 0.3}
  indices: [{cv: 0.3}]

factors:   # the paper gives no size for the last two
  scenario:
    baseline: {}
    variable recruits: {stock.ages.recruitment_sigma: 1}
    hyperstable: {stock.indices.0.hyperstability: 0.5}
    shifting younger: {stock.ages.vulnerability.shift: 1}
