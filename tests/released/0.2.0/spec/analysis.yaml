version: 1
title: Stopping distances
data:
  path: ../cars.csv
  order: speed
  missing: ['-99']
  where: speed < 30
  exclude: [2]
  variables:
    dist: {label: Stopping distance, unit: ft}
  encoding: utf-8
  separator: comma
  decimal: .
  header_row: 1
model: {formula: dist ~ speed, family: gamma, link: log, errors: HC3, coding: sum}
study: experiment
alpha: 0.1
thresholds: course.yaml
stages: [fit, influence, selection]
accept:
  data.few_cases: Only a sample is kept.
fit:
  focus: speed
  paper_table: true
  compare: [dist ~ 1]
  hypotheses: [speed = 0.1]
  predict:
  - {speed: '15'}
influence:
  refit:
  - [1, 13]
selection:
  criterion: aic
  keep: [speed]
  folds: 3
report:
  template: brief
  paper: Letter
  author: Statistics unit
  words: {studentized: deleted}
