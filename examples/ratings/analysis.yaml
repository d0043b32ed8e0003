title: Satisfaction with a help desk (simulated)
data:
  path: ratings.csv
  variables:
    satisfaction: {label: Satisfaction}
    wait: {label: Wait, unit: minutes}
    channel: {label: Channel}
    solved: {label: Problem solved}
    age: {label: Age, unit: years}
model:
  formula: satisfaction ~ wait + channel + solved + age
  family: ordinal
fit:
  predict:
    - {wait: 5, channel: phone, solved: "yes", age: 40}
    - {wait: 30, channel: email, solved: "no", age: 40}
