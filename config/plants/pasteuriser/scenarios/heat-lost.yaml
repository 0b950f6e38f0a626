version: 1
name: Steam takes over from the heat pump, and with neither the juice is diverted
plant: pasteuriser
always: [sim.unsafe_product == 0]
steps:
  - {set: {sim.heat_pump.failure: true}, expect: valve.forward, for: 5min}
  - expect: abs(sim.steam_heat - 20.2) < 1 and alarm.heat_pump.fault
  - {set: {sim.steam.failure: true}, expect: diversion.state == 'low lethality', within: 3min}
  - {wait: 1min, set: {sim.steam.failure: false}, expect: valve.forward, within: 15min}
