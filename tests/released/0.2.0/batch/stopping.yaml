data: ../cars.csv
model: dist ~ speed
stages: [fit]
