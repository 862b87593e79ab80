# Each paper's strategies on and off, at an equal number of evaluations.
name: aoblmoa-strategies
algorithms: [aoblmoa]
problems: cec2022
dims: 10
budget: {evaluations: 15000}
runs: 30
seed: 1
tracking: {granularity: cell}
sweep:
  method: grid
  space:
    mayflies: [false, true]
    aquila: [false, true]
    opposition: [false, true]
