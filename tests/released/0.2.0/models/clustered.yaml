version: 1
data: {path: clinics.csv, label: patient, exclude: [P2]}
model: {formula: relief ~ dose + arm, cluster: clinic, errors: CR1}
fit: {means: [arm]}
stages: [fit]
