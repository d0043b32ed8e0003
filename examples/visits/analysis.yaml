title: Visits to a clinic (simulated)
data:
  path: visits.csv
  variables:
    visits: {label: Clinic visits}
    age: {label: Age, unit: years}
    conditions: {label: Chronic conditions}
    insured: {label: Insured}
    distance: {label: Distance, unit: km}
model:
  formula: visits ~ age + conditions + insured + distance
  family: negative_binomial
  zeros: hurdle
fit:
  predict:
    - {age: 70, conditions: 2, insured: "yes", distance: 5}
