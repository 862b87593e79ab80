# Tunes each of the five papers' algorithms on CEC2022, and tests the winner on CEC2017.
name: mooa-tuning
algorithms: [mooa]
problems: cec2022
dims: [10, 20]
budget: {evaluations: 15000}
runs: 2
seed: 1
tracking: {granularity: cell}
sweep:
  method: tune
  max_runs: 5000
  confirm_runs: 15
  holdout: [{name: cec2017, dims: [10, 30]}]
  space:
    population: {low: 5, high: 200, log: true}
    p: {low: 0.01, high: 2, log: true}
    levy_rate: {low: 0, high: 1}
    levy_beta: {low: 1.1, high: 1.99}
    fdb_rate: {low: 0, high: 1}
    fdb_weight: {low: 0, high: 1}
