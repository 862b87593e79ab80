# The least supply power for a one-transistor amplifier, with ngspice as the solver.
#   sudo apt install ngspice
#   swarmstudy run study.yaml
name: amplifier
algorithms: [lshade, cmaes]
runs: 2
budget: {evaluations: 500}
problems:
  - name: amplifier
    command: [ngspice, -b, amplifier.cir]
    templates: [amplifier.cir]
    variables:
      r_top: {low: 10, high: 2000, log: true, unit: kohm, start: 100}
      r_bottom: {low: 2, high: 500, log: true, unit: kohm, start: 22}
      r_collector: {low: 1, high: 100, log: true, unit: kohm, start: 4.7}
      r_gain: {low: 10, high: 1000, log: true, unit: ohm, start: 100}
      r_bias: {low: 0.2, high: 20, log: true, unit: kohm, start: 1}
      c_bypass: [22, 47, 100]
      transistor: [high_gain, fast]
    minimize: power
    limits:
      gain: {min: 28, unit: dB}
      low_corner: {max: 30, unit: Hz}
      high_corner: {min: 1e6, unit: Hz}
      swing_up: {min: 3, unit: V}
      swing_down: {min: 3, unit: V}
    timeout: 30
