# Does the restart limit that sweep-mao-restart.yaml chose hold on other problems and seeds?
name: mao-restart-holdout
algorithms: [mao]
problems: cec2017
dims: [10, 30]
budget: {evaluations: 15000}
runs: 10
seed: 2
tracking: {granularity: cell}
sweep:
  method: grid
  space:
    restart_limit: [1, 2, 5, 10, 20, 30, 50, 100, 500]
