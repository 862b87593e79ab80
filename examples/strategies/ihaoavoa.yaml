# Each paper's strategies on and off, at an equal number of evaluations.
name: ihaoavoa-strategies
algorithms: [ihaoavoa]
problems: cec2022
dims: 10
budget: {evaluations: 15000}
runs: 30
seed: 1
tracking: {granularity: cell}
sweep:
  method: grid
  space:
    opposition: [false, true]
    fdb: [false, true]
