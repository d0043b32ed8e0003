version: 1
data: {path: clinics.csv, label: patient, exclude: [P2]}
model: {formula: relief ~ dose + arm, cluster: clinic, weights: weight, weights_are: sampling}
stages: [fit]
