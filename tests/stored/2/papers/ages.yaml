replicates: 2
scored_from: 9
estimators: [vpa, catch_at_age]
stock:
  ages:
    count: 8
    survival: 0.8
    recruitment_sigma: 0.6
    aged: 800
    weight: {growth: 0.3}
    vulnerability: {age_50: 3, slope: 1.5, shift: 0.5}
  harvest_rate: {1: 0.1, 12: 0.4}
  indices: [{cv: 0.2}]
