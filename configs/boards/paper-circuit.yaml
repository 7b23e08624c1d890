# The board of the acceptance set, with its converter drawn as a netlist.
format: 1
extends: acceptance.yaml
plant:
  circuit: ../circuits/paper.cir
  start: rest
  pwm:
    main: {switch: S1}
  signals:
    output_voltage: V(0,out)      # the output is negative
    inductor_current: I(L1)
