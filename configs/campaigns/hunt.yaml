# The hunt for the acceptance board, whose file has the envelope.
#   hil hunt configs/campaigns/hunt.yaml --rig yours.yaml
format: 1
name: The acceptance board
extends: ../boards/acceptance.yaml
duration: 1 s                     # for hil run; each of a hunt's stories has its own
rules: all
envelope:                         # beside the board's; these cannot change during a run
  controller.duty_max: {from: 80 %, to: 90 %}
  controller.soft_start: {from: 80 ms, to: 200 ms}
  controller.link_timeout: {from: 3 ms, to: 10 ms}
