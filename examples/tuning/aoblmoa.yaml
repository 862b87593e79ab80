# Tunes each of the five papers' algorithms on CEC2022, and tests the winner on CEC2017.
name: aoblmoa-tuning
algorithms: [aoblmoa]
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
    mayflies: [true, false]
    aquila: [true, false]
    opposition: [true, false]
    a1: {low: 0.1, high: 3}
    a2: {low: 0.1, high: 3}
    a3: {low: 0.1, high: 3}
    beta: {low: 1e-6, high: 4, log: true}
    g_max: {low: 0.1, high: 1}
    g_min: {low: 0.1, high: 1}
    velocity_limit: {low: 0.01, high: 1, log: true}
    mating_share: {low: 0.05, high: 1}
    alpha: {low: 0.01, high: 0.9}
    delta: {low: 0.01, high: 0.9}
    exploration: {low: 0.1, high: 1}
    levy_beta: {low: 1.1, high: 1.99}
