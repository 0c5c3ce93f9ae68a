title: Hake, fox
data: hake.csv
model: {shape: fox}
projection: {uncertainty: posterior, years: 2, scenarios: [{catch: 250}]}
