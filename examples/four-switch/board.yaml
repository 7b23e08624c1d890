# 12 V at up to 36 W, from 8 V to 20 V.
format: 1
plant:
  circuit: converter.asc
  switching_frequency: 100 kHz
  input_voltage: 20 V
  pwm:
    buck: {switch: M1, complement: M2, dead_time: 50 ns}
    boost: {switch: M4, complement: M3, dead_time: 50 ns}
  parts:
    L1: {saturation: {current: 12 A, inductance: 4 uH}, ratings: {current: 12 A}}
    C2: {ratings: {voltage: 16 V}}
  signals:
    output_voltage: V(out)
    input_voltage: V(in)
    inductor_current: I(L1)
load: {resistance: 4 Ohm}
sensors:
  current: {minimum: -16 A, range: 16 A}
  voltage: {range: 20 V}
  input_voltage: {range: 30 V}
controller:
  law: custom
  rate: 50 kHz
  reference: 12 V
  soft_start: 10 ms
  current_limit: 8 A
  trip: {current: 10 A, voltage: 14 V}
  collapse_timeout: 5 ms
  sensor_tolerance: none # This firmware does not check its sensors against each other.
rules: all
allowances:
  settling: 10 ms
  overshoot: 14 % # An overload of 8 A that ends at once; the trip is at 17 %.
envelope:
  plant.input_voltage: {from: 8 V, to: 20 V, over: 2 ms}
  load.resistance: {from: 4 Ohm, to: 100 Ohm}
