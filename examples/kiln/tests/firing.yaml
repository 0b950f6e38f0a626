version: 1
name: A firing reaches its peak, soaks and ends
plant: ../kiln.yaml
always: [sim.kiln.temp < 310]
steps:
  - {set: {kiln.fire: true}, expect: programme.phase == 'soak', within: 20min}
  - {wait: 5min, expect: abs(kiln.temp - 300) < 2, for: 4min}
  - {expect: programme.phase == 'done' and kiln.heater == 0, within: 2min}
