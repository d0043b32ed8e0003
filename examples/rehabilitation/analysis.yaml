title: Grip strength after a wrist fracture (simulated)
data:
  path: rehabilitation.csv
  variables:
    grip: {label: Grip strength, unit: kg}
    week: {label: Week}
    programme: {label: Programme}
    age: {label: Age, unit: years}
model: grip ~ week * programme + age
