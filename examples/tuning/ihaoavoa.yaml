# Tunes each of the five papers' algorithms on CEC2022, and tests the winner on CEC2017.
name: ihaoavoa-tuning
algorithms: [ihaoavoa]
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
    opposition: [true, false]
    fdb: [true, false]
    k: {low: 1, high: 20000, log: true, when: {opposition: true}}
    fdb_weight: {low: 0, high: 1, when: {fdb: true}}
    l1: {low: 0.5, high: 1}
    w: {low: 1, high: 4}
    p2: {low: 0, high: 1}
    p3: {low: 0, high: 1}
    levy_beta: {low: 1.1, high: 1.99}
    levy_scale: {low: 0.001, high: 10, log: true}
    spiral_radius: {low: 0.01, high: 20, log: true}
