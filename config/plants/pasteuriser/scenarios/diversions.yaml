version: 1
name: Too much flow and a lost booster each divert it, under their own names
plant: pasteuriser
always: [sim.unsafe_product == 0, sim.evaporator.temp > 0]
steps:
  - {set: {juice.flow_setpoint: 11}, expect: diversion.state == 'low lethality' and not heat_pump.run, within: 5min}
  - {set: {juice.flow_setpoint: 5}, expect: valve.forward, within: 15min}
  - {set: {sim.booster.failure: true}, expect: diversion.state == 'low pressure', within: 3s}
