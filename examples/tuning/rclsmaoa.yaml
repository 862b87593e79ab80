# Tunes each of the five papers' algorithms on CEC2022, and tests the winner on CEC2017.
name: rclsmaoa-tuning
algorithms: [rclsmaoa]
problems: cec2022
dims: [10, 20]
budget: {evaluations: 15000}
runs: 4
seed: 1
tracking: {granularity: cell}
sweep:
  method: tune
  max_runs: 20000
  confirm_runs: 15
  holdout: [{name: cec2017, dims: [10, 30]}]
  space:
    population: {low: 5, high: 200, log: true}
    centre_learning: [true, false]
    mutation: [true, false]
    restart: [true, false]
    restart_limit: {low: 1, high: 200, log: true, when: {restart: true}}
    z: {low: 0, high: 0.1}
    mu: {low: 0.45, high: 0.55}
    alpha: {low: 1, high: 10}
    f1: {low: 0.1, high: 1.2, when: {mutation: true}}
    cr1: {low: 0, high: 1, when: {mutation: true}}
    f2: {low: 0.1, high: 1.2, when: {mutation: true}}
    cr2: {low: 0, high: 1, when: {mutation: true}}
    f3: {low: 0.1, high: 1.2, when: {mutation: true}}
    cr3: {low: 0, high: 1, when: {mutation: true}}
