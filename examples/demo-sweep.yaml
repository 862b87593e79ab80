# Which of a1, a2, a3, alpha and delta (the AOBLMOA paper's table 2) matter, and does beta?
name: demo-sweep
algorithms: [aoblmoa]
problems: cec2022
dims: 10
budget: {evaluations: 15000}
runs: 3
seed: 1
tracking: {granularity: cell}
sweep:
  method: grid
  space:  # Each has its default, and another value.
    a1: [1, 2.5]
    a2: [0.5, 1.5]
    a3: [0.5, 1.5]
    alpha: [0.1, 0.9]
    delta: [0.1, 0.9]
    beta: [0.002, 2]
  holdout: [cec2017/f5, cec2017/f15, cec2017/f25]  # where the best trial is put to the test
