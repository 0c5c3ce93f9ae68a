title: Hake, logistic
data: hake.csv
model: {shape: logistic}
projection: {uncertainty: posterior, years: 2, scenarios: [{catch: 250}]}
