# The firmware is told the nominal values. The capacitor also has the resistance of an aged one.
format: 1
name: Load step with L and C 20 % off
extends: ../../boards/acceptance.yaml
rules: all
duration: 600 ms
plant.capacitor_resistance: 50 mOhm
controller: {inductance: 216.8 uH, capacitance: 1380 uF}
load.power: 15 W
sweep:
  plant.inductance: [173.4 uH, 260.2 uH]
  plant.capacitance: [1104 uF, 1656 uF]
events:
  - {name: step, at: 300 ms, set: {load.power: 30 W}}
expect:
  - {metric: overshoot, from: 300 ms, max: 5 %}
  - {metric: undershoot, from: 300 ms, max: 5 %}
  - {metric: settling_time, from: 300 ms, band: 1 %, max: 100 ms}
  - {metric: peak_to_peak, signal: inductor_current, ripple: false, from: 500 ms, max: 0.5 A}
