version: 1
data: {path: clinics.csv, label: patient, exclude: [P2]}
model: {formula: relief ~ dose + (1 | clinic)}
stages: [fit]
