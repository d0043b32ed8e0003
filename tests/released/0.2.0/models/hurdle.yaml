version: 1
data: {path: clinics.csv, label: patient, exclude: [P2]}
model: {formula: visits ~ dose, family: negative_binomial, zeros: hurdle}
stages: [fit]
