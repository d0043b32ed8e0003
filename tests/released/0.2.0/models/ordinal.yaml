version: 1
data: {path: clinics.csv, label: patient, exclude: [P2]}
model: {formula: rating ~ dose, family: ordinal}
stages: [fit]
