# Tunes each of the five papers' algorithms on CEC2022, and tests the winner on CEC2017.
name: mao-tuning
algorithms: [mao]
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
    chaotic_search: [true, false]
    restart: [true, false]
    restart_limit: {low: 1, high: 200, log: true, when: {restart: true}}
    chaos: {low: 3.6, high: 4, when: {chaotic_search: true}}
    alpha: {low: 0.01, high: 0.9}
    delta: {low: 0.01, high: 0.9}
    exploration: {low: 0.1, high: 1}
    levy_beta: {low: 1.1, high: 1.99}
    levy_scale: {low: 0.001, high: 10, log: true}
    spiral_radius: {low: 0.01, high: 20, log: true}
