# A loop with no delay margin is one late interrupt from oscillating. The firmware is not told.
format: 1
name: Load step with a period of extra delay
extends: ../../boards/acceptance.yaml
rules: all
duration: 600 ms
plant.input_voltage: 18 V
load.power: 15 W
sweep:
  together:
    - {link.delay: 100 us, link.jitter: 0 s}
    - {link.delay: 0 s, link.jitter: 100 us}
events:
  - {name: step, at: 300 ms, set: {load.power: 30 W}}
expect:
  - {metric: overshoot, from: 300 ms, max: 5 %}
  - {metric: undershoot, from: 300 ms, max: 5 %}
  - {metric: settling_time, from: 300 ms, band: 1 %, max: 100 ms}
  - {metric: peak_to_peak, signal: inductor_current, ripple: false, from: 500 ms, max: 0.5 A}
