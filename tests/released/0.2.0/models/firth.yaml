version: 1
data: {path: clinics.csv, label: patient, exclude: [P2]}
model: {formula: cured ~ dose, family: binomial, estimator: firth}
stages: [fit]
