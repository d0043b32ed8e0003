version: 1
analysis: analysis.yaml
datasets: {method: simulate, seed: 7}
student_column: student
repeats: last
grade_item: Stopping distances
questions:
  - {id: slope, answer: "fit.coefficients[speed].estimate", marks: 2, column: slope}
  - {id: meaning, answer: text, marks: 3}
