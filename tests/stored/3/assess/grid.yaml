data: hake.csv
series:
  - {name: Trawl, catch: catch, index: cpue}
factors:
  model.shape: [logistic, fox]
  timing:
    average: {weight: 2}
    start: {series.Trawl.timing: start}
cases:
  - {where: {model.shape: fox, timing: start}, skip: true}
