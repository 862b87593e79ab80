# Each paper's strategies on and off, at an equal number of evaluations.
name: rclsmaoa-strategies
algorithms: [rclsmaoa]
problems: cec2022
dims: 10
budget: {evaluations: 15000}
runs: 30
seed: 1
tracking: {granularity: cell}
sweep:
  method: grid
  space:
    centre_learning: [false, true]
    mutation: [false, true]
    restart: [false, true]
